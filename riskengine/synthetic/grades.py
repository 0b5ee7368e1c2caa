"""Grades: fuzzy sets over five ordered terms, and the ways to make one (Liu, Hu and Zhang, section 2.2)."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from riskengine.arrays import Floats
from riskengine.errors import InputError

Grade = tuple[float, ...]

LEVEL_TERMS = ("very low", "low", "medium", "high", "very high")
QUALITY_TERMS = ("none", "bad", "medium", "good", "excellent")
TERM_COUNT = len(LEVEL_TERMS)
PEAKS = np.linspace(0, 1, TERM_COUNT)


def normalised_weights(weights: ArrayLike | None, count: int, what: str = "expert") -> Floats:
    """Weights that sum to 1; equal ones if none are given."""
    if count == 0:
        raise InputError(f"At least one {what} is needed.")
    given = np.ones(count) if weights is None else np.asarray(weights, dtype=float)
    if given.shape != (count,):
        raise InputError(f"Give one weight per {what}: there are {count}, but {given.size} weights.")
    if not (np.all(given >= 0) and 0 < given.sum() < np.inf):
        raise InputError("Weights must be finite, non-negative and not all zero.")
    return given / given.sum()


def as_grade(memberships: ArrayLike) -> Grade:
    """Check five memberships and scale them to sum to 1, so that no sub-indicator outweighs its weight."""
    values = np.asarray(memberships, dtype=float)
    if values.shape != (TERM_COUNT,) or not (np.all((values >= 0) & (values <= 1)) and values.sum() > 0):
        raise InputError("A fuzzy set is five memberships between 0 and 1, not all zero.")
    return tuple((values / values.sum()).tolist())


def grade_from_votes(votes: Sequence[int], *, weights: ArrayLike | None = None) -> Grade:
    """The weighted share of experts behind each term. A vote is a term's position, 0 to 4."""
    shares = normalised_weights(weights, len(votes))
    for number, vote in enumerate(votes, 1):
        if vote not in range(TERM_COUNT):
            raise InputError(f"A vote is a term's position, 0 to 4, not {vote!r}.", f"expert {number}")
    totals = np.bincount(np.asarray(votes, dtype=int), shares, TERM_COUNT)
    return as_grade(totals / totals.sum())


def crisp_value(grades: ArrayLike) -> Floats:
    """The height method (equation 3), for one fuzzy set or a row each."""
    sets = np.asarray(grades, dtype=float)
    return sets @ PEAKS / sets.sum(axis=-1)


def describe_grade(grade: Sequence[float] | None, terms: Sequence[str]) -> str:
    """A fuzzy set as its terms' shares, such as "medium 40%, good 60%"."""
    if grade is None:
        return "not graded"
    shares = [(term, share / sum(grade)) for term, share in zip(terms, grade, strict=True) if share > 1e-9]
    if len(shares) == 1:
        return shares[0][0]
    return ", ".join(f"{term} {share:.0%}" if share >= 0.005 else f"{term} under 1%" for term, share in shares)


def grades_of_points(points: Floats) -> Floats:
    """Share each point of the 0 to 1 scale between its two nearest terms. `crisp_value` undoes this."""
    return np.maximum(0, 1 - np.abs(points[..., None] - PEAKS) * (TERM_COUNT - 1))


def weighted_points(corners: Sequence[float], breaks: ArrayLike) -> tuple[Floats, Floats]:
    """Points and weights that average a function over an interval, triangle or trapezoid.

    The average is exact if the function is linear between `breaks`: two Gauss points a piece integrate a quadratic.
    """
    if list(corners) != sorted(corners):
        raise InputError("The numbers of an interval or fuzzy number must not decrease.")
    a, d = corners[0], corners[-1]
    if a == d:
        return np.array([a]), np.ones(1)
    b, c = (a, d) if len(corners) == 2 else (corners[1], corners[-2])
    edges = np.unique(np.clip(np.concatenate([corners, np.asarray(breaks, dtype=float)]), a, d))
    half = np.diff(edges)[:, None] / 2
    points = edges[:-1, None] + half * (1 + np.array([-1, 1]) / np.sqrt(3))
    weights = half * np.interp(points, [a, b, c, d], [0, 1, 1, 0])
    return points.ravel(), weights.ravel() / weights.sum()
