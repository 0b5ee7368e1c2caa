"""Percentiles of sorted values under a named rule. The rule can flip a verdict, so it is always explicit."""

from collections.abc import Callable, Sequence

import numpy as np

from riskengine.arrays import Floats, look_up

# The position of a percentile among n sorted values, counted from 1.
PERCENTILE_RULES: dict[str, Callable[[float, float], float]] = {
    "linear": lambda n, percent: 1 + (n - 1) * percent / 100,
    "weibull": lambda n, percent: (n + 1) * percent / 100,
}


def _positions(n: float, percents: Sequence[float], rule: str) -> list[float]:
    position = look_up(PERCENTILE_RULES, rule, "percentile rule")
    return [min(max(position(n, percent), 1), n) for percent in percents]


def percentiles(ordered: Floats, percents: Sequence[float], rule: str = "linear") -> list[float]:
    """As numpy.percentile, without its overhead, for one or more values that are already sorted."""
    found = []
    for position in _positions(ordered.size, percents, rule):
        below = int(position)
        low, high = ordered.item(below - 1), ordered.item(min(below, ordered.size - 1))
        found.append(low + (position - below) * (high - low))
    return found


def weighted_percentiles(ordered: Floats, shares: Floats, percents: Sequence[float], rule: str) -> list[float]:
    """Percentiles of sorted values whose shares of the weight sum to 1.

    Interpolating between neighbours is averaging the quantile function over a window 1/n wide. With Kish's effective
    n this carries over to weights: it is continuous in them, and the order of tied values does not matter.

    References
    ----------
    Akinshin, A. (2023). Weighted quantile estimators. arXiv:2304.07265.
    """
    n = max(1 / float(shares @ shares), 1)
    edges = np.concatenate([[0], shares.cumsum()]) * n
    found = []
    for position in _positions(n, percents, rule):
        inside = np.diff(edges.clip(position - 1, position))
        start = ordered[inside.argmax()]  # measured from here, a window over equal values gives that value exactly
        found.append(float(start + inside @ (ordered - start)))
    return found
