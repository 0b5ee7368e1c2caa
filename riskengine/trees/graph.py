"""A tree's logic as numbered nodes, with constants folded and identical gates merged.

A literal is a node's number, negative for its negation. Node 1 is the constant true; basic events follow it.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from riskengine.trees.structure import FaultTree

TRUE, FALSE = 1, -1
FIRST_EVENT = 2
AND, OR, AT_LEAST, XOR = "and", "or", "atleast", "xor"


class Node(NamedTuple):
    operator: str
    inputs: tuple[int, ...]
    k: int = 0


class Graph:
    """`nodes` holds every gate ever made, and `gates` those in use. In both, a gate comes after its inputs."""

    def __init__(self, event_count: int) -> None:
        self.event_count = event_count
        self.nodes: dict[int, Node] = {}
        self.gates: dict[int, Node] = {}
        self._numbers: dict[tuple[str, tuple[int, ...], int], int] = {}

    def join(self, operator: str, inputs: Iterable[int], k: int = 0) -> int:
        """The literal of a gate over these inputs."""
        if operator == AT_LEAST:
            return self._at_least(list(inputs), k)
        if operator == XOR:
            return self._parity(list(inputs))
        neutral = TRUE if operator == AND else FALSE
        distinct = dict.fromkeys(inputs)
        distinct.pop(neutral, None)
        if not distinct:
            return neutral
        if -neutral in distinct or (min(distinct) < 0 and any(-literal in distinct for literal in distinct)):
            return -neutral
        return self._number(operator, tuple(distinct), 0) if len(distinct) > 1 else next(iter(distinct))

    def copy(self) -> "Graph":
        other = Graph(self.event_count)
        other.nodes, other.gates, other._numbers = dict(self.nodes), self.gates, dict(self._numbers)
        return other

    def keep_only(self, roots: Iterable[int]) -> None:
        """Set `gates` to those that the roots use."""
        used = set(map(abs, roots))
        for number, node in reversed(self.nodes.items()):
            if number in used:
                used.update(map(abs, node.inputs))
        self.gates = {number: node for number, node in self.nodes.items() if number in used}

    def is_coherent(self, roots: Sequence[int]) -> bool:
        """Whether nothing is negated."""
        gates = self.gates.values()
        return min(roots) >= FALSE and all(node.operator != XOR and min(node.inputs) > 0 for node in gates)

    def _at_least(self, inputs: list[int], k: int) -> int:
        k -= inputs.count(TRUE)
        inputs = [literal for literal in inputs if abs(literal) != TRUE]
        if k <= 0 or k > len(inputs):
            return TRUE if k <= 0 else FALSE
        if k in (1, len(inputs)):
            return self.join(OR if k == 1 else AND, inputs)
        return self._number(AT_LEAST, tuple(inputs), k)

    def _parity(self, inputs: list[int]) -> int:
        sign = -1 if inputs.count(TRUE) % 2 else 1
        inputs = [literal for literal in inputs if abs(literal) != TRUE]
        if len(inputs) < 2:
            return sign * (inputs[0] if inputs else FALSE)
        return sign * self._number(XOR, tuple(inputs), 0)

    def _number(self, operator: str, inputs: tuple[int, ...], k: int) -> int:
        unused = FIRST_EVENT + self.event_count + len(self.nodes)
        number = self._numbers.setdefault((operator, tuple(sorted(inputs)), k), unused)
        if number == unused:
            self.nodes[number] = Node(operator, inputs, k)
        return number


def graph_of(tree: FaultTree, names: Sequence[str]) -> tuple[Graph, list[int]]:
    """The logic under the named gates or events, and the literal of each."""
    graph = Graph(len(tree.events))
    literals = {name: number for number, name in enumerate(tree.events, FIRST_EVENT)}
    literals |= {name: TRUE if state else FALSE for name, state in tree.house_events.items()}
    for name in tree.gates_under(names):
        gate = tree.gates[name]
        inputs = [literals[used] for used in gate.inputs]
        literals[name] = -inputs[0] if gate.kind == "not" else graph.join(gate.kind, inputs, int(gate.k or 0))
    roots = [literals[name] for name in names]
    graph.keep_only(roots)
    return graph, roots
