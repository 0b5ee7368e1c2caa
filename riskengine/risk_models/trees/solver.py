"""From a tree's inputs to its outputs."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from riskengine import trees
from riskengine.arrays import Floats

_MOST_CORNERS = 2**14


@dataclass(frozen=True)
class Solver:
    """An input beyond the compiled events is a frequency. `costs` add their weighted sum as a last output."""

    compiled: trees.CompiledTree
    outputs: list[str]
    main: int  # the output that sensitivity follows
    costs: Floats | None = None

    def points(self, batch: Floats) -> Floats:
        """A row of outputs for each row of inputs."""
        return self._finished(self.compiled.probabilities(self._events(batch)), batch)

    def bounds(self, lower: Floats, upper: Floats) -> trees.Bounds:
        found = self.compiled.bounds(self._events(lower), self._events(upper))
        least, most = self._finished(found.lower, lower), self._finished(found.upper, upper)
        if self.costs is None:
            return trees.Bounds(least, most, found.exact, found.visits)
        # Outcomes do not reach their extremes together, so the sum of their bounds only encloses the cost.
        varying = np.flatnonzero((lower < upper).any(axis=0))
        is_exact = len(lower) << len(varying) <= _MOST_CORNERS
        if is_exact:
            at_upper = np.zeros((1 << len(varying), lower.shape[1]), dtype=bool)
            at_upper[:, varying] = list(product([False, True], repeat=len(varying)))
            for row, (low, high) in enumerate(zip(lower, upper, strict=True)):
                corners = self.points(np.where(at_upper, high, low))[:, -1]
                least[row, -1], most[row, -1] = corners.min(), corners.max()
        return trees.Bounds(least, most, (*found.exact, is_exact), found.visits)

    def _events(self, batch: Floats) -> Floats:
        return batch[:, : len(self.compiled.events)]

    def _finished(self, probabilities: Floats, batch: Floats) -> Floats:
        values = probabilities * batch[:, len(self.compiled.events) :].prod(axis=1, keepdims=True)
        return values if self.costs is None else np.column_stack([values, values @ self.costs])
