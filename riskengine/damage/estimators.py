"""Weibull estimators. Each takes sorted log sizes, a sample a row, and gives the shapes and the log scales."""

from collections.abc import Callable

import numpy as np

from riskengine.arrays import Floats, Mask

Estimator = Callable[[Floats, Mask, Floats], tuple[Floats, Floats]]


def median_ranks(observed: Mask, *, benard: bool = False) -> Floats:
    """The plotting position of each observed size, with Johnson's adjustment for the censored ones between them."""
    from scipy.special import betaincinv

    count = len(observed)
    remaining = count - np.flatnonzero(observed)
    orders = (count + 1) * (1 - np.cumprod(remaining / (remaining + 1)))
    return (orders - 0.3) / (count + 0.4) if benard else betaincinv(orders, count - orders + 1, 0.5)


def weibull_ordinate(probabilities: Floats) -> Floats:
    """ln(-ln(1 - F)), which is linear in ln(size)."""
    return np.log(-np.log1p(-probabilities))


def _maximum_likelihood(logs: Floats, observed: Mask, ordinates: Floats) -> tuple[Floats, Floats]:
    """Newton's method on the profile likelihood, whose score rises with the shape, inside a shrinking bracket."""
    largest = logs[:, -1]
    below = logs - largest[:, None]  # never positive, so no power can overflow
    mean = below[:, observed].mean(axis=1)
    low, high = -1 / mean, np.full(len(logs), np.inf)
    shape = np.maximum(low, np.pi / np.sqrt(6) / below.std(axis=1))
    for _ in range(200):
        powers = np.exp(shape[:, None] * below)
        total, weighted = powers.sum(axis=1), powers * below
        first, second = weighted.sum(axis=1) / total, (weighted * below).sum(axis=1) / total
        score = first - mean - 1 / shape
        step = score / (second - first**2 + 1 / shape**2)
        if np.all(np.abs(step) <= 1e-10 * shape):
            break
        low, high = np.where(score < 0, shape, low), np.where(score > 0, shape, high)
        shape = np.where((shape - step >= low) & (shape - step <= high), shape - step, (low + high) / 2)
    return shape, largest + np.log(total / observed.sum()) / shape


def _regression_on_y(logs: Floats, observed: Mask, ordinates: Floats) -> tuple[Floats, Floats]:
    x, y = logs[:, observed], ordinates - ordinates.mean()
    shape = (x * y).mean(axis=1) / x.var(axis=1)
    return shape, x.mean(axis=1) - ordinates.mean() / shape


def _regression_on_x(logs: Floats, observed: Mask, ordinates: Floats) -> tuple[Floats, Floats]:
    x, y = logs[:, observed], ordinates - ordinates.mean()
    shape = y.var() / (x * y).mean(axis=1)
    return shape, x.mean(axis=1) - ordinates.mean() / shape


ESTIMATORS: dict[str, Estimator] = {
    "maximum-likelihood": _maximum_likelihood,
    "least-squares": _regression_on_y,
    "least-squares-on-x": _regression_on_x,
}
