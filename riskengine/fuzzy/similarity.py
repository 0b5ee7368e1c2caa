"""How alike two fuzzy numbers are, from 0 to 1. Two different measures go by the name."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from riskengine.arrays import Floats, look_up
from riskengine.fuzzy.numbers import as_rows


def _distance(rows: Floats) -> Floats:
    return 1 - np.abs(rows[:, None] - rows[None, :]).mean(axis=-1)


def _overlap(rows: Floats) -> Floats:
    # The shared area is the integral over alpha of the length that both cuts cover. That length is linear between
    # the levels at which two sides cross, so the trapezium rule on those levels is exact.
    first, second = np.broadcast_arrays(rows[:, None], rows[None, :])
    pair = np.concatenate([first, second], axis=-1)
    foot = pair[..., [0, 4, 3, 7]]  # both left sides, then both right sides
    slope = pair[..., [1, 5, 2, 6]] - foot
    one, other = [0, 2, 0, 1], [1, 3, 3, 2]
    gap, closing = foot[..., other] - foot[..., one], slope[..., one] - slope[..., other]
    levels = np.zeros((*gap.shape[:-1], 6))
    levels[..., -1] = 1
    with np.errstate(over="ignore"):
        np.divide(gap, closing, out=levels[..., 1:5], where=closing != 0)
    levels = np.sort(levels.clip(0, 1))

    left, other_left, right, other_right = (foot[..., [side]] + slope[..., [side]] * levels for side in range(4))
    length = (np.minimum(right, other_right) - np.maximum(left, other_left)).clip(min=0)
    # Numbers that only touch share nothing, whatever rounding leaves at the point of contact.
    meet = np.minimum(first[..., 3], second[..., 3]) > np.maximum(first[..., 0], second[..., 0])
    shared = np.trapezoid(length, levels) * meet
    area = ((rows[:, 3] - rows[:, 0]) + (rows[:, 2] - rows[:, 1])) / 2
    covered = area[:, None] + area[None, :] - shared
    ratio = np.divide(shared, covered, out=np.zeros_like(shared), where=covered > 0)
    return np.where((first == second).all(axis=-1), 1.0, ratio.clip(0, 1))


SIMILARITIES: dict[str, Callable[[Floats], Floats]] = {"distance": _distance, "overlap": _overlap}


def similarity_matrix(corners: ArrayLike, similarity: str = "distance") -> Floats:
    """The similarity of every pair of rows.

    "distance" is 1 minus the mean absolute difference of the four corners, which must lie within 0 to 1.
    "overlap" is the area under the lower of the two memberships over the area under the higher.
    """
    measure = look_up(SIMILARITIES, similarity, "similarity")
    return measure(as_rows(corners, unit=measure is _distance))
