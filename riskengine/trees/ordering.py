"""Orders for a region's variables. A diagram's size depends on the order, and no one rule suits every tree."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np

from riskengine.trees.modules import Region

_WIDEST_GATE_RECONSIDERED = 24
_MOST_VARIABLES_AS_BIT_SETS = 20_000
_SETTLING_STEPS = 40
_FEWEST_VARIABLES_WORTH_ORDERING = 7


class Orders:
    """Each order lists the region's variables from the top of the diagram down."""

    def __init__(self, region: Region) -> None:
        self._region = region

    @cached_property
    def most_shared_first(self) -> list[int]:
        """Depth first, by the share of the top that reaches each input when every gate splits its own evenly."""
        top, gates, _ = self._region
        share = {top: -1.0}
        for number, inputs in reversed(gates.items()):
            part = share[number] / len(inputs)
            for used in inputs:
                share[used] = share.get(used, 0.0) + part
        return self._depth_first(lambda inputs: iter(sorted(sorted(inputs), key=share.__getitem__)))

    @cached_property
    def fewest_new_first(self) -> list[int]:
        """Depth first, always into the input that brings in the fewest variables not yet placed."""
        _, gates, variables = self._region
        if len(variables) > _MOST_VARIABLES_AS_BIT_SETS:
            return self.most_shared_first
        under = {number: 1 << index for index, number in enumerate(variables)}
        for number, inputs in gates.items():
            bits = 0
            for used in inputs:
                bits |= under[used]
            under[number] = bits
        unplaced = (1 << len(variables)) - 1

        def new(number: int) -> int:
            return (under[number] & unplaced).bit_count()

        def arrange(inputs: list[int]) -> Iterator[int]:
            nonlocal unplaced
            left = sorted(inputs, key=new)[::-1]
            while left:
                yield (chosen := left.pop())
                unplaced &= ~under[chosen]
                if chosen in gates and 1 < len(left) <= _WIDEST_GATE_RECONSIDERED:
                    left.sort(key=new, reverse=True)

        return self._depth_first(arrange)

    @cached_property
    def deepest_first(self) -> list[int]:
        _, gates, variables = self._region
        height = dict.fromkeys(variables, 0)
        for number, inputs in gates.items():
            height[number] = min(map(height.__getitem__, inputs)) - 1
        return self._depth_first(lambda inputs: iter(sorted(inputs, key=height.__getitem__)))

    def settled(self, start: list[int], *, favour_small_gates: bool = False) -> list[int]:
        """From `start`, move everything again and again to the centre of the gates that it takes part in.

        References
        ----------
        Aloul, F. A., Markov, I. L. and Sakallah, K. A. (2003). FORCE: a fast and easy-to-implement variable-ordering
        heuristic. Proc. Great Lakes Symposium on VLSI, 116-119.
        """
        gates = self._region.gates
        places: dict[int, float] = {number: place for place, number in enumerate(start)}
        for number, inputs in gates.items():
            places[number] = sum(map(places.__getitem__, inputs)) / len(inputs)
        index = {number: position for position, number in enumerate(places)}
        sizes = np.array([len(inputs) + 1 for inputs in gates.values()])
        gate = np.repeat(np.arange(len(sizes)), sizes)
        member = np.array([index[used] for number, inputs in gates.items() for used in (number, *inputs)])
        pull = 1 / sizes[gate] if favour_small_gates else np.ones(len(gate))
        total_pull, place = np.bincount(member, pull), np.array(list(places.values()))
        ranks, previous, weights = np.arange(len(place), dtype=float), b"", sizes.astype(float)
        for _ in range(_SETTLING_STEPS):
            pulled = (np.bincount(gate, place[member]) / weights)[gate]
            if favour_small_gates:
                pulled *= pull
            ranking = (np.bincount(member, pulled) / total_pull).argsort(kind="stable")
            if previous == (previous := ranking.tobytes()):
                break  # Nothing moved, so nothing will.
            place[ranking] = ranks
        return [start[position] for position in place[: len(start)].argsort().tolist()]

    def _depth_first(self, arrange: Callable[[list[int]], Iterator[int]]) -> list[int]:
        top, gates, _ = self._region
        seen, order, stack = set(), [], [arrange(gates[top])]
        while stack:
            for number in stack[-1]:
                if number not in seen:
                    seen.add(number)
                    if number in gates:
                        stack.append(arrange(gates[number]))
                        break
                    order.append(number)
            else:
                stack.pop()
        return order


Rule = Callable[[Orders], list[int]]
RULES: tuple[Rule, ...] = (
    lambda orders: orders.most_shared_first,
    lambda orders: orders.settled(orders.most_shared_first, favour_small_gates=True),
    lambda orders: orders.settled(orders.fewest_new_first),
    lambda orders: orders.fewest_new_first,
    lambda orders: orders.settled(orders.deepest_first)[::-1],
    lambda orders: orders.deepest_first,
)


def choices_for(regions: Sequence[Region]) -> list[Orders | list[int]]:
    """For each region its orders, or just its variables where their order hardly matters."""
    return [
        Orders(region)
        if len(region.gates) > 1 and len(region.variables) >= _FEWEST_VARIABLES_WORTH_ORDERING
        else region.variables
        for region in regions
    ]


def order_of(choices: Sequence[Orders | list[int]], rule: Rule) -> list[int]:
    order = []
    for choice in choices:
        order += rule(choice) if isinstance(choice, Orders) else choice
    return order
