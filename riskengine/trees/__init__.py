"""Fault trees and event trees, solved exactly by binary decision diagram.

>>> tree = FaultTree({"top": Gate("and", ("pump", "valve"))}, events=("pump", "valve"))
>>> compile_tree(tree).evaluate({"pump": 0.5, "valve": 0.25})
{'top': 0.125}
"""

from riskengine.trees.bounds import Bounds
from riskengine.trees.compiled import CompiledTree, compile_tree
from riskengine.trees.cut_sets import CutSets, minimal_cut_sets
from riskengine.trees.event_trees import EventPath, EventTree, Fork, compile_event_tree
from riskengine.trees.importance import Importance, cut_set_importance, importance
from riskengine.trees.limits import Limits, TooLargeError
from riskengine.trees.min_max import min_max, min_max_bounds
from riskengine.trees.sampling import Summary, monte_carlo, summarise
from riskengine.trees.structure import FaultTree, Gate

__all__ = [
    "Bounds",
    "CompiledTree",
    "CutSets",
    "EventPath",
    "EventTree",
    "FaultTree",
    "Fork",
    "Gate",
    "Importance",
    "Limits",
    "Summary",
    "TooLargeError",
    "compile_event_tree",
    "compile_tree",
    "cut_set_importance",
    "importance",
    "min_max",
    "min_max_bounds",
    "minimal_cut_sets",
    "monte_carlo",
    "summarise",
]
