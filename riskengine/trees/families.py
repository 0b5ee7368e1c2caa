"""All the minimal cut sets of a gate, held as a zero-suppressed diagram and never listed."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np
from oxidd.bdd import BDDFunction, BDDManager
from oxidd.zbdd import ZBDDManager

from riskengine.trees.attempt import cache_for
from riskengine.trees.build import build
from riskengine.trees.diagram import Diagram, Layer, export
from riskengine.trees.graph import FIRST_EVENT, graph_of
from riskengine.trees.limits import Budget
from riskengine.trees.native import run_apart, run_here
from riskengine.trees.structure import FaultTree
from riskengine.trees.subsumption import minimal_family

Result = TypeVar("Result")
_ROWS_BETWEEN_CHECKS = 256
_MOST_ROWS_HERE = 30_000


def cut_set_family(tree: FaultTree, top: str, budget: Budget) -> tuple[Diagram, int]:
    """A diagram whose paths to true are the minimal cut sets, and its root. A module's row stands for its own sets.

    References
    ----------
    Rauzy, A. (1993). New algorithms for fault trees analysis. Reliab. Eng. Syst. Saf. 40(3), 203-211.
    """
    tree.check([top])
    graph, roots = graph_of(tree, [top])
    diagram, rows = build(graph, roots, budget)
    run = run_here if len(diagram.high) < _MOST_ROWS_HERE else run_apart
    work = partial(_minimal if graph.is_coherent(roots) else minimal_family, diagram, int(rows[0]), budget)
    return run(work, len(diagram.layers), budget)


def manager_for(kind: Callable[[int, int, int], Result], diagram: Diagram, budget: Budget) -> Result:
    """A manager with one variable for each layer, the first layer's deepest."""
    if budget.limits.nodes < 2 * len(diagram.layers):
        raise budget.out_of_nodes()  # OxiDD aborts the process if it has no room for the variables themselves.
    manager: Any = kind(budget.room, cache_for(min(64 * len(diagram.high), budget.limits.nodes)), 1)
    manager.add_vars(len(diagram.layers))
    return manager


def nodes_of(manager: Any, diagram: Diagram, budget: Budget) -> Iterator[tuple[int, Iterator[tuple[int, int]]]]:
    """Bottom up, in short runs: a variable, and the high and low rows of nodes that test it."""
    for index, layer in enumerate(diagram.layers):
        for start in range(layer.start, layer.stop, _ROWS_BETWEEN_CHECKS):
            run = slice(start, min(start + _ROWS_BETWEEN_CHECKS, layer.stop))
            pairs = zip(diagram.high[run].tolist(), diagram.low[run].tolist(), strict=True)
            yield len(diagram.layers) - 1 - index, pairs
            budget.spend(run.stop - run.start, manager)


def upward_closures(manager: BDDManager, diagram: Diagram, budget: Budget) -> list[BDDFunction]:
    """For each row, the function that is true once the events on some path from it to true have all occurred."""
    made = [manager.false(), manager.true()] + [manager.false()] * diagram.event_count
    for variable, pairs in nodes_of(manager, diagram, budget):
        test = manager.var(variable)
        made += [test.ite(made[high] | made[low], made[low]) for high, low in pairs]
    return made


def redrawn(manager: Any, diagram: Diagram, made: Sequence[Any], wanted: Sequence[Any]) -> tuple[Diagram, list[int]]:
    """The diagram of `wanted`, over the variables of `diagram`. `made` gives what each module's row has become."""
    first_node = FIRST_EVENT + diagram.event_count
    modules = [layer.source for layer in diagram.layers if layer.source >= first_node]
    high, low, runs, rows = export(manager, [*wanted, *(made[row] for row in modules)], first_node)
    moved = dict(zip(modules, rows[len(wanted) :].tolist(), strict=True))
    sources = [moved.get(layer.source, layer.source) for layer in reversed(diagram.layers)]
    layers = [Layer(start, stop, sources[variable]) for start, stop, variable in runs]
    return Diagram(diagram.event_count, high, low, layers), rows[: len(wanted)].tolist()


def _minimal(diagram: Diagram, root: int, budget: Budget) -> tuple[Diagram, int]:
    manager = manager_for(ZBDDManager, diagram, budget)
    made = [manager.empty(), manager.base()] + [manager.empty()] * diagram.event_count
    for variable, pairs in nodes_of(manager, diagram, budget):
        test = manager.singleton(variable)
        # In a coherent function, a minimal set of the high side that contains one of the low side is equal to it.
        made += [test.make_node(made[low].imp_strict(made[high]), made[low]) for high, low in pairs]
    family, rows = redrawn(manager, diagram, made, [made[root]])
    family, (row,) = family.under(np.array(rows))
    return family, int(row)
