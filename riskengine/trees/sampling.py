"""Seeded Monte Carlo through a compiled tree, with the error that sampling leaves."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from riskengine.errors import InputError
from riskengine.trees.compiled import CompiledTree
from riskengine.trees.inputs import Probabilities

PERCENTILES = (5.0, 50.0, 95.0)
MOST_TRIALS = 10_000_000
_MOST_TRIALS_PER_DRAW, _MOST_CELLS_PER_DRAW = 2**14, 2**23


@dataclass(frozen=True)
class Summary:
    """`standard_error` is that of the mean; `percentile_errors` are the standard errors of the `percentiles`."""

    trials: int
    mean: float
    standard_error: float
    standard_deviation: float
    percentiles: Mapping[float, float]
    percentile_errors: Mapping[float, float]


def summarise(samples: ArrayLike, percentiles: Sequence[float] = PERCENTILES) -> Summary:
    """Summarise independent trials. A percentile's error is read from the order statistics around it."""
    values, levels = np.asarray(samples, dtype=float), np.asarray(percentiles, dtype=float) / 100
    if values.ndim != 1 or len(values) < 2 or not np.isfinite(values).all():
        raise InputError("A summary needs a list of at least two finite values.")
    if not np.all((levels > 0) & (levels < 1)):
        raise InputError("Percentiles must lie strictly between 0 and 100.")
    reach = np.sqrt(levels * (1 - levels) / len(values))
    below, at, above = np.quantile(values, np.clip([levels - reach, levels, levels + reach], 0, 1))
    deviation = float((values - values[0]).std(ddof=1))  # shifted, so that equal values give exactly 0
    return Summary(
        trials=len(values),
        mean=float(values.mean()),
        standard_error=deviation / len(values) ** 0.5,
        standard_deviation=deviation,
        percentiles=dict(zip(percentiles, at.tolist(), strict=True)),
        percentile_errors=dict(zip(percentiles, ((above - below) / 2).tolist(), strict=True)),
    )


def monte_carlo(
    compiled: CompiledTree,
    draw: Callable[["np.random.Generator", int], Probabilities],
    *,
    trials: int,
    rng: "np.random.Generator | int",  # quoted, so that only sampling pays for importing numpy.random
    percentiles: Sequence[float] = PERCENTILES,
) -> dict[str, Summary]:
    """Summarise each output. `draw(rng, n)` gives the events' probabilities in n trials, and may be called often."""
    if not 2 <= trials <= MOST_TRIALS:
        raise InputError(f"The number of trials must lie between 2 and {MOST_TRIALS:,}.")
    generator = np.random.default_rng(rng)
    samples = np.empty((trials, len(compiled.outputs)))
    step = min(_MOST_TRIALS_PER_DRAW, 1 + _MOST_CELLS_PER_DRAW // max(len(compiled.events), 1))
    for first in range(0, trials, step):
        part = samples[first : first + step]
        drawn = compiled.probabilities(draw(generator, len(part)))
        if drawn.ndim > 1 and drawn.shape != part.shape:
            raise InputError(f"The draw must give {len(part)} trials, each with one probability for each event.")
        part[:] = drawn
    return {name: summarise(column, percentiles) for name, column in zip(compiled.outputs, samples.T, strict=True)}
