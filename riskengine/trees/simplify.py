"""Rewriting that keeps every root's meaning, but leaves fewer variables and more independent modules.

References
----------
Reay, K. A. and Andrews, J. D. (2002). A fault tree analysis strategy using binary decision diagrams. Reliab. Eng.
Syst. Saf. 78(1), 45-56.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain

from riskengine.trees.graph import AND, OR, Graph

_DUAL = {AND: OR, OR: AND}
_MOST_ROUNDS = 3


def simplify(graph: Graph, roots: Sequence[int]) -> list[int]:
    """Rewrite `graph` in place. Returns what the roots have become."""
    current = _flatten(graph, list(roots))
    for _ in range(_MOST_ROUNDS):
        factored = _factor(graph, current)
        if factored == current:
            break
        current = _flatten(graph, factored)
    return _group(graph, current)


class _Pass:
    """What the gates rewritten so far have become. Gates must be met after their inputs."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._renewed: dict[int, int] = {}

    def renew(self, literals: Sequence[int]) -> Iterable[int]:
        return map(self._renewed.get, literals, literals)

    def replace(self, number: int, inputs: Iterable[int]) -> None:
        operator, _, k = self._graph.gates[number]
        literal = self._graph.join(operator, inputs, k)
        self._renewed[number], self._renewed[-number] = literal, -literal

    def keep(self, number: int, inputs: Sequence[int]) -> None:
        if not self._renewed.keys().isdisjoint(inputs):
            self.replace(number, self.renew(inputs))

    def finish(self, roots: list[int]) -> list[int]:
        if self._renewed:
            roots = list(self.renew(roots))
            self._graph.keep_only(roots)
        return roots


def _used_once(graph: Graph, roots: Sequence[int]) -> dict[int, str]:
    """The literals of AND and OR gates that nothing else needs, each with the operator that it amounts to."""
    uses = Counter(chain(roots, roots, *(node.inputs for node in graph.gates.values())))
    found = {}
    for number, (operator, _, _) in graph.gates.items():
        if operator in _DUAL and uses.get(number, 0) + uses.get(-number, 0) == 1:
            found[number], found[-number] = operator, _DUAL[operator]
    return found


def _inputs_of(graph: Graph, literal: int) -> Sequence[int]:
    """By De Morgan's law, if the gate is negated."""
    return graph.nodes[literal].inputs if literal > 0 else [-used for used in graph.nodes[-literal].inputs]


def _flatten(graph: Graph, roots: list[int]) -> list[int]:
    """a + (b + c) becomes a + b + c."""
    once, rewriting = _used_once(graph, roots), _Pass(graph)
    absorbed: set[int] = set()
    flattened = {}
    for number, (operator, inputs, _) in reversed(graph.gates.items()):
        if number not in absorbed and operator in map(once.get, inputs):
            flat, pending = [], list(reversed(inputs))
            while pending:
                if once.get(literal := pending.pop()) == operator:
                    absorbed.add(abs(literal))
                    pending += reversed(_inputs_of(graph, literal))
                else:
                    flat.append(literal)
            flattened[number] = flat
    for number, node in graph.gates.items():
        if number in flattened:
            rewriting.replace(number, rewriting.renew(flattened[number]))
        elif number not in absorbed:
            rewriting.keep(number, node.inputs)
    return rewriting.finish(roots)


def _factor(graph: Graph, roots: list[int]) -> list[int]:
    """ab + ac becomes a(b + c), and a + ab becomes a."""
    once, rewriting = _used_once(graph, roots), _Pass(graph)
    for number, (operator, inputs, _) in graph.gates.items():
        dual = _DUAL.get(operator, "")
        terms = [literal for literal in inputs if once.get(literal) == dual]
        parts = [*inputs, *chain.from_iterable(_inputs_of(graph, term) for term in terms)] if terms else []
        if len(set(parts)) == len(parts):
            rewriting.keep(number, inputs)
            continue
        factors = {term: list(dict.fromkeys(rewriting.renew(_inputs_of(graph, term)))) for term in terms}
        plain = list(rewriting.renew([literal for literal in inputs if literal not in factors]))
        stands_alone = set(plain)
        products = [product for product in factors.values() if stands_alone.isdisjoint(product)]
        rewriting.replace(number, plain + _take_out_common(graph, operator, products))
    return rewriting.finish(roots)


def _take_out_common(graph: Graph, operator: str, products: list[list[int]]) -> list[int]:
    holders: dict[int, list[int]] = {}
    for index, product in enumerate(products):
        for literal in product:
            holders.setdefault(literal, []).append(index)
    dual, left, terms = _DUAL[operator], dict(enumerate(products)), []
    for indices in sorted(holders.values(), key=len, reverse=True):
        if len(sharing := [index for index in indices if index in left]) > 1:
            group = [left.pop(index) for index in sharing]
            common = set(group[0]).intersection(*group)
            rests = [graph.join(dual, [literal for literal in product if literal not in common]) for product in group]
            terms.append(graph.join(dual, [*filter(common.__contains__, group[0]), graph.join(operator, rests)]))
    return terms + [graph.join(dual, product) for product in left.values()]


def _group(graph: Graph, roots: list[int]) -> list[int]:
    """Inputs that only ever occur together, under one kind of gate, get a gate of their own: often a module."""
    gates, rewriting = graph.gates, _Pass(graph)
    parents: dict[int, list[int]] = {}
    for number, node in gates.items():
        for literal in node.inputs:
            parents.setdefault(literal, []).append(number)
    private: set[int] = set()  # literals that nothing else uses, nor anything under them
    alone = {literal for literal, above in parents.items() if len(above) == 1 and -literal not in parents}
    companions: dict[tuple[int, ...], list[int]] = {}
    for literal in sorted(parents, key=abs):
        if literal in alone and (abs(literal) not in gates or private.issuperset(gates[abs(literal)].inputs)):
            private.add(literal)
        if literal in private or (literal not in alone and -literal not in parents):
            companions.setdefault(tuple(parents[literal]), []).append(literal)
    groups: dict[int, list[list[int]]] = {}
    for above, group in companions.items():
        if len(group) > 1 and {gates[number].operator for number in above} in ({AND}, {OR}):
            for number in above:
                if len(group) < len(gates[number].inputs):
                    groups.setdefault(number, []).append(group)
    for number, (operator, inputs, _) in gates.items():
        if number not in groups:
            rewriting.keep(number, inputs)
            continue
        joined: dict[int, int] = {}
        for group in groups[number]:
            joined |= dict.fromkeys(group, graph.join(operator, rewriting.renew(group)))
        rewriting.replace(number, map(joined.get, inputs, rewriting.renew(inputs)))
    return rewriting.finish(roots)
