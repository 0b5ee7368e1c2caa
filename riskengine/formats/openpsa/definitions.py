"""Everything that the files define, and which definition a name refers to."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from riskengine.formats.openpsa.document import (
    NOTES,
    Element,
    attribute,
    children_of,
    contents,
    notes_of,
    only_child,
    place_of,
    refusal,
)

EVENT_KINDS = ("gate", "basic-event", "house-event")
_DATA = {"define-basic-event", "define-house-event", "define-parameter"}
_IN_FAULT_TREE = {*_DATA, "define-gate", "define-component", "define-CCF-group"}
_CONTAINERS = {
    "opsa-mef": {
        *_IN_FAULT_TREE - {"define-component"},
        *("define-fault-tree", "model-data", "define-event-tree", "define-initiating-event", "define-rule"),
    },
    "model-data": _DATA,
    "define-fault-tree": _IN_FAULT_TREE,
    "define-component": _IN_FAULT_TREE,
}
_KIND_DEFINED_BY = {tag: tag.removeprefix("define-") for tag in _CONTAINERS["opsa-mef"] - _CONTAINERS.keys()}


@dataclass(slots=True)
class Definition:
    """`name` is the model's: dotted if private. `scope` is the dotted path of the container, with a final dot."""

    name: str
    element: Element
    scope: str
    label: str
    contents: list[Element]

    def only_child(self, what: str) -> Element:
        return self.contents[0] if len(self.contents) == 1 else only_child(self.element, what)


class Definitions:
    def __init__(self, roots: Iterable[Element]) -> None:
        self.events: dict[str, Definition] = {}
        self.members: set[str] = set()
        self.fault_trees: list[str] = []
        self._by_kind: dict[str, dict[str, Definition]] = defaultdict(dict)
        self._references: dict[str, dict[str, str]] = defaultdict(dict)
        self._event_references = {kind: self._references[kind] for kind in EVENT_KINDS}
        self._is_all_public = True
        for root in roots:
            self._collect(root, "", private=False)

    def all(self, kind: str) -> dict[str, Definition]:
        return self._by_kind[kind]

    def plain_inputs(self, formula: Element) -> tuple[str, ...] | None:
        """The names of a formula's inputs, if all are sound references to public events, as they mostly are."""
        if not self._is_all_public:
            return None
        references, names = self._event_references, []
        try:
            for child in children_of(formula):
                if len(child):
                    return None
                names.append(references[child.tag][child.get("name") or ""])
        except KeyError:
            return None
        return tuple(names)

    def find(self, kind: str, written: str, scope: str, element: Element) -> str:
        """A name means the definition in the same container, or else the public one or the one with that path."""
        if self._is_all_public and (name := self._references[kind].get(written)):
            return name
        kinds = EVENT_KINDS if kind == "event" else (kind,)
        for candidate in ("." + scope + written, written, "." + written):
            for possible in kinds:
                if name := self._references[possible].get(candidate):
                    return name
        if kind in EVENT_KINDS and written in self.events:
            raise refusal(element, f"'{written}' is used as a {_words(kind)}, but is not defined as one.")
        raise refusal(element, f"The {_words(kind)} '{written}' is not defined. Is one of the model's files missing?")

    def _collect(self, container: Element, scope: str, *, private: bool) -> None:
        for element in contents(container, _CONTAINERS[container.tag]):
            tag, role = element.tag, element.get("role")
            if role is None:
                hidden = private
            elif role in ("public", "private"):
                hidden = role == "private"
            else:
                raise refusal(element, f"The role '{role}' is neither public nor private.")
            if tag in _KIND_DEFINED_BY:
                self._define(_KIND_DEFINED_BY[tag], element, scope, hidden)
            elif tag == "model-data":
                self._collect(element, "", private=False)
            else:
                self.fault_trees.append(notes_of(element)[1] or attribute(element))
                self._collect(element, f"{scope}{attribute(element)}.", private=hidden)
            if tag == "define-CCF-group":
                for member in element.iterfind("members/basic-event"):
                    self.members.add(self._define("basic-event", member, scope, hidden))

    def _define(self, kind: str, element: Element, scope: str, private: bool) -> str:
        written = attribute(element)
        label, original, children = "", None, children_of(element)
        for child in children:
            if child.tag in NOTES:
                (label, original), children = notes_of(element), contents(element)
                break
        name = original or (scope + written if private else written)
        of_kind, references = self._by_kind[kind], self._references[kind]
        rivals = self.events if kind in EVENT_KINDS else of_kind
        path, public = f".{scope}{written}", not (private and scope)
        clash = name if name in rivals else references.get(path) or (public and references.get(written))
        if clash:
            raise refusal(element, f"'{written}' is already defined at {place_of(rivals[clash].element)}.")
        rivals[name] = of_kind[name] = Definition(name, element, scope, label, children)
        references[path] = name
        if public:
            references[written] = name
        else:
            self._is_all_public = False
        return name


def _words(kind: str) -> str:
    return kind.replace("-", " ")
