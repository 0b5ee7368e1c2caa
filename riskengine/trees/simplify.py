"""Rewriting that keeps every root's meaning, but leaves fewer variables and more independent modules.

References
----------
Reay, K. A. and Andrews, J. D. (2002). A fault tree analysis strategy using binary decision diagrams. Reliab. Eng.
Syst. Saf. 78(1), 45-56.
"""

from collections import Counter
from collections.abc import Iterable, Sequence

from riskengine.trees.graph import AND, OR, Graph, Node

_DUAL = {AND: OR, OR: AND}
_OF_ONE_KIND = ({AND}, {OR})
_MOST_ROUNDS = 3


def simplify(graph: Graph, roots: Sequence[int]) -> list[int]:
    """Rewrite `graph` in place. Returns what the roots have become."""
    rewriting = _Rewriting(graph, roots)
    _flatten(graph, rewriting)
    for _ in range(_MOST_ROUNDS):
        before = rewriting.roots
        _factor(graph, rewriting)
        if rewriting.roots == before:
            break
        _flatten(graph, rewriting)
    _group(graph, rewriting)
    return rewriting.roots


class _Rewriting:
    """What the gates rewritten so far in a pass have become. Gates must be met after their inputs."""

    def __init__(self, graph: Graph, roots: Sequence[int]) -> None:
        self.roots = list(roots)
        self._graph = graph
        self._renewed: dict[int, int] = {}
        self._is_untouched = self._renewed.keys().isdisjoint
        self._used_once: dict[str, set[int]] | None = None

    def used_once(self) -> dict[str, set[int]]:
        """The literals of AND and OR gates that nothing else needs, by the operator that they amount to."""
        if self._used_once is None:
            gates, literals = self._graph.gates, self.roots * 2
            for node in gates.values():
                literals += node.inputs
            uses = Counter(filter(gates.__contains__, map(abs, literals)))
            found: dict[str, set[int]] = {AND: set(), OR: set()}
            for number, count in uses.items():
                if count == 1 and (operator := gates[number].operator) in _DUAL:
                    found[operator].add(number)
                    found[_DUAL[operator]].add(-number)
            self._used_once = found
        return self._used_once

    def renew(self, literals: Sequence[int]) -> Iterable[int]:
        return literals if self._is_untouched(literals) else map(self._renewed.get, literals, literals)

    def replace(self, number: int, node: Node, inputs: Iterable[int]) -> None:
        literal = self._graph.join(node.operator, inputs, node.k)
        self._renewed[number], self._renewed[-number] = literal, -literal

    def keep(self, number: int, node: Node) -> None:
        if not self._is_untouched(node.inputs):
            self.replace(number, node, map(self._renewed.get, node.inputs, node.inputs))

    def end_pass(self) -> None:
        if self._renewed:
            self.roots = list(self.renew(self.roots))
            self._graph.keep_only(self.roots)
            self._renewed.clear()
            self._used_once = None


def _inputs_of(graph: Graph, literal: int) -> Sequence[int]:
    """By De Morgan's law, if the gate is negated."""
    return graph.nodes[literal].inputs if literal > 0 else [-used for used in graph.nodes[-literal].inputs]


def _flatten(graph: Graph, rewriting: _Rewriting) -> None:
    """a + (b + c) becomes a + b + c."""
    once = rewriting.used_once()
    absorbed: set[int] = set()
    flattened = {}
    for number, node in reversed(graph.gates.items()):
        alike = once.get(node.operator)
        if alike and number not in absorbed and not alike.isdisjoint(node.inputs):
            flat, pending = [], list(node.inputs[::-1])
            while pending:
                if (literal := pending.pop()) in alike:
                    absorbed.add(abs(literal))
                    pending += _inputs_of(graph, literal)[::-1]
                else:
                    flat.append(literal)
            flattened[number] = flat
    if not flattened:
        return
    for number, node in graph.gates.items():
        if number in flattened:
            rewriting.replace(number, node, rewriting.renew(flattened[number]))
        elif number not in absorbed:
            rewriting.keep(number, node)
    rewriting.end_pass()


