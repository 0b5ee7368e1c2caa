"""Two-input rule bases with Gaussian terms and the height method (Liu, Hu and Zhang, sections 2.4 and 2.5)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from riskengine.arrays import Floats
from riskengine.errors import InputError
from riskengine.synthetic.grades import PEAKS, TERM_COUNT

Grid = Sequence[Sequence[int | None]]

# Neighbouring terms cross at a membership of 0.5.
DEFAULT_SIGMA = 0.125 / math.sqrt(2 * math.log(2))
# Below the lower limit a distant rule's strength underflows, and a gap would give 0 / 0.
SIGMA_RANGE = (0.04, 1.0)
# Each name gives the AND within a rule, then the way rules with the same conclusion combine.
INFERENCE: dict[str, tuple[np.ufunc, np.ufunc]] = {
    "product-sum": (np.multiply, np.add),
    "min-max": (np.minimum, np.maximum),
}
# A threat down the rows meets a defence along the columns.
DEFAULT_GRID: Grid = tuple(
    tuple(min(max(threat - defence + 2, 0), 4) for defence in range(TERM_COUNT)) for threat in range(TERM_COUNT)
)


@dataclass(frozen=True)
class FiredRule:
    row: int
    column: int
    conclusion: int
    strength: float
    share: float  # of the strength of all rules


@dataclass(frozen=True)
class RuleBase:
    """`grid[i][j]` is the term concluded when input `rows` is term i and input `columns` is term j; None is a gap.

    The inputs are keys of indicators or of earlier rule bases. A higher conclusion always means more risk.
    """

    key: str
    label: str
    rows: str
    columns: str
    grid: Grid = DEFAULT_GRID
    inference: str = "product-sum"
    sigma: float = DEFAULT_SIGMA

    def __post_init__(self) -> None:
        place = f"rule base {self.label}"
        if len(self.grid) != TERM_COUNT or any(len(row) != TERM_COUNT for row in self.grid):
            raise InputError("The grid needs five rows of five cells.", place)
        if any(cell not in (None, *range(TERM_COUNT)) for row in self.grid for cell in row):
            raise InputError("Each cell is a term's position, 0 to 4, or empty.", place)
        grid = tuple(tuple(None if cell is None else int(cell) for cell in row) for row in self.grid)
        object.__setattr__(self, "grid", grid)
        if not self._rules():
            raise InputError("The grid holds no rule.", place)
        if self.inference not in INFERENCE:
            raise InputError(f"The inference must be {' or '.join(INFERENCE)}.", place)
        if not SIGMA_RANGE[0] <= self.sigma <= SIGMA_RANGE[1]:
            raise InputError("The width of the terms must lie between {:g} and {:g}.".format(*SIGMA_RANGE), place)

    @property
    def gaps(self) -> tuple[tuple[int, int], ...]:
        return tuple((i, j) for i, row in enumerate(self.grid) for j, cell in enumerate(row) if cell is None)

    def infer(self, row_values: ArrayLike, column_values: ArrayLike) -> Floats:
        """The crisp conclusion for crisp inputs between 0 and 1. Arrays broadcast."""
        both, combine = INFERENCE[self.inference]
        rows, columns = self._memberships(row_values), self._memberships(column_values)
        heights = np.zeros((TERM_COUNT, *np.broadcast_shapes(rows.shape[1:], columns.shape[1:])))
        for i, j, conclusion in self._rules():
            height = heights[conclusion, ...]
            combine(height, both(rows[i], columns[j]), out=height)
        # Not a matrix product: BLAS may round equal inputs differently, by their position in the batch.
        return sum(peak * height for peak, height in zip(PEAKS, heights, strict=True)) / heights.sum(axis=0)

    def fired(self, row_value: float, column_value: float, *, least_share: float = 0.01) -> tuple[FiredRule, ...]:
        """The rules behind one conclusion, strongest first. Every Gaussian rule fires a little, hence the floor."""
        both, _ = INFERENCE[self.inference]
        strengths = both.outer(self._memberships(row_value), self._memberships(column_value)).tolist()
        total = sum(strengths[i][j] for i, j, _ in self._rules())
        rules = (FiredRule(i, j, term, strengths[i][j], strengths[i][j] / total) for i, j, term in self._rules())
        return tuple(sorted((rule for rule in rules if rule.share >= least_share), key=lambda rule: -rule.strength))

    def surface(self, points: int = 41) -> Floats:
        """Conclusions on an even grid from 0 to 1: the first axis is the row input."""
        axis = np.linspace(0, 1, points)
        return self.infer(axis[:, None], axis[None, :])

    def _rules(self) -> list[tuple[int, int, int]]:
        return [(i, j, cell) for i, row in enumerate(self.grid) for j, cell in enumerate(row) if cell is not None]

    def _memberships(self, given: ArrayLike) -> Floats:
        values = np.asarray(given, dtype=float)
        if not np.all((values >= 0) & (values <= 1)):
            raise InputError("Inputs must lie between 0 and 1.", f"rule base {self.label}")
        return np.exp(np.subtract.outer(PEAKS, values) ** 2 / (-2 * self.sigma**2))
