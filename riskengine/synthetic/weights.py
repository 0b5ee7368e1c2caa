"""Indicator weights from experts' comparisons."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from riskengine.arrays import Floats
from riskengine.errors import InputError
from riskengine.synthetic.grades import normalised_weights

# Saaty's mean consistency index of random matrices, by size.
RANDOM_INDEX = {3: 0.58, 4: 0.90, 5: 1.12, 6: 1.24, 7: 1.32, 8: 1.41, 9: 1.45, 10: 1.49}
ACCEPTABLE_CONSISTENCY = 0.1
LARGEST_RATIO = 1000.0
RECIPROCAL_TOLERANCE = 0.05  # lets 0.33 stand for 1/3, and 0.13 for 1/8


@dataclass(frozen=True)
class ComparedWeights:
    weights: tuple[float, ...]  # sum to 1, in the order compared
    consistency_ratio: float | None = None  # None for a chain, which cannot contradict itself
    experts: tuple["ComparedWeights", ...] = ()  # each expert's own result, when pooled

    @property
    def consistent(self) -> bool:
        return self.consistency_ratio is None or self.consistency_ratio <= ACCEPTABLE_CONSISTENCY


def chain_weights(ratios: ArrayLike) -> ComparedWeights:
    """Chain comparison: `ratios[i]` says how many times as important indicator i is as indicator i + 1."""
    logs = np.append(np.cumsum(np.log(_chain(ratios))[::-1])[::-1], 0)
    sizes = np.exp(logs - logs.max())
    return ComparedWeights(tuple((sizes / sizes.sum()).tolist()))


def pairwise_weights(comparisons: ArrayLike) -> ComparedWeights:
    """The principal eigenvector of a comparison matrix, with its consistency ratio.

    Give the reciprocal matrix, or its upper triangle row by row: (1 v 2, 1 v 3, 2 v 3) for three indicators.

    References
    ----------
    Saaty, T. L. (1980). The Analytic Hierarchy Process. McGraw-Hill.
    """
    matrix = _matrix(comparisons)
    size = len(matrix)
    values, vectors = np.linalg.eig(matrix)
    principal = np.argmax(values.real)
    vector = np.abs(vectors[:, principal])
    ratio = max(0.0, float(values[principal].real - size)) / (size - 1) / RANDOM_INDEX[size] if size > 2 else 0.0
    return ComparedWeights(tuple((vector / vector.sum()).tolist()), ratio)


def pool_chains(answers: Sequence[ArrayLike], *, weights: ArrayLike | None = None) -> ComparedWeights:
    """Chain weights from the weighted geometric mean of the experts' ratios."""
    chains = [_chain(answer, f"expert {number}") for number, answer in enumerate(answers, 1)]
    pooled = chain_weights(_geometric_mean(chains, weights))
    return ComparedWeights(pooled.weights, experts=tuple(map(chain_weights, chains)))


def pool_pairwise(answers: Sequence[ArrayLike], *, weights: ArrayLike | None = None) -> ComparedWeights:
    """Pairwise weights from the weighted geometric mean of the experts' matrices, which stays reciprocal."""
    matrices = [_matrix(answer, f"expert {number}") for number, answer in enumerate(answers, 1)]
    pooled = pairwise_weights(_geometric_mean(matrices, weights))
    return ComparedWeights(pooled.weights, pooled.consistency_ratio, tuple(map(pairwise_weights, matrices)))


def _geometric_mean(answers: list[Floats], weights: ArrayLike | None) -> Floats:
    shares = normalised_weights(weights, len(answers))
    if len({answer.shape for answer in answers}) > 1:
        raise InputError("Every expert must compare the same number of indicators.")
    return np.clip(np.exp(np.tensordot(shares, np.log(answers), 1)), 1 / LARGEST_RATIO, LARGEST_RATIO)


def _ratios(given: ArrayLike, place: str) -> Floats:
    try:
        ratios = np.asarray(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError("Comparisons must be numbers, in rows of equal length.", place) from error
    if not np.all((ratios >= 1 / LARGEST_RATIO) & (ratios <= LARGEST_RATIO)):
        raise InputError(f"Each ratio must lie between 1/{LARGEST_RATIO:g} and {LARGEST_RATIO:g}.", place)
    return ratios


def _chain(given: ArrayLike, place: str = "") -> Floats:
    ratios = _ratios(given, place)
    if ratios.ndim != 1:
        raise InputError("A chain is one list of ratios, each comparing an indicator with the next.", place)
    return ratios


def _matrix(given: ArrayLike, place: str = "") -> Floats:
    ratios = _ratios(given, place)
    if ratios.ndim == 2 and ratios.shape[0] == ratios.shape[1] > 0:
        if len(clashes := np.argwhere(np.abs(ratios * ratios.T - 1) > RECIPROCAL_TOLERANCE)):
            row, column = clashes[0] + 1
            raise InputError(f"Row {row}, column {column} must be the reciprocal of row {column}, column {row}.", place)
        ratios = np.sqrt(ratios / ratios.T)[np.triu_indices(len(ratios), 1)]
    size = round((1 + np.sqrt(1 + 8 * ratios.size)) / 2)
    if ratios.shape != (size * (size - 1) // 2,):
        raise InputError("Give a square matrix, or one ratio for every pair of indicators.", place)
    if size > max(RANDOM_INDEX):
        raise InputError(f"Compare at most {max(RANDOM_INDEX)} indicators pairwise; use a chain for more.", place)
    matrix = np.ones((size, size))
    rows, columns = np.triu_indices(size, 1)
    matrix[rows, columns], matrix[columns, rows] = ratios, 1 / ratios
    return matrix
