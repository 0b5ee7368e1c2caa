"""Minimal cut sets under negation, where a set on a node's high side can strictly contain one on its low side.

OxiDD cannot remove supersets. Making the function monotone first would spare that, but its diagram can be many
times larger than the family itself, so the families are held here instead.

References
----------
Rauzy, A. (1993). New algorithms for fault trees analysis. Reliab. Eng. Syst. Saf. 40(3), 203-211.
"""

import numpy as np

from riskengine.trees.diagram import Diagram, Layer
from riskengine.trees.graph import FIRST_EVENT
from riskengine.trees.limits import Budget

NO_SET, EMPTY_SET = 0, 1
_STEPS_BETWEEN_CHECKS = 1024


class _Families:
    """A zero-suppressed diagram. A node's level is the index of its variable's layer, so the deepest is 0."""

    def __init__(self, budget: Budget) -> None:
        self.level, self.high, self.low = [-1, -1], [NO_SET, NO_SET], [NO_SET, NO_SET]
        self._budget, self._steps = budget, 0
        self._nodes: dict[tuple[int, int, int], int] = {}
        self._remainders: dict[tuple[int, int], int] = {}

    def node(self, level: int, high: int, low: int) -> int:
        self._count_a_step()
        if high == NO_SET:
            return low
        found = self._nodes.setdefault((level, high, low), len(self.level))
        if found == len(self.level):
            self.level.append(level)
            self.high.append(high)
            self.low.append(low)
        return found

    def without(self, sets: int, others: int) -> int:
        """Those of `sets` that contain none of `others`. A tree can be deeper than Python's stack, hence the loop."""
        level, high, low = self.level, self.high, self.low
        waiting: list[tuple[int, int]] = []

        def known(a: int, b: int) -> int | None:
            """The answer, or None after queueing the pair."""
            while level[b] > level[a]:
                b = low[b]
            if NO_SET in (a, b):
                return a
            if b in (EMPTY_SET, a):
                return NO_SET
            if (remainder := self._remainders.get((a, b))) is None:
                waiting.append((a, b))
            return remainder

        while (answer := known(sets, others)) is None:
            while waiting:
                a, b = waiting[-1]
                is_shared = level[a] == level[b]
                lacking = low[b] if is_shared else b
                taken = known(high[a], lacking)
                if taken is not None and is_shared:
                    taken = known(taken, high[b])
                if taken is not None and (passed := known(low[a], lacking)) is not None:
                    self._remainders[waiting.pop()] = self.node(level[a], taken, passed)
        return answer

    def _count_a_step(self) -> None:
        self._steps += 1
        if self._steps % _STEPS_BETWEEN_CHECKS == 0:
            self._budget.spend(_STEPS_BETWEEN_CHECKS)
            # An entry here takes several times the memory of one of OxiDD's nodes.
            if 2 * (len(self._nodes) + len(self._remainders)) > self._budget.limits.nodes:
                raise self._budget.out_of_nodes()


def minimal_family(diagram: Diagram, root: int, budget: Budget) -> tuple[Diagram, int]:
    families, first_node = _Families(budget), FIRST_EVENT + diagram.event_count
    made = [NO_SET, EMPTY_SET] + [NO_SET] * diagram.event_count
    for level, (start, stop, _, _) in enumerate(diagram.layers):
        for high, low in zip(diagram.high[start:stop].tolist(), diagram.low[start:stop].tolist(), strict=True):
            made.append(families.node(level, families.without(made[high], made[low]), made[low]))

    levels = np.array(families.level)
    order = np.argsort(levels, kind="stable")[FIRST_EVENT:]
    row_of = np.arange(len(levels))
    row_of[order] = first_node + np.arange(len(order))
    starts = (first_node + np.searchsorted(levels[order], np.arange(len(diagram.layers) + 1))).tolist()
    layers = [
        Layer(starts[level], starts[level + 1], source if source < first_node else int(row_of[made[source]]))
        for level, (_, _, source, _) in enumerate(diagram.layers)
    ]
    leaves = np.zeros(first_node, dtype=np.intp)
    highs, lows = (np.concatenate([leaves, row_of[np.array(side)[order]]]) for side in (families.high, families.low))
    family, (row,) = Diagram(diagram.event_count, highs, lows, layers).under(row_of[[made[root]]])
    return family, int(row)
