"""Independent modules: gates whose events occur nowhere else, and which can therefore stand as one variable."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from riskengine.trees.graph import TRUE, Graph

WHOLE = 0


class Region(NamedTuple):
    """A module's gates, each after its inputs, down to the events and inner modules that are its variables.

    The first region is the whole graph's, under an imaginary gate over the tops.
    """

    top: int
    gates: dict[int, list[int]]
    variables: list[int]


def regions_of(graph: Graph, roots: Sequence[int]) -> list[Region]:
    """Every region comes before those of its inner modules."""
    tops = tops_of(graph, roots)
    modules = find_modules(graph, tops).difference(tops)
    regions, pending = [], [WHOLE]
    while pending:
        top = pending.pop()
        inputs = tops if top == WHOLE else list(map(abs, graph.gates[top].inputs))
        inner: dict[int, list[int]] = {}
        variables: dict[int, None] = {}
        unvisited = inputs[::-1]
        while unvisited:
            number = unvisited.pop()
            if number in modules or number not in graph.gates:
                variables[number] = None
            elif number not in inner:
                inner[number] = list(map(abs, graph.gates[number].inputs))
                unvisited += reversed(inner[number])
        regions.append(Region(top, {**dict(sorted(inner.items())), top: inputs}, list(variables)))
        pending += filter(modules.__contains__, variables)
    return regions


def tops_of(graph: Graph, roots: Sequence[int]) -> list[int]:
    used = {abs(literal) for node in graph.gates.values() for literal in node.inputs}
    return [number for number in dict.fromkeys(map(abs, roots)) if number not in used and number != TRUE]


def find_modules(graph: Graph, tops: Sequence[int]) -> set[int]:
    """A gate is a module if a depth-first walk meets what lies under it only between entering and leaving it.

    References
    ----------
    Dutuit, Y. and Rauzy, A. (1996). A linear-time algorithm to find modules of fault trees. IEEE Trans. Reliab. 45(3).
    """
    gates = graph.gates
    first: dict[int, int] = {}
    last: dict[int, int] = {}
    left: dict[int, int] = {}
    clock = 0
    stack: list[tuple[int, Iterator[int]]] = [(0, iter(tops))]
    while stack:
        for number in stack[-1][1]:
            last[number] = clock = clock + 1
            if number not in first:
                first[number] = clock
                if number in gates:
                    stack.append((number, map(abs, gates[number].inputs)))
                    break
        else:
            left[stack.pop()[0]] = clock
    modules = set()
    for number, node in gates.items():
        inputs = list(map(abs, node.inputs))
        earliest, latest = min(map(first.__getitem__, inputs)), max(map(last.__getitem__, inputs))
        if earliest > first[number] and latest <= left[number]:
            modules.add(number)
        else:
            first[number], last[number] = min(first[number], earliest), max(last[number], latest)
    return modules
