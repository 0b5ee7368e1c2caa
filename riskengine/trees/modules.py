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
    below = {number: list(map(abs, node.inputs)) for number, node in graph.gates.items()}
    used = set().union(*below.values())
    below[WHOLE] = tops = [number for number in dict.fromkeys(map(abs, roots)) if number not in used and number != TRUE]
    modules = find_modules(below).difference(tops)
    plain = below.keys() - modules
    regions, pending = [], [WHOLE]
    while pending:
        top = pending.pop()
        inputs = below[top]
        if plain.isdisjoint(inputs):
            region = Region(top, {top: inputs}, list(dict.fromkeys(inputs)))
        else:
            region = _region_under(top, below, plain)
        regions.append(region)
        pending += filter(modules.__contains__, region.variables)
    return regions


def _region_under(top: int, below: dict[int, list[int]], plain: set[int]) -> Region:
    """`plain` are the gates that are not modules."""
    inner: set[int] = set()
    variables: dict[int, None] = {}
    unvisited = below[top][::-1]
    while unvisited:
        number = unvisited.pop()
        if number not in plain:
            variables[number] = None
        elif number not in inner:
            inner.add(number)
            unvisited += below[number][::-1]
    return Region(top, {number: below[number] for number in (*sorted(inner), top)}, list(variables))


def find_modules(below: dict[int, list[int]]) -> set[int]:
    """A gate is a module if a depth-first walk meets what lies under it only between entering and leaving it.

    `below` has the inputs of every gate, each after those of its inputs, and last those of `WHOLE`.

    References
    ----------
    Dutuit, Y. and Rauzy, A. (1996). A linear-time algorithm to find modules of fault trees. IEEE Trans. Reliab. 45(3).
    """
    first = {WHOLE: 0}
    last = {WHOLE: 0}
    left: dict[int, int] = {}
    clock = 0
    stack: list[tuple[int, Iterator[int]]] = [(WHOLE, iter(below[WHOLE]))]
    while stack:
        for number in stack[-1][1]:
            last[number] = clock = clock + 1
            if number not in first:
                first[number] = clock
                if number in below:
                    stack.append((number, iter(below[number])))
                    break
        else:
            left[stack.pop()[0]] = clock
    modules = set()
    for number, inputs in below.items():
        earliest, latest = clock + 1, 0
        for used in inputs:  # several times quicker than min and max, for the few inputs that gates have
            if first[used] < earliest:
                earliest = first[used]
            if last[used] > latest:
                latest = last[used]
        if earliest > first[number] and latest <= left[number]:
            modules.add(number)
        else:
            first[number], last[number] = min(first[number], earliest), max(last[number], latest)
    return modules - {WHOLE}
