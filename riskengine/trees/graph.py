"""A tree's logic as numbered nodes, with constants folded and identical gates merged.

A literal is a node's number, negative for its negation. Node 1 is the constant true; basic events follow it.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import count

from riskengine.trees.structure import FaultTree

TRUE, FALSE = 1, -1
FIRST_EVENT = 2
AND, OR, AT_LEAST, XOR = "and", "or", "atleast", "xor"


@dataclass(slots=True)
class Node:
    operator: str
    inputs: tuple[int, ...]
    k: int = 0


class Graph:
    """`nodes` holds every gate ever made, and `gates` those in use. In both, a gate comes after its inputs."""

    def __init__(self, event_count: int) -> None:
        self.event_count = event_count
        self.nodes: dict[int, Node] = {}
        self.gates: dict[int, Node] = {}
        self._numbers: dict[tuple[str | int, ...], int] = {}
        self._unused = FIRST_EVENT + event_count
        self._may_negate = False  # whether any gate ever made does

    def join(self, operator: str, inputs: Iterable[int], k: int = 0) -> int:
        """The literal of a gate over these inputs."""
        inputs = tuple(inputs)
        if operator == AT_LEAST:
            return self._at_least(list(inputs), k)
        if operator == XOR:
            return self._parity(list(inputs))
        if len(inputs) > 1:
            ascending = sorted(inputs)
            if ascending[0] > TRUE and len(set(inputs)) == len(inputs):  # no constant, negation or repeat to fold
                return self._number(operator, inputs, ascending)
        neutral = TRUE if operator == AND else FALSE
        distinct = dict.fromkeys(inputs)
        distinct.pop(neutral, None)
        if not distinct:
            return neutral
        if -neutral in distinct or (min(distinct) < 0 and any(-literal in distinct for literal in distinct)):
            return -neutral
        return self._number(operator, tuple(distinct), sorted(distinct)) if len(distinct) > 1 else next(iter(distinct))

    def copy(self) -> "Graph":
        other = Graph(self.event_count)
        other.nodes, other.gates, other._numbers = dict(self.nodes), self.gates, dict(self._numbers)
        other._unused, other._may_negate = self._unused, self._may_negate
        return other

    def keep_only(self, roots: Iterable[int]) -> None:
        """Set `gates` to those that the roots use."""
        nodes, used, kept = self.nodes, set(map(abs, roots)), []
        for number in reversed(nodes):
            if number in used or (self._may_negate and -number in used):
                used.update(nodes[number].inputs)
                kept.append(number)
        self.gates = {number: nodes[number] for number in reversed(kept)}

    def is_coherent(self, roots: Sequence[int]) -> bool:
        """Whether nothing is negated."""
        if min(roots) < FALSE:
            return False
        gates = self.gates.values()
        return not self._may_negate or all(node.operator != XOR and min(node.inputs) > 0 for node in gates)

    def _at_least(self, inputs: list[int], k: int) -> int:
        k -= inputs.count(TRUE)
        inputs = [literal for literal in inputs if abs(literal) != TRUE]
        if k <= 0 or k > len(inputs):
            return TRUE if k <= 0 else FALSE
        if k in (1, len(inputs)):
            return self.join(OR if k == 1 else AND, inputs)
        return self._number(AT_LEAST, tuple(inputs), sorted(inputs), k)

    def _parity(self, inputs: list[int]) -> int:
        sign = -1 if inputs.count(TRUE) % 2 else 1
        inputs = [literal for literal in inputs if abs(literal) != TRUE]
        if len(inputs) < 2:
            return sign * (inputs[0] if inputs else FALSE)
        return sign * self._number(XOR, tuple(inputs), sorted(inputs))

    def _number(self, operator: str, inputs: tuple[int, ...], ascending: list[int], k: int = 0) -> int:
        number = self._numbers.setdefault((operator, k, *ascending), self._unused)
        if number == self._unused:
            self._unused += 1
            self.nodes[number] = Node(operator, inputs, k)
            if ascending[0] < 0 or operator == XOR:
                self._may_negate = True
        return number


def graph_of(tree: FaultTree, names: Sequence[str]) -> tuple[Graph, list[int]]:
    """The logic under the named gates or events, and the literal of each."""
    graph = Graph(len(tree.events))
    literals = dict(zip(tree.events, count(FIRST_EVENT)))
    literals |= {name: TRUE if state else FALSE for name, state in tree.house_events.items()}
    literal_of = literals.__getitem__
    for name in tree.gates_under(names):
        gate = tree.gates[name]
        if gate.kind == "not":
            literals[name] = -literals[gate.inputs[0]]
        else:
            literals[name] = graph.join(gate.kind, map(literal_of, gate.inputs), int(gate.k or 0))
    roots = [literals[name] for name in names]
    if {TRUE, FALSE}.isdisjoint(literals.values()):
        graph.gates = dict(graph.nodes)  # Only a constant can cut a gate off.
    else:
        graph.keep_only(roots)
    return graph, roots
