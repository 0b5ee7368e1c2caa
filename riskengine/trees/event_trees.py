"""Event trees, solved on one diagram with their fault trees so that shared events stay shared."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count, pairwise

from riskengine.errors import InputError
from riskengine.trees.compiled import CompiledTree
from riskengine.trees.limits import DEFAULT_LIMITS, Limits
from riskengine.trees.structure import FaultTree, Gate

Steps = tuple[tuple[str, bool], ...]
MOST_PATHS = 20_000


@dataclass(frozen=True)
class Fork:
    """`barrier` names the gate or event that is its failure. Each side is the next fork, or an outcome's name."""

    barrier: str
    holds: "Fork | str"
    fails: "Fork | str"


@dataclass(frozen=True)
class EventPath:
    """One way to an outcome. Each step names a gate or event, and says whether it occurs (the barrier fails)."""

    outcome: str
    steps: Steps


@dataclass(frozen=True)
class EventTree:
    """Paths to outcomes; those that end in the same outcome are added.

    Without an `initiator`, outcomes are conditional on the initiating event: multiply by its frequency. With one (a
    gate or event, which makes a bow-tie), each is the probability that the initiator occurs and leads to that outcome.
    """

    paths: tuple[EventPath, ...]
    initiator: str | None = None

    @classmethod
    def from_forks(cls, root: Fork | str, initiator: str | None = None) -> "EventTree":
        paths: list[EventPath] = []
        stack: list[tuple[Fork | str, Steps]] = [(root, ())]
        while stack:
            at, steps = stack.pop()
            if isinstance(at, Fork):
                stack += [(at.fails, (*steps, (at.barrier, True))), (at.holds, (*steps, (at.barrier, False)))]
            else:
                paths.append(EventPath(at, steps))
            if len(paths) > MOST_PATHS:
                raise InputError(f"The event tree has more than the limit of {MOST_PATHS:,} paths.")
        return cls(tuple(paths), initiator)

    @property
    def outcomes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(path.outcome for path in self.paths))

    def forks(self) -> Fork | str | None:
        """The paths as two-way forks, or None if they are not: an imported tree may fork three ways, or leave gaps."""
        ends: dict[Steps, Fork | str] = {path.steps: path.outcome for path in self.paths}
        if len(ends) < len(self.paths):
            return None
        for depth in range(max(map(len, ends), default=0), 0, -1):
            for *before, (barrier, _) in [steps for steps in ends if len(steps) == depth and steps[-1][1]]:
                holds, fails = (*before, (barrier, False)), (*before, (barrier, True))
                if holds not in ends or tuple(before) in ends:
                    return None
                ends[tuple(before)] = Fork(barrier, ends.pop(holds), ends.pop(fails))
        return ends.get(()) if len(ends) == 1 else None


def compile_event_tree(
    event_tree: EventTree, tree: FaultTree, *, by_path: bool = False, limits: Limits = DEFAULT_LIMITS
) -> CompiledTree:
    """Prepare each outcome's exact probability, or with `by_path` each path's, named "0", "1" and so on.

    `tree` defines the barriers and the initiator; a barrier with a stated probability is one of its basic events.

    References
    ----------
    Andrews, J. D. and Dunnett, S. J. (2000). Event-tree analysis using binary decision diagrams. IEEE Trans. Reliab.
    49(2), 230-238.
    """
    if not event_tree.paths:
        raise InputError("The event tree has no paths.")
    start: Steps = () if event_tree.initiator is None else ((event_tree.initiator, True),)
    tree.check(name for steps in (start, *(path.steps for path in event_tree.paths)) for name, _ in steps)
    free_names = (name for number in count() if (name := f"path {number}") not in tree.names)
    gates, certain = dict(tree.gates), next(free_names)
    added: dict[Gate, str] = {}

    def add(kind: str, *inputs: str) -> str:
        gate = Gate(kind, inputs)
        if gate not in added:
            added[gate] = next(free_names)
            gates[added[gate]] = gate
        return added[gate]

    def follow(steps: Steps) -> str:
        return add("and", certain, *(name if occurs else add("not", name) for name, occurs in start + steps))

    grouped: dict[str, list[Steps]] = {}
    for number, path in enumerate(event_tree.paths):
        grouped.setdefault(str(number) if by_path else path.outcome, []).append(path.steps)
    sums = {}
    for outcome, paths in grouped.items():
        terms = [follow(steps) for steps in _merge_siblings(paths)]
        sums[outcome] = [add("or", *terms)] if exclusive(paths) else terms
    return CompiledTree(replace(tree, gates=gates, house_events={**tree.house_events, certain: True}), sums, limits)


def _merge_siblings(paths: Sequence[Steps]) -> list[Steps]:
    """Drop a last barrier that makes no difference to the outcome, so that its events do not seem to act both ways."""
    merged: list[Steps] = []
    for steps in sorted(paths):
        while steps and merged and merged[-1] == (*steps[:-1], (steps[-1][0], not steps[-1][1])):
            steps = merged.pop()[:-1]
        merged.append(steps)
    return merged


def exclusive(paths: Sequence[Steps]) -> bool:
    """Whether any two paths part at a barrier that fails on one and holds on the other."""
    ordered = sorted(paths)
    for one, other in pairwise(ordered):
        parting = next(((a, b) for a, b in zip(one, other, strict=False) if a != b), None)
        if parting is None or parting[0][0] != parting[1][0]:
            return False
    return True
