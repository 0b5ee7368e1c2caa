"""Update an elicited frequency with an observed count: Bayes' rule with a Poisson likelihood and any prior."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from riskengine.arrays import Floats
from riskengine.errors import InputError
from riskengine.history.rates import check_count, check_exposure

QuantileFunction = Callable[[Floats], ArrayLike]

CELLS = 4000
TAIL_LOG_ODDS = 30  # about 1e-13: probabilities much nearer to 1 cannot be told apart
FAR_LOWER_TAIL = np.logspace(-100, -13, 400, endpoint=False)
REFINEMENTS = 3
SURPRISING = 0.01


@dataclass(frozen=True, eq=False)
class Posterior:
    mean: float
    prior_mean: float
    surprise: float  # the prior's chance of a count this extreme, on the side where it lies
    warnings: tuple[str, ...]
    _prior: QuantileFunction = field(repr=False)
    _prior_levels: Floats = field(repr=False)
    _levels: Floats = field(repr=False)

    def quantile(self, probabilities: ArrayLike) -> Floats:
        """The posterior's quantile function. It can be sampled from, or be the prior of a later update."""
        levels = np.asarray(probabilities, dtype=float)
        if not np.all((levels >= 0) & (levels <= 1)):
            raise InputError("Probabilities must lie between 0 and 1.")
        return np.asarray(self._prior(np.interp(levels, self._levels, self._prior_levels)), dtype=float)


def piecewise_prior(values: ArrayLike, probabilities: ArrayLike, *, log: bool = False) -> QuantileFunction:
    """The quantile function of a CDF that is linear between the points given, or linear in the logarithm."""
    x, p = np.asarray(values, dtype=float), np.asarray(probabilities, dtype=float)
    if x.ndim != 1 or x.shape != p.shape or len(x) < 2:
        raise InputError("Give at least two frequencies, each with its cumulative probability.")
    if not (np.all(np.isfinite(x)) and np.all(np.diff(x) >= 0) and (x[0] > 0 if log else x[0] >= 0)):
        raise InputError(
            f"The frequencies must be finite, in rising order and {'positive' if log else 'not negative'}."
        )
    if not (np.all(np.diff(p) >= -1e-12) and abs(p[0]) < 1e-9 and abs(p[-1] - 1) < 1e-9):
        raise InputError("The cumulative probabilities must rise from 0 to 1.")
    if log:
        return lambda levels: np.exp(np.interp(levels, p, np.log(x)))
    return lambda levels: np.interp(levels, p, x)


def update_frequency(prior: QuantileFunction, count: int, exposure: float) -> Posterior:
    """The frequency after `count` incidents in `exposure`, whose unit the frequency must be per.

    `prior` maps an array of probabilities to frequencies: `scipy.stats.lognorm(...).ppf`, or `piecewise_prior(...)`.
    The integral runs over the prior's probability, so it needs no density, and steps or flat stretches do no harm.
    """
    from scipy.special import expit, gammainc, gammaincc, xlogy

    count = check_count(count)
    check_exposure(exposure)
    edges = np.union1d(expit(np.linspace(-TAIL_LOG_ODDS, TAIL_LOG_ODDS, CELLS)), np.linspace(0, 1, CELLS)[1:-1])
    targets, edges = edges, np.union1d(FAR_LOWER_TAIL, edges)
    for remaining in range(REFINEMENTS, -1, -1):
        widths = np.diff(edges)
        frequencies = _frequencies(prior, edges[:-1] + widths / 2)
        expected = frequencies * exposure
        log_mass = xlogy(count, expected) - expected + np.log(widths)
        if not np.isfinite(log_mass.max()):
            raise InputError("The prior says that the frequency is zero, yet incidents were seen.")
        mass = np.exp(log_mass - log_mass.max())
        mass /= mass.sum()
        levels = np.append(0, np.cumsum(mass))
        if remaining:
            # Much data make a peak narrower than a cell, so cut the cells again where the posterior lies.
            peak = int(np.argmax(mass))
            around_peak = np.linspace(edges[max(peak - 1, 0)], edges[min(peak + 2, len(mass))], CELLS // 4)
            edges = np.unique(np.concatenate([edges, np.interp(targets, levels, edges), around_peak]))

    at_least = float(widths @ gammainc(count, expected)) if count else 1.0
    surprise = min(at_least, float(widths @ gammaincc(count + 1, expected)), 1.0)
    warnings = []
    if surprise < SURPRISING:
        warnings.append(
            f"The records conflict with the prior, which gave a count as {'high' if surprise == at_least else 'low'} "
            f"as {count:,} less than a {SURPRISING:.0%} chance. The update cannot leave the prior's range: check that "
            "both describe the same failures and exposure."
        )
    mean, prior_mean = float(mass @ frequencies), float(widths @ frequencies)
    return Posterior(mean, prior_mean, surprise, tuple(warnings), prior, edges, levels)


def _frequencies(prior: QuantileFunction, levels: Floats) -> Floats:
    values = np.asarray(prior(levels), dtype=float)
    if values.shape != levels.shape or not np.all(np.isfinite(values) & (values >= 0)):
        raise InputError("The prior must give a finite frequency, zero or more, for every probability.")
    if np.any(values[1:] < values[:-1] * (1 - 1e-6)):
        raise InputError("The prior must be a quantile function: its frequencies may not fall as probability rises.")
    return values
