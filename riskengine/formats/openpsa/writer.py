"""From a `Model` to one MEF file, in the forms that SCRAM 0.16 accepts."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import count

from lxml import etree
from lxml.etree import SubElement

from riskengine.errors import InputError
from riskengine.formats.openpsa.document import ORIGINAL_NAME, Element
from riskengine.formats.openpsa.expressions import (
    HOURS_IN_A_YEAR,
    MISSION_TIME,
    PARAMETER,
    Evaluator,
    Expression,
    Value,
)
from riskengine.formats.openpsa.model import Model
from riskengine.trees import EventPath, EventTree, Gate
from riskengine.trees.event_trees import exclusive

MAX_FORKS_ON_A_PATH = 120  # Each takes two of the 256 levels that XML parsers allow.
_IDENTIFIER = re.compile(r"[A-Za-z_]\w*(-\w+)*", re.ASCII)
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


class _Names:
    """Distinct MEF identifiers for any names. A name that is already one keeps it."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        names = list(dict.fromkeys(names))
        self._given = {name: name for name in names if _IDENTIFIER.fullmatch(name)}
        self._taken = set(self._given)
        self._suffixes = count(2)
        self._given |= {name: self.new(name) for name in names if name not in self._given}

    def __getitem__(self, name: str) -> str:
        return self._given[name]

    def new(self, wanted: str) -> str:
        plain = unicodedata.normalize("NFKD", wanted).encode("ascii", "ignore").decode()
        name = stem = re.sub(r"^(?=\d|$)", "_", "-".join(re.findall(r"\w+", plain))[:80].rstrip("-"))
        while name in self._taken:
            name = f"{stem}-{next(self._suffixes)}"
        self._taken.add(name)
        return name


def write_model(model: Model) -> bytes:
    """An event's expression is written in preference to its probability; with neither, it is left without a value."""
    event_trees = model.event_trees.values()
    steps = [name for tree in event_trees for path in tree.paths for name, _ in path.steps]
    model.tree.check([*steps, *(tree.initiator for tree in event_trees if tree.initiator is not None)])
    return _Writer(model).write()


