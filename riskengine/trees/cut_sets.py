"""Minimal cut sets: all of them counted, and the most probable listed."""

import heapq
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import count, islice

import numpy as np

from riskengine.arrays import Floats
from riskengine.errors import InputError
from riskengine.trees.diagram import Diagram
from riskengine.trees.families import cut_set_family
from riskengine.trees.graph import FIRST_EVENT
from riskengine.trees.inputs import Probabilities, as_vector
from riskengine.trees.limits import DEFAULT_LIMITS, Budget, Limits
from riskengine.trees.structure import FaultTree

MOST_LISTED = 100_000
# Linked lists, so that the many partial sets of a search share their tails.
Chain = tuple[int, "Chain"] | None


@dataclass(frozen=True)
class CutSet:
    events: tuple[str, ...]
    probability: float


@dataclass(frozen=True)
class CutSets:
    """`by_order` maps a number of events to how many sets have that many."""

    count: int
    by_order: Mapping[int, int]
    most_probable: tuple[CutSet, ...]


def minimal_cut_sets(
    tree: FaultTree, top: str, probabilities: Probabilities, *, listed: int = 20, limits: Limits = DEFAULT_LIMITS
) -> CutSets:
    """The least sets of events whose failure, with all others working, makes `top` occur."""
    if not 0 <= listed <= MOST_LISTED:
        raise InputError(f"The number of cut sets to list must lie between 0 and {MOST_LISTED:,}.")
    vector = as_vector(probabilities, tree.events)
    budget = Budget(limits, "Finding the cut sets")
    family, root = cut_set_family(tree, top, budget)
    by_order = _count_by_order(family, root, budget)
    sets = [
        CutSet(tuple(sorted(tree.events[index] for index in indices)), math.prod(sorted(vector[indices].tolist())))
        for indices in islice(_by_probability(family, root, vector, budget), listed)
    ]
    sets.sort(key=lambda found: (-found.probability, len(found.events), found.events))
    return CutSets(sum(by_order.values()), by_order, tuple(sets))


def _count_by_order(family: Diagram, root: int, budget: Budget) -> dict[int, int]:
    """Weighing every event by a power of two above the total makes the counts the digits of one whole number."""

    def weigh(weight: int) -> int:
        table = np.full(len(family.high), weight, dtype=object)
        table[:FIRST_EVENT] = 0, 1
        for start, stop, source, _ in family.layers:
            budget.check_time()
            high, low = table[family.high[start:stop]], table[family.low[start:stop]]
            table[start:stop] = high * table[source : source + 1] + low
        return table[root]

    width = weigh(1).bit_length() // 8 + 1
    packed = weigh(256**width)
    digits = packed.to_bytes(packed.bit_length() // 8 + 1, "little")
    counts = (int.from_bytes(digits[at : at + width], "little") for at in range(0, len(digits), width))
    return {order: number for order, number in enumerate(counts) if number}


def _by_probability(family: Diagram, root: int, vector: Floats, budget: Budget) -> Iterator[list[int]]:
    """Follow the best path to a whole set, and queue each turning not taken by how much worse it is."""
    first_node = FIRST_EVENT + family.event_count
    cost = np.empty(len(family.high))  # of a row's best set: minus the logarithm of its probability
    cost[:FIRST_EVENT] = np.inf, 0
    # An impossible event is dear but finite, so that its sets still come, last.
    cost[FIRST_EVENT:first_node] = -np.log(vector, out=np.full(len(vector), -1e9), where=vector > 0)
    sources = np.zeros(len(cost), dtype=np.intp)
    for start, stop, source, _ in family.layers:
        cost[start:stop] = np.minimum(cost[source] + cost[family.high[start:stop]], cost[family.low[start:stop]])
        sources[start:stop] = source
    ticket = count()
    queue: list[tuple[float, int, Chain, Chain]] = [(cost[root], next(ticket), (root, None), None)]
    while queue and queue[0][0] < math.inf:
        budget.check_time()
        total, _, pending, chosen = heapq.heappop(queue)
        while pending:
            row, pending = pending
            if row >= first_node:
                source, high, low = int(sources[row]), int(family.high[row]), int(family.low[row])
                taken, passed = (source, (high, pending)), (low, pending)
                saving = cost[low] - (cost[source] + cost[high])
                pending, other = (taken, passed) if saving > 0 else (passed, taken)
                if abs(saving) < math.inf:
                    heapq.heappush(queue, (total + abs(saving), next(ticket), other, chosen))
            elif row >= FIRST_EVENT:
                chosen = (row - FIRST_EVENT, chosen)
        indices = []
        while chosen:
            index, chosen = chosen
            indices.append(index)
        yield indices
