"""The range of a probability while each basic event varies within an interval.

A gate's probability is linear in each event's, so its extremes lie at corners of the box. An event that can only raise
it, or only lower it, has a known end. The corners of the rest are tried, or enclosed when they are too many.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskengine.arrays import Floats
from riskengine.trees.diagram import Diagram, Rows
from riskengine.trees.graph import FIRST_EVENT, TRUE, XOR, Graph
from riskengine.trees.limits import Budget

_MOST_TWO_WAY_EVENTS = 16
_MOST_NODE_VISITS = 2**27
_CELLS_AT_ONCE = 2**21


@dataclass(frozen=True, eq=False)
class Bounds:
    """Arrays of shape (..., outputs). Where `exact` is false for an output, its true range lies inside these."""

    lower: Floats
    upper: Floats
    exact: tuple[bool, ...]
    visits: int = 0  # to nodes, as a measure of the work that they took


class Output(NamedTuple):
    """The rows to add up, and as bit sets the events that may raise and may lower their sum."""

    rows: Rows
    raising: int
    lowering: int


def directions(graph: Graph, roots: Sequence[int]) -> list[tuple[int, int]]:
    """For each root, the events that may reach it through an even and through an odd number of negations."""
    if graph.is_coherent(roots):
        return [((1 << graph.event_count) - 1, 0)] * len(roots)
    found = {TRUE: (0, 0)} | {FIRST_EVENT + index: (1 << index, 0) for index in range(graph.event_count)}

    def of(literal: int) -> tuple[int, int]:
        even, odd = found[abs(literal)]
        return (even, odd) if literal > 0 else (odd, even)

    for number, node in graph.gates.items():
        raising = lowering = 0
        for even, odd in map(of, node.inputs):
            raising, lowering = raising | even, lowering | odd
        found[number] = (raising | lowering,) * 2 if node.operator == XOR else (raising, lowering)
    return [of(root) for root in roots]


def bound(diagram: Diagram, outputs: Sequence[Output], lower: Floats, upper: Floats, budget: Budget) -> Bounds:
    rows = np.concatenate([output.rows for output in outputs])
    starts = np.cumsum([0, *(len(output.rows) for output in outputs[:-1])])
    least, most = (np.add.reduceat(diagram.evaluate(ends, rows), starts, axis=1) for ends in (lower, upper))
    exact, work = [True] * len(outputs), 2 * len(lower) * len(diagram.high)
    varies = (lower < upper).any(axis=0)
    for column, output in enumerate(outputs):
        if not output.lowering:
            continue
        raising, lowering = (_flags(bits, diagram.event_count) & varies for bits in (output.raising, output.lowering))
        two_way = raising & lowering
        part, part_rows = diagram.under(output.rows)
        for_least, for_most = np.where(lowering, upper, lower), np.where(lowering, lower, upper)
        count = int(two_way.sum())
        visits = len(lower) * len(part.high) << count
        exact[column] = count <= 2 or (count <= _MOST_TWO_WAY_EVENTS and visits <= _MOST_NODE_VISITS)
        work += 2 * (visits if exact[column] else visits >> count)
        for side, (result, known) in enumerate(((least, for_least), (most, for_most))):
            budget.check_time()
            low, high = np.where(two_way, lower, known), np.where(two_way, upper, known)
            if exact[column]:
                result[:, column] = _over_corners(part, part_rows, low, high, np.flatnonzero(two_way))[side]
            else:
                result[:, column] = part.enclose(low, high, part_rows)[side].sum(axis=1)
    return Bounds(np.minimum(least, most), np.maximum(least, most), tuple(exact), work)


def _over_corners(diagram: Diagram, rows: Rows, lower: Floats, upper: Floats, free: Rows) -> Floats:
    """The least and the greatest sum of `rows` with each of the `free` events at either end."""
    extremes = np.empty((2, len(lower)))
    extremes[0], extremes[1] = np.inf, -np.inf
    total, step = len(lower) << len(free), max(_CELLS_AT_ONCE // lower.shape[1], 1)
    for first in range(0, total, step):
        case, corner = np.divmod(np.arange(first, min(first + step, total)), 1 << len(free))
        batch = lower[case]
        at_upper = corner[:, None] >> np.arange(len(free)) & 1
        batch[:, free] = np.where(at_upper, upper[case[:, None], free], batch[:, free])
        values = diagram.evaluate(batch, rows).sum(axis=1)
        np.minimum.at(extremes[0], case, values)
        np.maximum.at(extremes[1], case, values)
    return extremes


def _flags(bits: int, count: int) -> NDArray[np.bool_]:
    packed = np.frombuffer(bits.to_bytes(count // 8 + 1, "little"), dtype=np.uint8)
    return np.unpackbits(packed, count=count, bitorder="little").astype(bool)