def _factor(graph: Graph, rewriting: _Rewriting) -> None:
    """ab + ac becomes a(b + c), and a + ab becomes a."""
    once = rewriting.used_once()
    terms_under = {AND: once[OR], OR: once[AND]}
    for number, node in graph.gates.items():
        inputs, possible = node.inputs, terms_under.get(node.operator)
        if not possible or possible.isdisjoint(inputs):
            rewriting.keep(number, node)
            continue
        terms, parts = {}, list(inputs)
        for literal in inputs:
            if literal in possible:
                terms[literal] = _inputs_of(graph, literal)
                parts += terms[literal]
        if len(set(parts)) == len(parts):
            rewriting.keep(number, node)
            continue
        plain = list(rewriting.renew([literal for literal in inputs if literal not in terms]))
        factors = [list(dict.fromkeys(rewriting.renew(term))) for term in terms.values()]
        products = list(filter(set(plain).isdisjoint, factors))
        rewriting.replace(number, node, plain + _take_out_common(graph, node.operator, products))
    rewriting.end_pass()


def _take_out_common(graph: Graph, operator: str, products: list[list[int]]) -> list[int]:
    holders: dict[int, list[int]] = {}
    for index, product in enumerate(products):
        for literal in product:
            holders.setdefault(literal, []).append(index)
    dual, left, terms = _DUAL[operator], dict(enumerate(products)), []
    for indices in sorted(holders.values(), key=len, reverse=True):
        if len(indices) < 2:
            break
        if len(sharing := [index for index in indices if index in left]) > 1:
            group = [left.pop(index) for index in sharing]
            common = set(group[0]).intersection(*group)
            rests = [graph.join(dual, [literal for literal in product if literal not in common]) for product in group]
            terms.append(graph.join(dual, [*filter(common.__contains__, group[0]), graph.join(operator, rests)]))
    return terms + [graph.join(dual, product) for product in left.values()]


def _group(graph: Graph, rewriting: _Rewriting) -> None:
    """Inputs that only ever occur together, under one kind of gate, get a gate of their own: often a module."""
    gates = graph.gates
    groups: dict[int, list[list[int]]] = {}
    for above, group in _companions(gates).items():
        if len(group) > 1 and {gates[number].operator for number in above} in _OF_ONE_KIND:
            for number in above:
                if len(group) < len(gates[number].inputs):
                    groups.setdefault(number, []).append(group)
    if not groups:
        return
    made: dict[int, int] = {}  # each group's gate, by its first member
    for number, node in gates.items():
        if number not in groups:
            rewriting.keep(number, node)
            continue
        joined: dict[int, int] = {}
        for group in groups[number]:
            if group[0] not in made:
                made[group[0]] = graph.join(node.operator, rewriting.renew(group))
            joined |= dict.fromkeys(group, made[group[0]])
        rewriting.replace(number, node, map(joined.get, node.inputs, rewriting.renew(node.inputs)))
    rewriting.end_pass()


def _companions(gates: dict[int, Node]) -> dict[tuple[int, ...], list[int]]:
    """The literals that can be grouped, by the gates that use them."""
    parents: dict[int, list[int]] = {}
    for number, node in gates.items():
        for literal in node.inputs:
            if literal in parents:
                parents[literal].append(number)
            else:
                parents[literal] = [number]
    private: set[int] = set()  # literals that nothing else uses, nor anything under them
    companions: dict[tuple[int, ...], list[int]] = {}
    for literal in sorted(parents, key=abs):
        if -literal in parents:
            continue
        if len(above := parents[literal]) == 1:
            if abs(literal) in gates and not private.issuperset(gates[abs(literal)].inputs):
                continue
            private.add(literal)
        companions.setdefault(tuple(above), []).append(literal)
    return companions
