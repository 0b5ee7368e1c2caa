"""Wilcoxon's test of whether paired answers shifted one way."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from riskengine.arrays import Floats
from riskengine.delphi.ratings import as_ratings, mean_ranks, run_lengths, tie_term

MOST_FOR_EXACT = 50


@dataclass(frozen=True)
class Wilcoxon:
    n: int  # differences other than zero
    v: float | None = None  # the smaller signed-rank sum
    z: float | None = None
    p: float | None = None  # two-sided and approximate, with no continuity correction
    exact_p: float | None = None  # two-sided, over every flip of the signs
    reason: str = ""


def wilcoxon(differences: ArrayLike) -> Wilcoxon:
    """The signed-rank test, without zero or missing differences. A large p from a small panel shows no stability.

    References
    ----------
    Wilcoxon, F. (1945). Individual comparisons by ranking methods. Biometrics Bulletin 1(6), 80-83.
    """
    values = as_ratings(differences, "differences")
    values = values[np.abs(values) > 0]
    n = values.size
    if n == 0:
        return Wilcoxon(0, reason="Nobody changed their answer, so there is nothing to test.")
    # Keep 30 bits of each size, so that 0.3 - 0.2 ties with 0.2 - 0.1.
    fraction, exponent = np.frexp(np.abs(values))
    sizes = np.ldexp(np.rint(fraction * 2**30), exponent - 30)
    distinct, counts = run_lengths(np.sort(sizes))
    ranks, rises = mean_ranks(counts), np.sort(sizes[values > 0])
    upward = float(ranks @ (rises.searchsorted(distinct, "right") - rises.searchsorted(distinct)))
    total = n * (n + 1) / 2
    v = min(upward, total - upward)
    z = (v - total / 2) / math.sqrt(total * (2 * n + 1) / 12 - tie_term(counts) / 48)
    p = math.erfc(abs(z) / math.sqrt(2))
    if n > MOST_FOR_EXACT:
        return Wilcoxon(n, v, z, p, reason=f"With over {MOST_FOR_EXACT} changes, only the approximate p is given.")
    return Wilcoxon(n, v, z, p, _exact_p(ranks.repeat(counts), v))


def _exact_p(ranks: Floats, v: float) -> float:
    # ways[s] counts the sets of ranks that sum to s / 2; doubling makes tied ranks whole.
    ways = np.zeros(round(2 * v) + 1)
    ways[0] = 1
    for rank in (2 * ranks[ranks <= v]).astype(int).tolist():
        ways[rank:] = ways[rank:] + ways[:-rank]
    return min(1.0, 2 * float(ways.sum()) / 2**ranks.size)
