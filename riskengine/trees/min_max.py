"""The minimum/maximum reading of a tree: AND is its least input, OR its greatest. The result is not a probability."""

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np

from riskengine.arrays import Floats
from riskengine.trees.bounds import Bounds
from riskengine.trees.inputs import Probabilities, as_intervals
from riskengine.trees.structure import FaultTree


def _negate(ends: Floats) -> Floats:
    return 1 - ends[::-1]


def _either(one: Floats, other: Floats) -> Floats:
    return np.maximum(np.minimum(one, _negate(other)), np.minimum(_negate(one), other))


# Each value holds its lower and upper end along the first axis.
_RULES: dict[str, Callable[[list[Floats], int], Floats]] = {
    "and": lambda inputs, _: reduce(np.minimum, inputs),
    "or": lambda inputs, _: reduce(np.maximum, inputs),
    "atleast": lambda inputs, k: np.sort(inputs, axis=0)[-k],
    "not": lambda inputs, _: _negate(inputs[0]),
    "xor": lambda inputs, _: reduce(_either, inputs),
}


def min_max(tree: FaultTree, values: Probabilities, outputs: Sequence[str] | None = None) -> Floats:
    """Shape (..., outputs) for values of shape (..., events). The outputs are all the gates unless named.

    References
    ----------
    Zadeh, L. A. (1965). Fuzzy sets. Information and Control 8(3), 338-353.
    """
    return min_max_bounds(tree, values, values, outputs).lower


def min_max_bounds(
    tree: FaultTree, lower: Probabilities, upper: Probabilities, outputs: Sequence[str] | None = None
) -> Bounds:
    """`min_max` over intervals: exact unless an event acts both ways on the output, and then an enclosure."""
    names = list(tree.gates if outputs is None else outputs)
    tree.check(names)
    ends = np.stack(as_intervals(lower, upper, tree.events))
    values = {name: ends[..., index] for index, name in enumerate(tree.events)}
    values |= {name: np.full(ends.shape[:-1], float(state)) for name, state in tree.house_events.items()}
    for name in tree.gates_under(names):
        gate = tree.gates[name]
        values[name] = _RULES[gate.kind]([values[used] for used in gate.inputs], gate.k or 0)
    result = np.empty((*ends.shape[:-1], len(names)))
    for column, name in enumerate(names):
        result[..., column] = values[name]
    return Bounds(result[0], result[1], _one_way(tree, names))


def _one_way(tree: FaultTree, names: Sequence[str]) -> tuple[bool, ...]:
    """Read from the gates as written, since "A and not A" does not vanish here as it does in Boolean logic."""
    if not any(gate.kind in ("not", "xor") for gate in tree.gates.values()):
        return (True,) * len(names)
    acts = {name: (1 << index, 0) for index, name in enumerate(tree.events)} | dict.fromkeys(tree.house_events, (0, 0))
    for name in tree.gates_under(names):
        gate, up, down = tree.gates[name], 0, 0
        for used in gate.inputs:
            up, down = up | acts[used][0], down | acts[used][1]
        acts[name] = {"not": (down, up), "xor": (up | down, up | down)}.get(gate.kind, (up, down))
    return tuple(not acts[name][0] & acts[name][1] for name in names)
