"""Trapezoidal fuzzy numbers, held as corners (a, b, c, d): membership is 1 from b to c and 0 outside a to d."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskengine.arrays import Floats, as_floats, look_up
from riskengine.errors import InputError

Corners = tuple[float, float, float, float]


def as_trapezoids(corners: ArrayLike, place: str = "corners", *, unit: bool = False) -> Floats:
    """Check fuzzy numbers along the last axis, and widen triangles to four corners."""
    values = as_floats(corners, place)
    if values.ndim == 0 or values.shape[-1] not in (3, 4):
        raise InputError("A fuzzy number has three corners (a triangle) or four (a trapezoid).", place)
    if not np.isfinite(values).all():
        raise InputError("Every corner must be a finite number.", place)
    if (values[..., 1:] < values[..., :-1]).any():
        raise InputError("The corners must be in order, from lowest to highest.", place)
    if unit and ((values < 0) | (values > 1)).any():
        raise InputError("The corners must lie between 0 and 1.", place)
    return values[..., [0, 1, 1, 2]] if values.shape[-1] == 3 else values


def as_rows(corners: ArrayLike, *, unit: bool = False) -> Floats:
    """Check a list of fuzzy numbers, which may be empty."""
    values = as_floats(corners, "corners")
    if values.shape == (0,):
        return np.empty((0, 4))
    if values.ndim != 2:
        raise InputError("Give a list of fuzzy numbers, one in each row.", "corners")
    return as_trapezoids(values, unit=unit)


def as_unit(values: ArrayLike, place: str) -> Floats:
    numbers = as_floats(values, place)
    inside = (numbers >= 0) & (numbers <= 1)
    if not inside.all():
        raise InputError(f"{numbers[~inside][0]:g} does not lie between 0 and 1.", place)
    return numbers


def float_or_array(values: Floats) -> Any:
    return float(values) if values.ndim == 0 else values


def check_corners(corners: ArrayLike, place: str = "corners") -> Corners:
    """Return the four corners of one triangle or trapezoid within 0 to 1, or say what is wrong with it."""
    values = as_trapezoids(corners, place, unit=True)
    if values.ndim != 1:
        raise InputError("Give the corners of one fuzzy number.", place)
    return tuple(values.tolist())


def _left_right(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    # 1 - L is written as b / (1 + b - a), which keeps its digits when the possibility is tiny.
    return (d / (1 + (d - c)) + b / (1 + (b - a))) / 2


def _centroid(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    # Measured from a, no term is negative, so a narrow number loses nothing to cancellation.
    b, c, d = b - a, c - a, d - a
    twice_area = d + (c - b)
    return a + (d * (d + c) + (c - b) * (c + b)) / (3 * np.where(twice_area > 0, twice_area, 1))


def _mean(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    return ((a + d) + (b + c)) / 4


DEFUZZIFIERS: dict[str, Callable[..., Floats]] = {"left-right": _left_right, "centroid": _centroid, "mean": _mean}


def defuzzify(corners: ArrayLike, method: str = "left-right") -> Any:
    """Score one fuzzy number (giving a float) or an array of them (giving an array).

    "left-right" is Chen and Hwang's score, for numbers within 0 to 1; "centroid" is the centre of area; "mean" is
    the mean of the four corners. A crisp number scores as itself under all three.

    References
    ----------
    Chen, S.-J. and Hwang, C.-L. (1992). Fuzzy Multiple Attribute Decision Making. Springer.
    """
    score = look_up(DEFUZZIFIERS, method, "defuzzification method")
    values = as_trapezoids(corners, unit=score is _left_right)
    a, b, c, d = (values[..., corner] for corner in range(4))
    return float_or_array(np.clip(score(a, b, c, d), a, d))


def alpha_cuts(corners: ArrayLike, alphas: ArrayLike) -> Floats:
    """The (low, high) ends where membership is at least each alpha, in shape (*numbers, *alphas, 2)."""
    values, levels = as_trapezoids(corners), as_unit(alphas, "alpha")
    values = values.reshape(values.shape[:-1] + (1,) * levels.ndim + (4,))
    support, core, levels = values[..., [0, 3]], values[..., [1, 2]], levels[..., None]
    # Rounding must neither miss the core nor turn a cut inside out.
    ends = np.clip(support + levels * (core - support), values[..., [0, 2]], values[..., [1, 3]])
    return np.where(levels == 1, core, ends)
