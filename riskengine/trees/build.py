"""From a tree's logic to its decision diagram."""

import operator
from collections.abc import Iterator, Sequence
from functools import reduce

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from riskengine.trees.diagram import Diagram, Layer, Rows, export
from riskengine.trees.graph import AND, AT_LEAST, FIRST_EVENT, OR, TRUE, XOR, Graph, Node
from riskengine.trees.limits import Budget

_BINARY = {AND: operator.and_, OR: operator.or_, XOR: operator.xor}


def build(graph: Graph, roots: Sequence[int], budget: Budget) -> tuple[Diagram, Rows]:
    """The diagram, and the row of each root."""
    order = _depth_first(graph, roots)
    manager = BDDManager(budget.limits.nodes, 2**18, 1)
    manager.add_vars(len(order))
    try:
        made = {TRUE: manager.true()} | {number: manager.var(level) for level, number in enumerate(order)}
        for number, node in graph.gates.items():
            budget.check_time()
            made[number] = _combine(manager, node, [made[x] if x > 0 else ~made[-x] for x in node.inputs])
        functions = [made[x] if x > 0 else ~made[-x] for x in roots]
    except DDMemoryError:
        raise budget.out_of_nodes() from None
    high, low, runs, rows = export(manager, functions, FIRST_EVENT + graph.event_count)
    return Diagram(graph.event_count, high, low, [Layer(a, b, order[level]) for a, b, level in runs]), rows


def _combine(manager: BDDManager, node: Node, inputs: list[BDDFunction]) -> BDDFunction:
    if node.operator != AT_LEAST:
        return reduce(_BINARY[node.operator], reversed(inputs))
    reached = [manager.true()] + [manager.false()] * node.k
    for function in reversed(inputs):
        for count in range(node.k, 0, -1):
            reached[count] = function.ite(reached[count - 1], reached[count])
    return reached[-1]


def _depth_first(graph: Graph, roots: Sequence[int]) -> list[int]:
    seen, order = {TRUE}, []
    stack: list[Iterator[int]] = [map(abs, reversed(roots))]
    while stack:
        for number in stack[-1]:
            if number not in seen:
                seen.add(number)
                if number in graph.gates:
                    stack.append(iter(sorted(map(abs, graph.gates[number].inputs), key=graph.gates.__contains__)))
                    break
                order.append(number)
        else:
            stack.pop()
    return order
