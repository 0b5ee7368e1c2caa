"""Random trees, and their answers by brute force."""

from itertools import product

import numpy as np
from hypothesis import strategies as st

from riskengine.trees import FaultTree, Gate

COHERENT = ("and", "or", "and", "or", "atleast")
ANY = (*COHERENT, "not", "not", "xor")


def random_tree(seed, kinds=ANY, most_events=9):
    """Inputs are often ones not used before, which makes modules, and often any at all, which shares them."""
    rng = np.random.default_rng(seed)
    events = tuple(f"e{number}" for number in range(rng.integers(2, most_events + 1)))
    houses = {"on": True, "off": False} if rng.random() < 0.25 else {}
    gates, unused, sharing = {}, [*events, *houses], rng.random()
    for number in range(rng.integers(1, 14)):
        kind, inputs = str(rng.choice(kinds)), []
        for _ in range(1 if kind == "not" else rng.integers(2, 5)):
            pool = unused if unused and rng.random() > sharing else [*events, *houses, *gates]
            inputs.append(str(rng.choice(pool)))
            unused = [name for name in unused if name not in inputs]
        inputs = tuple(dict.fromkeys(inputs))
        gates[f"g{number}"] = Gate(kind, inputs, int(rng.integers(1, len(inputs) + 1)) if kind == "atleast" else None)
        unused.append(f"g{number}")
    gates["top"] = Gate(str(rng.choice(["and", "or"])), tuple(name for name in unused if name in gates))
    return FaultTree(gates, events, houses), rng


def trees(kinds=ANY, most_events=9):
    """A tree whose last gate is "top", and a generator for whatever else the test needs."""
    return st.integers(0, 2**32).map(lambda seed: random_tree(seed, kinds, most_events))


class TruthTable:
    def __init__(self, tree):
        self.states = np.array(list(product([False, True], repeat=len(tree.events))))
        self.columns = dict(zip(tree.events, self.states.T, strict=True))
        self.columns |= {name: np.full(len(self.states), state) for name, state in tree.house_events.items()}
        for name, gate in tree.gates.items():
            count = sum(self.columns[used].astype(int) for used in gate.inputs)
            self.columns[name] = {
                "and": count == len(gate.inputs),
                "or": count > 0,
                "atleast": count >= (gate.k or 0),
                "not": count == 0,
                "xor": count % 2 == 1,
            }[gate.kind]

    def probability(self, column, vector):
        return np.where(self.states, vector, 1 - vector).prod(axis=1) @ column

    def extremes(self, column, lower, upper):
        values = [self.probability(column, np.where(corner, upper, lower)) for corner in self.states]
        return min(values), max(values)

    def cut_sets(self, name):
        minimal = []
        for state in sorted(self.states[self.columns[name]], key=sum):
            if not any((smaller <= state).all() for smaller in minimal):
                minimal.append(state)
        return minimal
