"""The centre and spread of one question's ratings."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from riskengine.arrays import Floats, as_weights, look_up
from riskengine.delphi.ratings import ROUNDING, as_ratings, in_order
from riskengine.percentiles import PERCENTILE_RULES, percentiles, weighted_percentiles

_QUARTILES = (25, 50, 75)


@dataclass(frozen=True)
class Summary:
    n: int
    median: float | None = None
    q1: float | None = None
    q3: float | None = None
    iqr: float | None = None
    mean: float | None = None
    sd: float | None = None  # the sample standard deviation
    cv: float | None = None  # sd / mean, as a ratio
    reason: str = ""  # why a figure is None


def summarise(ratings: ArrayLike, *, weights: ArrayLike | None = None, percentile_rule: str = "linear") -> Summary:
    """Summarise the ratings that were given.

    Weights say how much an expert counts, not how many experts there are: only their ratios matter, and equal
    weights give exactly the unweighted figures. `n` counts everyone who gave a rating.
    """
    look_up(PERCENTILE_RULES, percentile_rule, "percentile rule")
    values = as_ratings(ratings)
    given = ~np.isnan(values)
    importance = None if weights is None else as_weights(weights, values.size)
    n = int(np.count_nonzero(given))
    if n == 0:
        return Summary(0, reason="Nobody gave a rating.")
    if importance is not None:
        counted = given & (importance > 0)
        values, importance = values[counted], importance[counted]
        if values.size == 0:
            return Summary(n, reason="Everyone who gave a rating has a weight of 0.")
        if importance.min() < importance.max():
            return _weighted(n, values, importance, percentile_rule)

    ordered = in_order(values)
    quartiles = percentiles(ordered, _QUARTILES, percentile_rule)
    mean = _within(float(ordered.sum()) / ordered.size, ordered)
    deviations = ordered - mean
    variance = float(deviations @ deviations) / (ordered.size - 1) if ordered.size > 1 else None
    return _summary(n, quartiles, mean, variance)


def _weighted(n: int, values: Floats, weights: Floats, percentile_rule: str) -> Summary:
    order = values.argsort()
    ordered, shares = values[order], weights[order] / weights.sum()
    mean = _within(float(shares @ ordered), ordered)
    # This is 1 - sum(share^2), which is (n - 1) / n for equal shares, in a form that survives one dominant weight.
    freedom = 2 * float(shares[1:] @ shares[:-1].cumsum())
    variance = float(shares @ (ordered - mean) ** 2) / freedom if freedom > 0 else None
    return _summary(n, weighted_percentiles(ordered, shares, _QUARTILES, percentile_rule), mean, variance)


def _within(mean: float, ordered: Floats) -> float:
    """Keep rounding from giving a unanimous panel a spread."""
    return min(max(mean, ordered.item(0)), ordered.item(-1))


def _summary(n: int, quartiles: list[float], mean: float, variance: float | None) -> Summary:
    q1, median, q3 = quartiles
    sd, cv, reason = None, None, ""
    if variance is None:
        reason = "A standard deviation needs at least two ratings that count."
    elif mean > ROUNDING * (sd := math.sqrt(variance)):
        cv = sd / mean
    else:
        reason = "A coefficient of variation needs a mean above 0."
    return Summary(n, median, q1, q3, q3 - q1, mean, sd, cv, reason)
