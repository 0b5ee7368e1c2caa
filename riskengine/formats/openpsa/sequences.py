"""MEF event trees, walked into paths over the model's gates and events."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from riskengine.formats.openpsa.document import (
    Element,
    attribute,
    contents,
    leaf,
    notes_of,
    only_child,
    place_of,
    refusal,
    truth,
    unsupported,
)
from riskengine.formats.openpsa.draft import Draft
from riskengine.formats.openpsa.expressions import Expression, Value, has_deviate
from riskengine.formats.openpsa.model import Model
from riskengine.trees import EventPath, EventTree, FaultTree, Gate
from riskengine.trees.event_trees import MOST_PATHS, Steps

MAX_INSTRUCTIONS = 1_000_000
MAX_PATH_LENGTH = 1_000
_ENDS = ("fork", "sequence", "branch")
_INSTRUCTIONS = ("collect-formula", "collect-expression", "set-house-event", "rule", "block", "event-tree")
_PARTS = ("define-functional-event", "define-sequence", "define-branch", "initial-state")
_FAILED_STATES = {"f", "fail", "fails", "failed", "failure", "no", "false"}


class _Walk(NamedTuple):
    """A path so far. `to_do` is a linked list of (element, the definitions it was reached through, the rest)."""

    to_do: tuple | None
    steps: Steps = ()
    switched: tuple[tuple[str, bool], ...] = ()
    outcome: str = ""

    def then(self, elements: list[Element], through: tuple[Element, ...]) -> "_Walk":
        to_do = self.to_do
        for element in reversed(elements):
            to_do = (element, through, to_do)
        return self._replace(to_do=to_do)


class EventTreeReader:
    """`numbers` is the model so far, for the values of expressions."""

    def __init__(self, draft: Draft, numbers: Model) -> None:
        self.outcome_labels: dict[str, str] = {}
        self._draft, self._numbers = draft, numbers
        self._parts: dict[tuple[Element | None, str, str], Element] = {}
        self._targets: dict[Element, Element] = {}
        self._collected: dict[Element, tuple[str, bool]] = {}
        self._stated: dict[tuple[Element, str, Value], str] = {}
        self._variants: dict[tuple[str, tuple[tuple[str, bool], ...]], str] = {}
        self._settings: dict[Element, tuple[str, bool]] = {}
        self._instructions = 0

    def read(self) -> dict[str, EventTree]:
        """By initiating event. A tree that nothing starts or links to goes by its own name."""
        definitions = self._draft.definitions
        trees = {name: found.element for name, found in definitions.all("event-tree").items()}
        for tree in trees.values():
            self._index(tree)
        for rule in definitions.all("rule").values():
            self._prepare(rule.element, None)
        for tree in trees.values():
            for part in contents(tree):
                self._prepare(part, tree)
        starts = {}
        for name, found in definitions.all("initiating-event").items():
            contents(found.element, ())
            if written := found.element.get("event-tree"):
                starts[name] = self._defined("event-tree", written, found.element)
        used = {*starts.values(), *self._targets.values()}
        for name, tree in trees.items():
            if tree not in used:
                starts[f"{name} (event tree)" if name in starts else name] = tree
        return {name: self._walk(tree) for name, tree in starts.items()}

    def _index(self, tree: Element) -> None:
        for part in contents(tree, _PARTS):
            key = (tree, part.tag, "" if part.tag == "initial-state" else attribute(part))
            if key in self._parts:
                raise refusal(part, f"This <{part.tag}> is already defined at {place_of(self._parts[key])}.")
            self._parts[key] = part
            self._parts.setdefault((None, *key[1:]), part)
        if (tree, "initial-state", "") not in self._parts:
            raise refusal(tree, "The event tree has no <initial-state>.")

    def _part(self, tree: Element | None, kind: str, name: str, element: Element) -> Element:
        """Sequences are shared between trees; branches and functional events are each tree's own."""
        for owner in (tree, None) if kind == "sequence" else (tree,):
            if (owner, f"define-{kind}", name) in self._parts:
                return self._parts[owner, f"define-{kind}", name]
        raise refusal(element, f"The {kind.replace('-', ' ')} '{name}' is not defined in this event tree.")

    def _defined(self, kind: str, written: str, element: Element) -> Element:
        definitions = self._draft.definitions
        return definitions.all(kind)[definitions.find(kind, written, "", element)].element

    def _prepare(self, definition: Element, tree: Element | None) -> None:
        """Check and translate every instruction once, whether or not a path reaches it."""
        if definition.tag == "define-functional-event":
            contents(definition, ())
        pending = [definition]
        while pending:
            holder = pending.pop()
            children = contents(holder)
            if holder.tag in ("initial-state", "define-branch", "path"):
                if not children or children[-1].tag not in _ENDS:
                    contents(holder, _INSTRUCTIONS + _ENDS)
                    raise refusal(holder, f"<{holder.tag}> must end in a fork, a sequence or a branch.")
                end = children.pop()
                if end.tag == "fork":
                    pending += reversed(self._prepare_fork(end, tree))
                else:
                    self._targets[end] = self._part(tree, end.tag, leaf(end), end)
            for child in children:
                if child.tag == "block":
                    pending.append(child)
                else:
                    self._prepare_instruction(child)

    def _prepare_instruction(self, element: Element) -> None:
        if element.tag in ("rule", "event-tree"):
            self._targets[element] = self._defined(element.tag, leaf(element), element)
        elif element.tag == "set-house-event":
            if element.get("direction", "forward") != "forward":
                raise refusal(element, "<set-house-event> is supported in the forward direction only.")
            name = self._draft.definitions.find("house-event", attribute(element), "", element)
            self._settings[element] = (name, truth(only_child(element, "constant")))
        elif element.tag == "collect-formula":
            formula, occurs = only_child(element, "formula"), True
            while formula.tag == "not" and len(formula) == 1:
                formula, occurs = formula[0], not occurs
            self._collected[element] = (self._draft.operand(formula, "", "path"), occurs)
        elif element.tag != "collect-expression":
            raise unsupported(element)
        elif element not in self._collected:
            self._collected[element] = (self._new_event("path-factor", element), True)

    def _prepare_fork(self, fork: Element, tree: Element | None) -> list[Element]:
        """Make a basic event of each stated probability; one event of two that are each other's complement."""
        barrier = self._part(tree, "functional-event", attribute(fork, "functional-event"), fork)
        paths = contents(fork, ("path",))
        states = [attribute(path, "state") for path in paths]
        if not paths or len(set(states)) < len(states):
            raise refusal(fork, "A fork needs at least one path, and a different state for each.")
        found = zip(states, (path.find("collect-expression") for path in paths), strict=True)
        stated = [(state, element) for state, element in found if element is not None]
        if len(stated) == len(paths) == 2:
            stated.sort(key=lambda pair: pair[0].lower() in _FAILED_STATES)
            for (_, other), (state, element) in (stated, stated[::-1]):
                if self._complements(self._value(element), self._value(other)):
                    name = self._barrier_event(barrier, state, element)
                    self._collected |= {element: (name, True), other: (name, False)}
                    return paths
        self._collected |= {element: (self._barrier_event(barrier, state, element), True) for state, element in stated}
        return paths

    def _value(self, collect: Element) -> Value:
        return self._draft.expression(only_child(collect, "expression"), "")

    def _complements(self, one: Value, other: Value) -> bool:
        if not (self._numbers.is_uncertain(one) or self._numbers.is_uncertain(other)):
            try:
                return math.isclose(1 - self._numbers.point_value(one), self._numbers.point_value(other), rel_tol=1e-12)
            except ValueError:
                return False  # The reader reports it, with its line, among the events.
        return not has_deviate(one) and other == Expression("sub", (1.0, one))

    def _barrier_event(self, barrier: Element, state: str, collect: Element) -> str:
        value = self._value(collect)
        key = (barrier, state, value)
        if key not in self._stated or has_deviate(value):
            self._stated[key] = name = self._new_event(f"{attribute(barrier)}-{state}", collect)
            if label := notes_of(barrier)[0]:
                self._draft.labels[name] = f"{label}: {state}"
        return self._stated[key]

    def _new_event(self, wanted: str, collect: Element) -> str:
        name = self._draft.new_name(wanted, collect)
        self._draft.events[name] = self._value(collect)
        return name

    def _walk(self, tree: Element) -> EventTree:
        start = contents(self._parts[tree, "initial-state", ""])
        paths = []
        for path in self._paths(_Walk(None).then(start, (tree,))):
            paths.append(path)
            if len(paths) > MOST_PATHS:
                raise refusal(tree, f"The event tree has more than the limit of {MOST_PATHS:,} paths.")
        if start[0].tag == "collect-formula" and self._collected[start[0]][1]:
            return EventTree(tuple(EventPath(path.outcome, path.steps[1:]) for path in paths), paths[0].steps[0][0])
        return EventTree(tuple(paths))

    def _paths(self, start: _Walk) -> Iterator[EventPath]:
        actions: dict[str, Callable[[_Walk, Element, tuple[Element, ...]], list[_Walk]]] = {
            "fork": lambda walk, fork, through: [walk.then(contents(path), through) for path in contents(fork)],
            "block": lambda walk, block, through: [walk.then(contents(block), through)],
            "set-house-event": self._switch,
            "collect-formula": self._collect_formula,
            "collect-expression": self._collect_expression,
        }
        walks = [start]
        while walks:
            walk = walks.pop()
            if walk.to_do is None:
                yield EventPath(walk.outcome, walk.steps)
                continue
            element, through, rest = walk.to_do
            self._spend(1, element)
            if max(len(walk.steps), len(through)) > MAX_PATH_LENGTH:
                raise refusal(element, f"A path is longer than the limit of {MAX_PATH_LENGTH:,} steps.")
            walks += reversed(actions.get(element.tag, self._enter)(walk._replace(to_do=rest), element, through))

    def _spend(self, instructions: int, element: Element) -> None:
        self._instructions += instructions
        if self._instructions > MAX_INSTRUCTIONS:
            raise refusal(element, f"The event trees unfold into more than the limit of {MAX_INSTRUCTIONS:,} steps.")

    def _enter(self, walk: _Walk, reference: Element, through: tuple[Element, ...]) -> list[_Walk]:
        target = body = self._targets[reference]
        if target in through:
            raise refusal(reference, f"The {reference.tag} '{attribute(reference)}' leads back to itself: a cycle.")
        if reference.tag == "event-tree":
            body = self._parts[target, "initial-state", ""]
        if reference.tag == "sequence":
            label, original = notes_of(target)
            walk = walk._replace(outcome=original or attribute(target))
            if label:
                self.outcome_labels[walk.outcome] = label
        return [walk.then(contents(body), (*through, target))]

    def _switch(self, walk: _Walk, element: Element, _: tuple[Element, ...]) -> list[_Walk]:
        states = dict([*walk.switched, self._settings[element]])
        changed = sorted(pair for pair in states.items() if pair[1] != self._draft.house_events[pair[0]])
        return [walk._replace(switched=tuple(changed))]

    def _collect_expression(self, walk: _Walk, element: Element, _: tuple[Element, ...]) -> list[_Walk]:
        name, occurs = self._collected[element]
        if any(name == earlier for earlier, _ in walk.steps):  # A factor met twice counts twice.
            name, occurs = self._new_event(name, element), True
        return [walk._replace(steps=(*walk.steps, (name, occurs)))]

    def _collect_formula(self, walk: _Walk, element: Element, _: tuple[Element, ...]) -> list[_Walk]:
        name, occurs = self._collected[element]
        if walk.switched and (name, walk.switched) not in self._variants:
            self._copy_switched(name, walk.switched, element)
        return [walk._replace(steps=(*walk.steps, (self._variants.get((name, walk.switched), name), occurs)))]

    def _copy_switched(self, root: str, switched: tuple[tuple[str, bool], ...], origin: Element) -> None:
        """Copy the gates that a path's house events change, since other paths still need them as they were."""
        draft, variants = self._draft, self._variants
        note = ", ".join(f"{house} {str(state).lower()}" for house, state in switched[:4])
        for house, state in switched:
            if (house, switched) not in variants:
                variants[house, switched] = copy = draft.new_name(f"{house} ({note})", origin)
                draft.house_events[copy] = state
        under = FaultTree(draft.gates, ()).gates_under([root])
        self._spend(len(under), origin)
        for name in under:
            gate = draft.gates[name]
            inputs = tuple(variants.get((used, switched), used) for used in gate.inputs)
            if (name, switched) not in variants:
                variants[name, switched] = name if inputs == gate.inputs else draft.new_name(f"{name} ({note})", origin)
                draft.gates[variants[name, switched]] = Gate(gate.kind, inputs, gate.k)
