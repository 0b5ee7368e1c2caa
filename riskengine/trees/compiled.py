"""Compile a tree once, then evaluate it for as many probability vectors as wanted."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import accumulate

import numpy as np

from riskengine.arrays import Floats
from riskengine.errors import InputError
from riskengine.trees.bounds import Bounds, Output, bound, directions
from riskengine.trees.build import build
from riskengine.trees.graph import graph_of
from riskengine.trees.inputs import Probabilities, as_batch, as_intervals, as_vector
from riskengine.trees.limits import DEFAULT_LIMITS, Budget, Limits
from riskengine.trees.structure import FaultTree


class CompiledTree:
    """Exact probabilities of `outputs`, from those of `events`. Made by `compile_tree` or `compile_event_tree`.

    Probabilities are given as an array whose last axis follows `events`, or as a mapping from event to value or array.
    """

    def __init__(self, tree: FaultTree, sums: Mapping[str, Sequence[str]], limits: Limits) -> None:
        """Each output is the sum of the probabilities of the gates that `sums` lists for it."""
        if not sums:
            raise InputError("There is nothing to compute: the tree has no gates.")
        terms = [name for names in sums.values() for name in names]
        tree.check(terms)
        self.events: tuple[str, ...] = tuple(tree.events)
        self.outputs: tuple[str, ...] = tuple(sums)
        self._limits = limits
        budget = Budget(limits, "Solving the tree")
        self._graph, self._roots = graph_of(tree, terms)
        self._diagram, self._rows = build(self._graph, self._roots, budget)
        self._edges = np.array([0, *accumulate(map(len, sums.values()))])

    @property
    def node_count(self) -> int:
        return sum(layer.stop - layer.start for layer in self._diagram.layers)

    def probabilities(self, probabilities: Probabilities) -> Floats:
        """An array of shape (..., outputs) for probabilities of shape (..., events)."""
        batch = as_batch(probabilities, self.events)
        terms = self._diagram.evaluate(_flatten(batch), self._rows)
        return np.add.reduceat(terms, self._edges[:-1], axis=1).reshape(*batch.shape[:-1], len(self.outputs))

    def evaluate(self, probabilities: Probabilities) -> dict[str, float]:
        """Each output's probability by name, for one set of probabilities."""
        return dict(zip(self.outputs, self.probabilities(as_vector(probabilities, self.events)).tolist(), strict=True))

    def bounds(self, lower: Probabilities, upper: Probabilities) -> Bounds:
        """The range of each output while every event varies within its interval: one alpha-cut to a row."""
        low, high = as_intervals(lower, upper, self.events)
        budget = Budget(self._limits, "Carrying the intervals through the tree")
        found = bound(self._diagram, self._directed_outputs, _flatten(low), _flatten(high), budget)
        shape = (*low.shape[:-1], len(self.outputs))
        return Bounds(found.lower.reshape(shape), found.upper.reshape(shape), found.exact, found.visits)

    @cached_property
    def _directed_outputs(self) -> list[Output]:
        terms = directions(self._graph, self._roots)
        outputs = []
        for start, stop in zip(self._edges, self._edges[1:], strict=False):
            raising = lowering = 0
            for up, down in terms[start:stop]:
                raising, lowering = raising | up, lowering | down
            outputs.append(Output(self._rows[start:stop], raising, lowering))
        return outputs


def compile_tree(
    tree: FaultTree, outputs: Sequence[str] | None = None, *, limits: Limits = DEFAULT_LIMITS
) -> CompiledTree:
    """Prepare the exact probability of every gate, or only of `outputs`, which is quicker for a large tree.

    References
    ----------
    Rauzy, A. (1993). New algorithms for fault trees analysis. Reliab. Eng. Syst. Saf. 40(3), 203-211.
    """
    return CompiledTree(tree, {name: (name,) for name in (tree.gates if outputs is None else outputs)}, limits)


def _flatten(batch: Floats) -> Floats:
    return batch.reshape(math.prod(batch.shape[:-1]), batch.shape[-1])
