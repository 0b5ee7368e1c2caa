"""Check and count ratings."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from riskengine.arrays import Floats, as_floats
from riskengine.errors import InputError

# A figure that meets its limit on paper meets it here, however the last digit was rounded.
ROUNDING = 1e-9


def as_ratings(ratings: ArrayLike, place: str = "ratings") -> Floats:
    values = as_floats(ratings, place)
    if values.ndim != 1:
        raise InputError("Give one rating per expert.", place)
    if (infinite := np.isinf(values)).any():
        raise InputError("A rating must be finite.", f"{place}, expert {infinite.argmax() + 1}")
    return values


def as_mask(marks: ArrayLike, place: str, experts: int | None = None) -> NDArray[np.bool_]:
    values = np.asarray(marks)
    if values.ndim != 1 or (values.size and values.dtype != bool) or experts not in (None, values.size):
        raise InputError("Give True or False for each expert.", place)
    return values.astype(bool, copy=False)


def in_order(ratings: Floats) -> Floats:
    """The ratings that were given, lowest first."""
    given = ratings[~np.isnan(ratings)]
    given.sort()
    return given


def run_lengths(ordered: Floats) -> tuple[Floats, NDArray[np.intp]]:
    """The distinct values among one or more sorted values, and how often each occurs."""
    edges = np.concatenate([[True], ordered[1:] != ordered[:-1], [True]]).nonzero()[0]
    return ordered[edges[:-1]], edges[1:] - edges[:-1]


def count_together(first: Floats, second: Floats) -> tuple[Floats, NDArray[np.intp], NDArray[np.intp]]:
    """The distinct values in two sorted samples, and how often each occurs in either."""
    values, both = run_lengths(np.sort(np.concatenate([first, second])))
    in_first = first.searchsorted(values, "right") - first.searchsorted(values)
    return values, in_first, both - in_first


def mean_ranks(counts: NDArray[np.intp]) -> Floats:
    """The rank that each run of tied values shares."""
    return counts.cumsum() - (counts - 1) / 2


def tie_term(counts: NDArray[np.intp]) -> float:
    """The sum of t^3 - t over runs of tied values."""
    sizes = counts.astype(float)
    return float(sizes @ (sizes * sizes - 1))
