"""From a tree's logic to its decision diagram, by a race between variable orders.

Each heat gives the orders more room than the last, and takes first those that got furthest. They are judged by nodes
and not by the clock, so a busy machine picks the same order.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from oxidd.util import DDMemoryError

from riskengine.trees.attempt import Attempt
from riskengine.trees.diagram import Diagram, Rows
from riskengine.trees.graph import Graph
from riskengine.trees.limits import MOST_NODES, Budget
from riskengine.trees.modules import regions_of
from riskengine.trees.native import run_apart, run_here
from riskengine.trees.ordering import RULES, choices_for, order_of
from riskengine.trees.simplify import simplify


class _Heat(NamedTuple):
    nodes: int
    orders: int


_HEATS_HERE = (_Heat(12_000, 3), _Heat(200_000, len(RULES)))
_HEATS_APART = (_Heat(1_000_000, 3), _Heat(MOST_NODES, 3))
_NODES_PER_INPUT = 4  # room for a tree that is large but easy


def build(graph: Graph, roots: Sequence[int], budget: Budget) -> tuple[Diagram, Rows]:
    """The diagram, and the row of each root."""
    race = _Race(graph, roots, budget)
    for run, heats in ((run_here, _HEATS_HERE), (run_apart, _HEATS_APART)):
        if solved := run(partial(race.run, heats), race.variable_count, budget):
            return solved
    raise budget.out_of_nodes()


class _Race:
    def __init__(self, graph: Graph, roots: Sequence[int], budget: Budget) -> None:
        self._graph, self._budget = graph.copy(), budget
        self._roots = simplify(self._graph, roots)
        regions = regions_of(self._graph, self._roots)
        self._choices = choices_for(regions)
        self._allowance = _NODES_PER_INPUT * sum(len(node.inputs) for node in self._graph.gates.values())
        self._steps_done = dict.fromkeys(range(len(RULES)), 0)
        self._orders: dict[int, list[int]] = {}
        self.variable_count = sum(len(region.variables) for region in regions)

    def run(self, heats: Sequence[_Heat]) -> tuple[Diagram, Rows] | None:
        for heat in heats:
            nodes = min(heat.nodes + self._allowance, self._budget.limits.nodes)
            for rule in sorted(self._steps_done, key=self._steps_done.__getitem__, reverse=True)[: heat.orders]:
                with suppress(DDMemoryError):
                    if solved := self._try(rule, nodes):
                        return solved
            if nodes == self._budget.limits.nodes:
                raise self._budget.out_of_nodes()
        return None

    def _try(self, rule: int, nodes: int) -> tuple[Diagram, Rows] | None:
        if rule not in self._orders:
            self._orders[rule] = order_of(self._choices, RULES[rule])
        room = self._budget.room
        # Short of the limit, stop before OxiDD collects garbage in the background, which it does when nearly full.
        attempt = Attempt(self._graph, self._roots, self._orders[rule], min(nodes + nodes // 8, room))
        manager, check_time, steps_done = attempt.manager, self._budget.check_time, self._steps_done
        for step, _ in enumerate(attempt.steps()):
            steps_done[rule] = step
            check_time()
            if nodes < room and (manager.approx_num_inner_nodes() > nodes or manager.gc_count()):
                return None
        return attempt.finish()
