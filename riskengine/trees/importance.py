"""How much each basic event matters to a gate."""

import math
from dataclasses import asdict, dataclass
from functools import partial

import numpy as np
from oxidd.bdd import BDDManager

from riskengine.arrays import Floats
from riskengine.errors import InputError
from riskengine.trees.build import build
from riskengine.trees.diagram import Diagram, Rows
from riskengine.trees.families import cut_set_family, manager_for, redrawn, upward_closures
from riskengine.trees.graph import FIRST_EVENT, graph_of
from riskengine.trees.inputs import Probabilities, as_vector
from riskengine.trees.limits import DEFAULT_LIMITS, Budget, Limits
from riskengine.trees.native import run_apart, run_here
from riskengine.trees.structure import FaultTree

_ROWS_IN_A_STEP = 16  # that are only looked at
_EVENTS_AT_ONCE = 32
_MOST_ROWS_HERE = 2_000


@dataclass(frozen=True)
class Importance:
    """For a top event T and a basic event e. The other Fussell-Vesely measure is `cut_set_importance`."""

    birnbaum: float  # P(T|e) - P(T|not e)
    criticality: float  # birnbaum P(e) / P(T)
    diagnostic: float  # P(e|T), which SCRAM calls Fussell-Vesely
    achievement_worth: float  # P(T|e) / P(T)
    reduction_worth: float  # P(T) / P(T|not e): infinite if T cannot occur without e

    def as_json(self) -> dict[str, float | str]:
        """The measures by name. Strict JSON has no infinity, so that is the string "inf"."""
        return {name: "inf" if value == math.inf else value for name, value in asdict(self).items()}


def importance(
    tree: FaultTree, top: str, probabilities: Probabilities, *, limits: Limits = DEFAULT_LIMITS
) -> dict[str, Importance]:
    """The exact measures of each basic event under `top`.

    References
    ----------
    Dutuit, Y. and Rauzy, A. (2001). Efficient algorithms to assess component and gate importance in fault tree
    analysis. Reliab. Eng. Syst. Saf. 72(2), 213-222.
    """
    vector = as_vector(probabilities, tree.events)
    budget = Budget(limits, "Computing importance")
    diagram, rows, total = _solve(tree, top, vector, budget)
    slopes = _slopes(diagram, int(rows[0]), vector).tolist()
    under = set(tree.events_under(top))
    columns = [index for index, name in enumerate(tree.events) if name in under]
    measures = {}
    for first in range(0, len(columns), _EVENTS_AT_ONCE):
        part = columns[first : first + _EVENTS_AT_ONCE]
        given = []
        for state in (1.0, 0.0):
            budget.check_time()
            batch = np.tile(vector, (len(part), 1))
            batch[range(len(part)), part] = state
            given.append(diagram.evaluate(batch, rows)[:, 0].tolist())
        for index, failed, working in zip(part, *given, strict=True):
            own = float(vector[index])
            measures[tree.events[index]] = Importance(
                birnbaum=slopes[index],
                criticality=slopes[index] * own / total,
                diagnostic=min(own * failed / total, 1.0),
                achievement_worth=failed / total,
                reduction_worth=total / working if working else math.inf,
            )
    return measures


def cut_set_importance(
    tree: FaultTree, top: str, probabilities: Probabilities, *, limits: Limits = DEFAULT_LIMITS
) -> dict[str, float]:
    """Fussell-Vesely by its first definition: P(a minimal cut set that holds the event occurs) / P(top), exactly.

    This takes far more work than `importance`, so it has its own limits. With negation it can exceed 1.

    References
    ----------
    Fussell, J. B. (1975). How to hand-calculate system reliability and safety characteristics. IEEE Trans. Reliab.
    R-24(3), 169-174.
    """
    vector = as_vector(probabilities, tree.events)
    budget = Budget(limits, "Computing importance from the cut sets")
    total = _solve(tree, top, vector, budget)[2]
    family, root = cut_set_family(tree, top, budget)
    run = run_here if len(family.high) < _MOST_ROWS_HERE else run_apart
    shares = run(partial(_cut_set_shares, family, root, vector, budget), len(family.layers), budget)
    rows = {name: row for row, name in enumerate(tree.events, FIRST_EVENT)}
    return {name: shares[rows[name]] / total for name in tree.events_under(top)}


def _solve(tree: FaultTree, top: str, vector: Floats, budget: Budget) -> tuple[Diagram, Rows, float]:
    tree.check([top])
    diagram, rows = build(*graph_of(tree, [top]), budget)
    total = float(diagram.evaluate(vector[None], rows)[0, 0])
    if total == 0:
        raise InputError(f"Importance is measured against the probability of '{top}', which is 0.")
    return diagram, rows, total


def _slopes(diagram: Diagram, root: int, vector: Floats) -> Floats:
    """Derivatives taken node by node, which keep digits that P(T|e) - P(T|not e) loses for a minor event."""
    value = diagram.evaluate(vector[None], np.arange(len(diagram.high)))[0]
    slope = np.zeros(len(value))
    slope[root] = 1
    for start, stop, source, complement in reversed(diagram.layers):
        here, high, low = slope[start:stop], diagram.high[start:stop], diagram.low[start:stop]
        np.add.at(slope, high, here * value[source])
        np.add.at(slope, low, here * (1 - value[source] if complement is None else value[complement]))
        slope[source] += here @ (value[high] - value[low])
    return slope[FIRST_EVENT : FIRST_EVENT + len(vector)]


def _cut_set_shares(family: Diagram, root: int, vector: Floats, budget: Budget) -> dict[int, float]:
    """By event's row, the probability that a cut set holding it occurs."""
    manager = manager_for(BDDManager, family, budget)
    closures = upward_closures(manager, family, budget)
    high, low, never = family.high.tolist(), family.low.tolist(), manager.false()
    tests = [manager.var(variable) for variable in reversed(range(len(family.layers)))]
    module_of = np.zeros(len(high), dtype=np.intp)  # the root of the module that a row belongs to
    module_of[root] = root
    remainders = []  # for each variable: that the rest of a cut set through it occurs, within its module
    for index, (start, stop, source, _) in reversed(list(enumerate(family.layers))):
        module = int(module_of[start])
        module_of[family.high[start:stop]] = module_of[family.low[start:stop]] = module
        module_of[source] = source
        rest = {row: closures[high[row]] for row in range(start, stop)}
        for above in range(index + 1, len(family.layers)):
            if module in rest:
                break
            for row in range(family.layers[above].start, family.layers[above].stop):
                if high[row] in rest or low[row] in rest:
                    without = rest.get(low[row], never)
                    rest[row] = tests[above].ite(rest.get(high[row], never) | without, without)
                    budget.spend(1, manager)
            budget.spend(1 + (family.layers[above].stop - family.layers[above].start) // _ROWS_IN_A_STEP)
        remainders.append((source, module, rest[module]))
    diagram, rows = redrawn(manager, family, closures, [function for _, _, function in remainders])
    chances = diagram.evaluate(vector[None], np.array(rows, dtype=np.intp))[0].tolist()
    outside = {root: 1.0}
    for (source, module, _), chance in zip(remainders, chances, strict=True):
        outside[source] = outside[module] * chance
    return {row: outside.get(row, 0.0) * own for row, own in enumerate(vector.tolist(), FIRST_EVENT)}
