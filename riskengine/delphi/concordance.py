"""Kendall's W: how far experts put a set of items in the same order."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from riskengine.arrays import Floats, as_floats
from riskengine.delphi.ratings import tie_term
from riskengine.errors import InputError


@dataclass(frozen=True)
class Concordance:
    n: int  # experts who rated every item
    items: int
    w: float | None = None
    chi2: float | None = None
    df: int | None = None
    p: float | None = None
    s: float | None = None  # squared deviations of the rank sums
    ties: float | None = None  # T, the sum of t^3 - t
    mean_ranks: tuple[float, ...] = ()  # per item; the lowest rating has rank 1
    reason: str = ""


def _rank_sums(table: Floats) -> tuple[Floats, float]:
    """Each item's sum of ranks within the rows, ties sharing the mean rank; and the tie term."""
    items = table.shape[1]
    order = table.argsort(axis=1)
    ordered = np.take_along_axis(table, order, axis=1)
    starts_run = np.ones(table.shape, dtype=bool)
    starts_run[:, 1:] = ordered[:, 1:] != ordered[:, :-1]
    starts = np.flatnonzero(starts_run)
    lengths = np.diff(starts, append=table.size)
    ranks = (starts % items + (lengths + 1) / 2).repeat(lengths)
    return np.bincount(order.ravel(), ranks, items).astype(float), tie_term(lengths)


def _chi2_tail(chi2: float, df: int) -> float:
    """The upper tail, a finite sum for whole df. Importing scipy.special would cost more than a whole analysis."""
    if chi2 == 0:
        return 1.0
    half = chi2 / 2
    powers = (twice / 2 for twice in range(df % 2, df, 2))
    tail = math.fsum(math.exp(power * math.log(half) - half - math.lgamma(power + 1)) for power in powers)
    return min(1.0, tail + (math.erfc(math.sqrt(half)) if df % 2 else 0))


def kendall_w(ratings: ArrayLike) -> Concordance:
    """W, corrected for ties, from ratings or ranks with a row per expert. Rows with a gap are left out.

    References
    ----------
    Kendall, M. G. and Babington Smith, B. (1939). The problem of m rankings. Ann. Math. Statist. 10(3), 275-287.
    """
    table = as_floats(ratings, "ratings")
    if table.shape == (0,):
        table = table.reshape(0, 0)
    if table.ndim != 2 or np.isinf(table).any():
        raise InputError("Give finite ratings, with a row per expert and a column per item.", "ratings")
    table = table[~np.isnan(table).any(axis=1)]
    n, items = table.shape
    if n == 0 or items == 0:
        return Concordance(0, items, reason="Nobody rated every item.")
    sums, ties = _rank_sums(table)
    ranks = tuple((sums / n).tolist())
    if n < 2 or items < 2:
        reason = "Kendall's W needs at least two items, and two experts who rated every item."
        return Concordance(n, items, mean_ranks=ranks, reason=reason)
    if ties == n * (items**3 - items):
        return Concordance(
            n, items, mean_ranks=ranks, reason="Each expert rated all items alike, so there is no order."
        )

    s = float(((sums - n * (items + 1) / 2) ** 2).sum())
    w = 12 * s / (n**2 * (items**3 - items) - n * ties)
    chi2 = n * (items - 1) * w
    return Concordance(n, items, w, chi2, items - 1, _chi2_tail(chi2, items - 1), s, ties, ranks)
