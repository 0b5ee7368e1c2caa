"""Who left between rounds, and whether their leaving could pass for consensus."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from riskengine.delphi.ratings import as_mask, as_ratings, count_together, in_order, mean_ranks, tie_term
from riskengine.percentiles import percentiles

# The figures of a smaller group would come close to showing who said what.
SMALLEST_GROUP = 3


@dataclass(frozen=True)
class Attrition:
    n: int  # experts in the earlier round
    stayed: int
    left: int
    joined: int
    rate: float | None  # left / n
    reason: str = ""


def attrition(before: ArrayLike, after: ArrayLike) -> Attrition:
    """Count comings and goings, given whether each expert took part in the earlier and the later round."""
    earlier = as_mask(before, "earlier round")
    later = as_mask(after, "later round", earlier.size)
    n, stayed = int(earlier.sum()), int((earlier & later).sum())
    rate, reason = ((n - stayed) / n, "") if n else (None, "Nobody took part in the earlier round.")
    return Attrition(n, stayed, n - stayed, int(later.sum()) - stayed, rate, reason)


@dataclass(frozen=True)
class LeaverComparison:
    n_stayed: int
    n_left: int
    median_stayed: float | None = None
    median_left: float | None = None
    mean_stayed: float | None = None
    mean_left: float | None = None
    superiority: float | None = None  # the chance that a leaver rated higher than a stayer, ties counting half
    p: float | None = None  # two-sided and approximate, corrected for ties and continuity
    reason: str = ""


def compare_leavers(ratings: ArrayLike, left: ArrayLike) -> LeaverComparison:
    """Compare the earlier round's ratings of those who then left with the ratings of those who stayed.

    References
    ----------
    Mann, H. B. and Whitney, D. R. (1947). Ann. Math. Statist. 18(1), 50-60.
    """
    values = as_ratings(ratings)
    gone = as_mask(left, "left", values.size)
    groups = stayers, leavers = in_order(values[~gone]), in_order(values[gone])
    if leavers.size == 0:
        return LeaverComparison(stayers.size, 0, reason="Nobody who answered has left.")
    if min(stayers.size, leavers.size) < SMALLEST_GROUP:
        reason = f"A comparison needs at least {SMALLEST_GROUP} experts who left and {SMALLEST_GROUP} who stayed."
        return LeaverComparison(stayers.size, leavers.size, reason=reason)

    distinct, leaving, staying = count_together(leavers, stayers)
    counts, n, pairs = leaving + staying, leavers.size + stayers.size, leavers.size * stayers.size
    u = float(mean_ranks(counts) @ leaving) - leavers.size * (leavers.size + 1) / 2
    p, reason = None, "Everyone gave the same rating, so there is nothing to test."
    if distinct.size > 1:
        variance = pairs / 12 * (n + 1 - tie_term(counts) / (n * (n - 1)))
        p, reason = math.erfc(max(abs(u - pairs / 2) - 0.5, 0) / math.sqrt(2 * variance)), ""
    median_stayed, median_left = (percentiles(group, (50,))[0] for group in groups)
    mean_stayed, mean_left = (float(np.sum(group)) / group.size for group in groups)
    return LeaverComparison(
        stayers.size, leavers.size, median_stayed, median_left, mean_stayed, mean_left, u / pairs, p, reason
    )
