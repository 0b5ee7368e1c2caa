"""One attempt at a diagram, in one variable order, that can be advanced a step at a time."""

import operator
from collections.abc import Iterator, Sequence

from oxidd.bdd import BDDFunction, BDDManager

from riskengine.trees.diagram import Diagram, Layer, Rows, export
from riskengine.trees.graph import AND, AT_LEAST, FIRST_EVENT, OR, TRUE, XOR, Graph

_BINARY = {AND: operator.and_, OR: operator.or_, XOR: operator.xor}


def cache_for(nodes: int) -> int:
    """An operation that outgrows its cache takes exponential time, so the cache grows with the room for nodes."""
    return max(1 << nodes.bit_length() - 1, 2**10)


class Attempt:
    """`order` lists the variables, events and modules alike, each module before its own. `steps` does the work.

    A module's variable stands for its leaving the state that it has while no event occurs. That is the module itself
    unless it is negated inside, and lets cut sets be found module by module.
    """

    def __init__(self, graph: Graph, roots: Sequence[int], order: Sequence[int], nodes: int) -> None:
        self._graph, self._roots, self._order = graph, roots, order
        self.manager = BDDManager(nodes, cache_for(nodes), 1)
        self.manager.add_vars(len(order))
        self._functions: dict[int, BDDFunction] = {}  # of the roots and modules
        self._is_coherent = graph.is_coherent(roots)
        self._at_rest = set() if self._is_coherent else _occurring_at_rest(graph)

    def steps(self) -> Iterator[None]:
        """Yields after each operation. Every order takes the same number of them."""
        manager, gates = self.manager, self._graph.gates
        made = dict(zip(self._order, map(manager.var, range(len(self._order))), strict=True))
        made[TRUE] = manager.true()
        wanted = set(map(abs, self._roots))
        last_user = {abs(literal): number for number, node in gates.items() for literal in node.inputs}
        self._functions = {number: made[number] for number in wanted if number not in gates}
        for number, node in gates.items():
            inputs = [made[literal] if literal > 0 else ~made[-literal] for literal in node.inputs]
            inputs.sort(key=_level_of)  # Starting from the deepest input keeps the partial results small.
            if node.operator == AT_LEAST:
                for partial in self._at_least(node.k, inputs):
                    function = partial
                    yield
            else:
                function, apply = inputs.pop(), _BINARY[node.operator]
                while inputs:
                    function = apply(inputs.pop(), function)
                    yield
            for used in map(abs, node.inputs):
                if last_user[used] == number:
                    made.pop(used, None)
            is_module = number in made
            if is_module or number in wanted:
                self._functions[number] = function
            if not is_module or function.node_level() is None:
                made[number] = function
            elif number in self._at_rest:
                made[number] = ~made[number]

    def _at_least(self, k: int, inputs: list[BDDFunction]) -> Iterator[BDDFunction]:
        """Partial results, and last the gate's."""
        reached = [self.manager.true()] + [self.manager.false()] * k
        for taken in range(1, len(inputs) + 1):
            function = inputs.pop()
            for count in range(min(k, taken), max(k - len(inputs), 1) - 1, -1):
                reached[count] = function.ite(reached[count - 1], reached[count])
                yield reached[count]

    def finish(self) -> tuple[Diagram, Rows]:
        """The diagram, and the row of each root."""
        graph, functions = self._graph, self._functions
        modules = [number for number in self._order if number in graph.gates]
        coherent = self._is_coherent
        literals = [*self._roots, *modules, *(() if coherent else map(operator.neg, modules))]
        exported = [functions[literal] if literal > 0 else ~functions[-literal] for literal in literals]
        high, low, runs, rows = export(self.manager, exported, FIRST_EVENT + graph.event_count)
        row_of = dict(zip(literals, rows.tolist(), strict=True))
        layers, order, gates = [], self._order, graph.gates
        for start, stop, level in runs:
            if (number := order[level]) not in gates:
                layers.append(Layer(start, stop, number))
            else:
                literal = -number if number in self._at_rest else number
                layers.append(Layer(start, stop, row_of[literal], None if coherent else row_of[-literal]))
        return Diagram(graph.event_count, high, low, layers), rows[: len(self._roots)]


def _level_of(function: BDDFunction) -> int:
    return function.node_level() or 0


def _occurring_at_rest(graph: Graph) -> set[int]:
    """The gates that occur when no basic event does."""
    occurring: set[int] = set()
    for number, node in graph.gates.items():
        kind, inputs, k = node.operator, node.inputs, node.k
        count = sum((abs(literal) in occurring) == (literal > 0) for literal in inputs)
        if {AND: count == len(inputs), OR: count > 0, AT_LEAST: count >= k, XOR: count % 2 == 1}[kind]:
            occurring.add(number)
    return occurring
