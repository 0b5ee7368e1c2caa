"""Combine a panel's fuzzy opinions on one question into one fuzzy number."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from riskengine.arrays import Floats, as_floats, as_weights
from riskengine.errors import InputError
from riskengine.fuzzy.numbers import Corners, as_rows, as_unit
from riskengine.fuzzy.similarity import similarity_matrix

NO_ANSWER = -1


@dataclass(frozen=True)
class Pool:
    """A pooled opinion and its working. `counts` and `shares` follow the rows of the corners given."""

    corners: Corners
    n: int
    counts: tuple[int, ...]  # how many experts chose each row
    shares: tuple[float, ...]  # each row's part in the result; they sum to 1


def as_answers(answers: ArrayLike, terms: int) -> NDArray[np.intp]:
    """Check one term's position per expert, counted from 0, or NO_ANSWER."""
    whole = isinstance(answers, np.ndarray) and answers.dtype.kind in "iu"
    values = np.asarray(answers) if whole else as_floats(answers, "answers")
    if values.ndim != 1:
        raise InputError("Give one answer per expert.", "answers")
    usable = (values >= NO_ANSWER) & (values < terms)
    if not whole:
        usable &= values == np.floor(values)
    if not usable.all():
        first = int(usable.argmin())
        cause = f"{values[first]:g} is neither a term's position (0 to {terms - 1}) nor {NO_ANSWER} for no answer."
        raise InputError(cause, f"answers, expert {first + 1}")
    return values.astype(np.intp, copy=False)


def _tally(terms: int, answers: ArrayLike | None, weights: ArrayLike | None) -> tuple[NDArray[np.intp], Floats]:
    """How many experts chose each term, and their share of the weight of those who answered."""
    bins = (np.arange(terms) if answers is None else as_answers(answers, terms)) - NO_ANSWER
    counts = np.bincount(bins, minlength=terms + 1)[1:]
    if not counts.any():
        raise InputError("Nobody answered, so there is nothing to pool.")
    totals = counts if weights is None else np.bincount(bins, as_weights(weights, bins.size), terms + 1)[1:]
    if not totals.any():
        raise InputError("Everyone who answered has a weight of 0, so there is nothing to pool.")
    return counts, totals / totals.sum()


def _mix(rows: Floats, counts: NDArray[np.intp], shares: Floats) -> Pool:
    used = rows[shares > 0]
    # Rounding must not carry a mean beyond what was averaged: a unanimous panel gives its term exactly.
    corners = (shares[:, None] * rows).sum(axis=0).clip(used.min(axis=0), used.max(axis=0))
    return Pool(tuple(corners.tolist()), int(counts.sum()), tuple(counts.tolist()), tuple(shares.tolist()))


def linear_pool(corners: ArrayLike, *, answers: ArrayLike | None = None, weights: ArrayLike | None = None) -> Pool:
    """The weighted mean of each corner, with the weights renormalised over those who answered.

    `corners` has a row per expert. With `answers` it has a row per term of the scale instead, and each expert's
    answer is a row's position or NO_ANSWER. A panel that cannot be pooled raises InputError with the reason.

    References
    ----------
    Stone, M. (1961). The opinion pool. Ann. Math. Statist. 32(4), 1339-1342.
    """
    rows = as_rows(corners)
    return _mix(rows, *_tally(len(rows), answers, weights))


def similarity_pool(
    corners: ArrayLike,
    *,
    answers: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    beta: float = 0.5,
    similarity: str = "distance",
) -> Pool:
    """Pool as `linear_pool` does, but favour the experts whom others agree with.

    An expert's share is beta x weight + (1 - beta) x relative agreement, so beta = 1 is the linear pool.

    References
    ----------
    Hsu, H.-M. and Chen, C.-T. (1996). Aggregation of fuzzy opinions under group decision making.
    Fuzzy Sets and Systems 79(3), 279-285.
    """
    rows, beta = as_rows(corners), float(as_unit(beta, "beta"))
    counts, shares = _tally(len(rows), answers, weights)
    # Experts who gave the same opinion agree alike, so only distinct opinions are compared.
    distinct, opinion = np.unique(rows, axis=0, return_inverse=True)
    opinion = opinion.ravel()
    holders = np.bincount(opinion, counts)
    matrix = similarity_matrix(distinct, similarity)
    if beta == 1 or counts.sum() == 1:
        return _mix(rows, counts, shares)
    np.fill_diagonal(matrix, 0)
    agreement = counts * (matrix @ holders + (holders - 1).clip(min=0))[opinion]
    if not agreement.any():
        raise InputError(f"No two answers have any {similarity} similarity, so they cannot be weighed by agreement.")
    return _mix(rows, counts, beta * shares + (1 - beta) * agreement / agreement.sum())
