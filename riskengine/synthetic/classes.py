"""Risk classes by k-means. In one dimension the best partition can be found exactly, so there is no random start."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from riskengine.arrays import Floats, Indices
from riskengine.errors import InputError
from riskengine.synthetic.grades import LEVEL_TERMS

NAMES = {
    1: ("undivided",),
    2: ("low", "high"),
    3: ("low", "medium", "high"),
    4: ("low", "medium", "high", "very high"),
    5: LEVEL_TERMS,
}
DECIMALS = 10  # values that differ by rounding alone must share a class


@dataclass(frozen=True, eq=False)
class RiskClasses:
    names: tuple[str, ...]  # least risk first
    centres: tuple[float, ...]
    members: Indices  # each segment's class, as a position in `names`
    distances: Floats  # of each segment from its class's centre

    @property
    def boundaries(self) -> tuple[float, ...]:
        return tuple(_midpoints(self.centres).tolist())

    @property
    def labels(self) -> list[str]:
        return [self.names[member] for member in self.members.tolist()]

    @property
    def counts(self) -> tuple[int, ...]:
        return tuple(np.bincount(self.members, minlength=len(self.names)).tolist())

    @property
    def mean_distances(self) -> tuple[float | None, ...]:
        """None for a class that a scenario has emptied."""
        totals = np.bincount(self.members, self.distances, len(self.names)).tolist()
        return tuple(total / count if count else None for total, count in zip(totals, self.counts, strict=True))

    def classify(self, values: ArrayLike) -> "RiskClasses":
        """Other values under these boundaries. One that lies on a boundary takes the higher class."""
        return _assign(self.centres, _checked(values))


def risk_classes(values: ArrayLike, count: int = 3) -> RiskClasses:
    """The partition with the least sum of squares. Fewer distinct values than `count` give fewer classes.

    References
    ----------
    Wang, H. and Song, M. (2011). Ckmeans.1d.dp: optimal k-means clustering in one dimension by dynamic programming.
    The R Journal 3(2), 29-33.
    """
    if count not in NAMES or count < 2:
        raise InputError(f"Choose from 2 to {max(NAMES)} risk classes.")
    checked = _checked(values)
    distinct, repeats = np.unique(checked, return_counts=True)
    starts = _best_starts(distinct, repeats, min(count, len(distinct)))
    centres = np.add.reduceat(distinct * repeats, starts) / np.add.reduceat(repeats, starts)
    return _assign(tuple(centres.tolist()), checked)


def _checked(values: ArrayLike) -> Floats:
    array = np.asarray(values, dtype=float)
    if array.ndim != 1 or not array.size or not np.all(np.isfinite(array)):
        raise InputError("Risk classes need a list of finite values, at least one.")
    return array.round(DECIMALS)


def _midpoints(centres: tuple[float, ...]) -> Floats:
    return np.add(centres[:-1], centres[1:]) / 2


def _assign(centres: tuple[float, ...], values: Floats) -> RiskClasses:
    members = np.searchsorted(_midpoints(centres), values, side="right")
    distances = np.abs(values - np.take(centres, members)).round(DECIMALS)
    return RiskClasses(NAMES[len(centres)], centres, members, distances)


def _best_starts(values: Floats, repeats: Indices, count: int) -> list[int]:
    """Where each class starts. Least scatter within classes is most scatter between them: sum² / size, added up."""
    sizes = np.append(0.0, np.cumsum(repeats))
    sums = np.append(0.0, np.cumsum((values - values.mean()) * repeats))
    gain = sums**2 / np.maximum(sizes, 1)
    last_starts = []
    for earlier in range(1, count):
        # The final class is needed only for the whole list.
        first_end = len(values) if earlier == count - 1 else earlier + 1
        gain, start = _add_class(gain, sums, sizes, earlier, first_end)
        last_starts.append(start)
    starts = [len(values)]
    for start in reversed(last_starts):
        starts.append(int(start[starts[-1]]))
    return [0, *starts[:0:-1]]


def _add_class(gain: Floats, sums: Floats, sizes: Floats, earlier: int, first_end: int) -> tuple[Floats, Indices]:
    """For every prefix, the best gain with one class more, and where that class starts.

    The best start never moves left as the prefix grows, so solving the middle prefix halves the search for the
    others. All the ranges at one depth of that recursion are solved together.
    """
    total = len(gain) - 1
    new_gain, best_start = np.full(total + 1, -np.inf), np.zeros(total + 1, dtype=np.intp)
    ranges = np.array([[first_end], [total], [earlier], [total - 1]])
    while ranges.size:
        low, high, left, right = ranges
        middle = (low + high) // 2
        lengths = np.minimum(right, middle - 1) - left + 1
        offsets = np.cumsum(lengths) - lengths
        starts = np.arange(lengths.sum()) + np.repeat(left - offsets, lengths)
        ends = np.repeat(middle, lengths)
        gains = gain[starts] + (sums[ends] - sums[starts]) ** 2 / (sizes[ends] - sizes[starts])
        new_gain[middle] = best = np.maximum.reduceat(gains, offsets)
        winners = np.where(gains == np.repeat(best, lengths), starts, total)
        best_start[middle] = chosen = np.minimum.reduceat(winners, offsets)
        ranges = np.hstack([[low, middle - 1, left, chosen], [middle + 1, high, chosen, right]])
        ranges = ranges[:, ranges[0] <= ranges[1]]
    return new_gain, best_start