class _Writer:
    def __init__(self, model: Model) -> None:
        self._model, tree = model, model.tree
        self._kinds = (
            dict.fromkeys(tree.gates, "gate")
            | dict.fromkeys(tree.events, "basic-event")
            | dict.fromkeys(tree.house_events, "house-event")
        )
        self._names, self._parameters = _Names(self._kinds), _Names(model.parameters)
        self._outcomes = _Names(outcome for tree in model.event_trees.values() for outcome in tree.outcomes)
        self._sequences_written: set[str] = set()
        self._root = etree.Element("opsa-mef")

    def write(self) -> bytes:
        model = self._model
        titles = _Names(model.event_trees)
        for name, event_tree in model.event_trees.items():
            _define(self._root, "initiating-event", titles[name], name).set("event-tree", titles[name])
            self._event_tree(name, event_tree, SubElement(self._root, "define-event-tree", name=titles[name]))
        if model.tree.gates:
            container = _define(self._root, "fault-tree", _Names([model.name])[model.name], model.name)
            for name, gate in model.tree.gates.items():
                self._formula(self._define(container, name), gate, container)
        self._data(SubElement(self._root, "model-data"))
        return etree.tostring(self._root, xml_declaration=True, encoding="UTF-8", pretty_print=True)

    def _define(self, parent: Element, name: str) -> Element:
        return _define(parent, self._kinds[name], self._names[name], name, self._model.labels.get(name, ""))

    def _refer(self, parent: Element, name: str) -> None:
        SubElement(parent, self._kinds[name], name=self._names[name])

    def _formula(self, definition: Element, gate: Gate, container: Element) -> None:
        """SCRAM wants distinct inputs, at least two of them, exactly two for XOR, and 1 < k < n."""
        kind, inputs = gate.kind, list(dict.fromkeys(gate.inputs))
        if kind == "atleast" and gate.k in (1, len(inputs)):
            kind = "or" if gate.k == 1 else "and"
        formula = definition if len(inputs) == 1 and kind != "not" else SubElement(definition, kind)
        if kind == "atleast":
            formula.set("min", str(gate.k))
        while kind == "xor" and len(inputs) > 2:
            rest = self._names.new(f"{definition.get('name')}-rest")
            self._refer(formula, inputs.pop(0))
            SubElement(formula, "gate", name=rest)
            formula = SubElement(SubElement(container, "define-gate", name=rest), "xor")
        for name in inputs:
            self._refer(formula, name)

    def _data(self, data: Element) -> None:
        model = self._model
        points = Evaluator(model.parameters, model.mission_hours)
        for name in model.tree.events:
            definition = self._define(data, name)
            if (value := self._value_of(name)) is not None:
                points.probability(value, f"event '{name}'")
                self._expression(definition, value)
        for name, state in model.tree.house_events.items():
            SubElement(self._define(data, name), "constant", value="true" if state else "false")
        for name, value in model.parameters.items():
            self._expression(_define(data, PARAMETER, self._parameters[name], name), value)

    def _value_of(self, event: str) -> Value | None:
        return self._model.expressions.get(event, self._model.probabilities.get(event))

    def _expression(self, parent: Element, value: Value) -> None:
        if value == Expression(MISSION_TIME) and self._model.mission_hours != HOURS_IN_A_YEAR:
            value = self._model.mission_hours  # The file has no place for it, and its reader would assume a year.
        if not isinstance(value, Expression):
            SubElement(parent, "float", value=repr(float(value)))
        elif value.operator == PARAMETER:
            if value.name not in self._model.parameters:
                raise InputError(f"The parameter '{value.name}' is not defined.")
            SubElement(parent, PARAMETER, name=self._parameters[value.name])
        else:
            element = SubElement(parent, value.operator)
            for argument in value.arguments:
                self._expression(element, argument)

    def _event_tree(self, name: str, tree: EventTree, element: Element) -> None:
        if not tree.paths or max(len(path.steps) for path in tree.paths) > MAX_FORKS_ON_A_PATH:
            raise InputError(f"It must have paths, of at most {MAX_FORKS_ON_A_PATH} steps.", f"event tree '{name}'")
        # Functional events must come in one order on every path, so there is one for each depth.
        columns, stages = _Names(), []
        for depth in range(max(1, *(len(path.steps) for path in tree.paths)) + 1):
            barriers = {path.steps[depth][0] for path in tree.paths if len(path.steps) > depth}
            stages.append(columns.new(barriers.pop() if len(barriers) == 1 else f"Stage {depth + 1}"))
        start = etree.Element("initial-state")
        as_numbers = self._needs_adding(tree)
        if tree.initiator is not None:
            self._collect(start, tree.initiator, True, as_numbers)
        self._fork(start, tree.paths, stages, as_numbers)
        used = {fork.get("functional-event") for fork in start.iter("fork")}
        for stage in stages:
            if stage in used:
                SubElement(element, "define-functional-event", name=stage)
        for outcome in tree.outcomes:
            if outcome not in self._sequences_written:
                self._sequences_written.add(outcome)
                label = self._model.outcome_labels.get(outcome, "")
                _define(element, "sequence", self._outcomes[outcome], outcome, label)
        element.append(start)

    def _needs_adding(self, tree: EventTree) -> bool:
        """SCRAM adds paths of numbers but unites paths of formulas, so overlapping paths must be written as numbers."""
        if exclusive([path.steps for path in tree.paths]):
            return False
        start = [] if tree.initiator is None else [tree.initiator]
        paths = ([*start, *(name for name, _ in path.steps)] for path in tree.paths)
        return all(len(set(names)) == len(names) and None not in map(self._value_of, names) for names in paths)

    def _fork(self, parent: Element, paths: Sequence[EventPath], stages: Sequence[str], as_numbers: bool) -> None:
        if len(paths) == 1 and not paths[0].steps:
            SubElement(parent, "sequence", name=self._outcomes[paths[0].outcome])
            return
        fork, states = SubElement(parent, "fork", {"functional-event": stages[0]}), _Names()
        onward: dict[tuple[str, bool], list[EventPath]] = {}
        for path in paths:
            if path.steps:
                onward.setdefault(path.steps[0], []).append(EventPath(path.outcome, path.steps[1:]))
            else:
                self._fork(SubElement(fork, "path", state=states.new("bypass")), [path], stages, as_numbers)
        for (name, occurs), rest in onward.items():
            branch = SubElement(fork, "path", state=states.new("failure" if occurs else "success"))
            self._collect(branch, name, occurs, as_numbers)
            self._fork(branch, rest, stages[1:], as_numbers)

    def _collect(self, parent: Element, name: str, occurs: bool, as_numbers: bool) -> None:
        if as_numbers and (value := self._value_of(name)) is not None:
            factor = value if occurs else Expression("sub", (1.0, value))
            self._expression(SubElement(parent, "collect-expression"), factor)
        else:
            collect = SubElement(parent, "collect-formula")
            self._refer(collect if occurs else SubElement(collect, "not"), name)


def _define(parent: Element, kind: str, identifier: str, name: str, label: str = "") -> Element:
    element = SubElement(parent, f"define-{kind}", name=identifier)
    if label := " ".join(_NOT_XML.sub(" ", label).split()):
        SubElement(element, "label").text = label
    if identifier != name and name.strip() and not _NOT_XML.search(name):
        SubElement(SubElement(element, "attributes"), "attribute", name=ORIGINAL_NAME, value=name)
    return element
