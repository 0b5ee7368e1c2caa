"""Edits to an event tree. Each returns the changed tree and stores nothing."""

from collections.abc import Iterator, Mapping, Sequence

from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.trees.saving import UNSTOPPED, free_key
from riskengine.risk_models.event_tree import Cost, EventTree, Path, Step
from riskengine.risk_models.trees.nodes import Event
from riskengine.trees import Fork

MOST_PATHS_BY_HAND = 512


def add_barrier(tree: EventTree, label: str, *, everywhere: bool, holds: str = "", fails: str = "") -> EventTree:
    """Ask a new last barrier on every path, or only on the one where most barriers have failed."""
    barrier = Event(key=free_key("B", tree.nodes()), label=label)
    paths = tree.paths or [Path(outcome=UNSTOPPED)]
    tree = tree.model_copy(update={"barriers": [*tree.barriers, barrier], "paths": paths})
    if not everywhere:
        worst = max(reversed(range(len(paths))), key=lambda at: sum(step.fails for step in paths[at].steps))
        return split(tree, worst, barrier.key, holds=holds, fails=fails)
    if 2 * len(paths) > MOST_PATHS_BY_HAND:
        raise WorkflowError(f"That would make over {MOST_PATHS_BY_HAND} paths. Ask it only on those where it matters.")
    forks = [
        _fork(path, barrier.key, f"{path.outcome}; {label} holds", f"{path.outcome}; {label} fails")
        if path.steps
        else _fork(path, barrier.key, f"{label} holds", f"{label} fails")
        for path in paths
    ]
    return _with_paths(tree, [path for fork in forks for path in fork])


def later_barriers(tree: EventTree, path: Path) -> list[Event]:
    """Those that a path can still be split on: barriers are met in their order."""
    met = {step.barrier for step in path.steps}
    last = max((at for at, each in enumerate(tree.barriers) if each.key in met), default=-1)
    return tree.barriers[last + 1 :]


def split(tree: EventTree, at: int, key: str, *, holds: str = "", fails: str = "") -> EventTree:
    path = tree.paths[at]
    fork = _fork(path, key, holds or f"{tree.nodes()[key].title} holds", fails or path.outcome)
    return _with_paths(tree, [*tree.paths[:at], *fork, *tree.paths[at + 1 :]])


def join(tree: EventTree, at: int) -> EventTree:
    """Undo a path's last fork: it replaces every path that goes through that fork."""
    path = tree.paths[at]
    before = path.steps[:-1]
    joined = path.model_copy(update={"steps": before})
    others = [each for each in tree.paths if each is path or each.steps[: len(before)] != before]
    return _with_paths(tree, [joined if each is path else each for each in others])


def remove_barrier(tree: EventTree, key: str) -> EventTree:
    """What is left is the tree in which that barrier always fails."""
    kept = [path for path in tree.paths if Step(barrier=key, fails=False) not in path.steps]
    paths = [each.model_copy(update={"steps": [s for s in each.steps if s.barrier != key]}) for each in kept]
    barriers = [each for each in tree.barriers if each.key != key]
    return _with_paths(tree.model_copy(update={"barriers": barriers}), paths)


def move_barrier(tree: EventTree, key: str, *, earlier: bool) -> EventTree:
    """Swap a barrier with its neighbour. Each combination of holding and failing keeps its outcome."""
    barriers = list(tree.barriers)
    at = [each.key for each in barriers].index(key) - earlier
    if not 0 <= at < len(barriers) - 1:
        raise WorkflowError(f"That barrier is the {'first' if earlier else 'last'} already.")
    if (forks := tree.event_tree().forks()) is None:
        raise WorkflowError("Barriers can be moved only where every fork is between holding and failing.")
    first, second = barriers[at : at + 2]
    barriers[at : at + 2] = second, first
    paths = list(_swapped(forks, first.key, second.key))
    if len(paths) > max(MOST_PATHS_BY_HAND, len(tree.paths)):
        raise WorkflowError(f"That order would need over {MOST_PATHS_BY_HAND} paths.")
    return tree.model_copy(update={"barriers": barriers, "paths": paths})


def _swapped(forks: Fork | str, first: str, second: str) -> Iterator[Path]:
    """The paths, with `second` met before `first` wherever it follows at once."""

    def sides(node: Fork | str) -> tuple[Fork | str, Fork | str]:
        return (node.holds, node.fails) if isinstance(node, Fork) and node.barrier == second else (node, node)

    pending: list[tuple[list[Step], Fork | str]] = [([], forks)]
    while pending:
        steps, node = pending.pop()
        if isinstance(node, str):
            yield Path(steps=steps, outcome=node)
            continue
        if node.barrier == first and second in (getattr(each, "barrier", "") for each in (node.holds, node.fails)):
            pairs = zip(sides(node.holds), sides(node.fails), strict=True)
            node = Fork(second, *(holds if holds == fails else Fork(first, holds, fails) for holds, fails in pairs))
        for side, after in ((True, node.fails), (False, node.holds)):
            pending.append(([*steps, Step(barrier=node.barrier, fails=side)], after))


def set_outcome(tree: EventTree, at: int, outcome: str) -> EventTree:
    old = tree.paths[at].outcome
    if outcome not in tree.outcomes and sum(path.outcome == old for path in tree.paths) == 1:
        return rename_outcomes(tree, {old: outcome})
    changed = tree.paths[at].model_copy(update={"outcome": outcome})
    return _with_paths(tree, [*tree.paths[:at], changed, *tree.paths[at + 1 :]])


def rename_outcomes(tree: EventTree, names: Mapping[str, str]) -> EventTree:
    """Outcomes that get the same name become one."""
    paths = [path.model_copy(update={"outcome": names.get(path.outcome, path.outcome)}) for path in tree.paths]
    costs = [each.model_copy(update={"outcome": names.get(each.outcome, each.outcome)}) for each in tree.costs]
    labels = {names.get(name, name): label for name, label in tree.outcome_labels.items()}
    return tree.model_copy(update={"paths": paths, "costs": costs, "outcome_labels": labels})


def set_costs(tree: EventTree, costs: Sequence[tuple[str, float]], unit: str) -> EventTree:
    for outcome, cost in costs:
        if dict(costs)[outcome] != cost:
            raise WorkflowError(f"“{outcome}” is given two different costs.")
    listed = [Cost(outcome=outcome, cost=cost) for outcome, cost in dict(costs).items()]
    return tree.model_copy(update={"costs": listed, "cost_unit": unit})


def _fork(path: Path, key: str, holds: str, fails: str) -> list[Path]:
    sides = ((False, holds), (True, fails))
    return [Path(steps=[*path.steps, Step(barrier=key, fails=side)], outcome=name) for side, name in sides]


def _with_paths(tree: EventTree, paths: list[Path]) -> EventTree:
    outcomes = {path.outcome for path in paths}
    costs = [each for each in tree.costs if each.outcome in outcomes]
    labels = {name: label for name, label in tree.outcome_labels.items() if name in outcomes}
    return tree.model_copy(update={"paths": paths, "costs": costs, "outcome_labels": labels})
