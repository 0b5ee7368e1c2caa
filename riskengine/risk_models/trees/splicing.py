"""Linked trees become one tree, so that an event which they share is counted once."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from riskengine import trees
from riskengine.errors import InputError
from riskengine.risk_models.base import RiskModel
from riskengine.risk_models.bindings import ModelBinding
from riskengine.risk_models.trees.base import Tree
from riskengine.risk_models.trees.nodes import Event, Gate, HouseEvent, Node

_MOST_NAMED = 8


class Part(NamedTuple):
    model: Tree
    node: Node


@dataclass
class Spliced:
    """A model's own nodes keep their keys as names. Those of other trees are named MODEL/KEY."""

    model: Tree
    parts: dict[str, Part] = field(default_factory=dict)
    gates: dict[str, trees.Gate] = field(default_factory=dict)  # a link is a gate with one input
    events: dict[str, Event] = field(default_factory=dict)
    house_events: dict[str, bool] = field(default_factory=dict)
    broken_links: list[tuple[str, str]] = field(default_factory=list)

    @cached_property
    def tree(self) -> trees.FaultTree:
        return trees.FaultTree(self.gates, tuple(self.events), self.house_events)

    @property
    def inputs(self) -> dict[str, Event]:
        """The basic events, then the frequency if there is one: the columns of every vector."""
        frequency = self.model.frequency()
        return self.events | ({frequency.key: frequency} if frequency else {})

    def mention(self, name: str) -> str:
        if name not in self.parts:
            return f"“{name}”"
        owner, node = self.parts[name]
        return node.mention if owner is self.model else f"{node.mention} of “{owner.name}”"

    def mentions(self, names: Iterable[str]) -> str:
        names = list(names)
        more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
        return ", ".join(map(self.mention, names[:_MOST_NAMED])) + more

    def problems(self) -> list[tuple[str, str]]:
        """Each fault in the logic: the name of its node, or "", and the message."""
        in_logic = [
            (each.name, re.sub(f"'{re.escape(each.name)}'", self.mention(each.name).replace("\\", r"\\"), each.message))
            for each in self.tree.problems()
        ]
        return [*self.model.own_problems(), *self.broken_links, *in_logic]

    def unbound(self) -> list[str]:
        return [name for name, event in self.inputs.items() if event.is_unbound]

    def check(self) -> None:
        if problems := self.problems():
            raise InputError(" ".join(message for _, message in problems[:_MOST_NAMED]))


def splice(model: Tree, models: Iterable[RiskModel]) -> Spliced:
    """Follow every link from `model`. Nothing is refused here: the result lists its own problems."""
    return _Splicer(model, {each.key: each for each in models} | {model.key: model}).run()


class _Splicer:
    def __init__(self, model: Tree, models: Mapping[str, RiskModel]) -> None:
        self._spliced, self._models = Spliced(model), models
        self._nodes = {model.key: model.nodes()}
        self._names = {(model.key, key): key for key in self._nodes[model.key]}
        self._taken = set(self._names.values())
        self._pending = [(model, key) for key in reversed(model.roots())]

    def run(self) -> Spliced:
        spliced = self._spliced
        while self._pending:
            owner, key = self._pending.pop()
            name, node = self._name(owner, key), self._nodes[owner.key].get(key)
            if node is None or name in spliced.parts:
                continue
            spliced.parts[name] = Part(owner, node)
            if isinstance(node, Gate):
                inputs = tuple(self._name(owner, each) for each in node.inputs)
                spliced.gates[name] = trees.Gate(node.kind, inputs, node.k)
                self._pending += [(owner, each) for each in reversed(node.inputs)]
            elif isinstance(node, HouseEvent):
                spliced.house_events[name] = node.is_true
            elif isinstance(node, Event):
                self._add_event(name, node)
        if frequency := spliced.model.frequency():
            spliced.parts[frequency.key] = Part(spliced.model, frequency)
        return spliced

    def _add_event(self, name: str, event: Event) -> None:
        try:
            target = self._follow(event.binding) if isinstance(event.binding, ModelBinding) else None
        except InputError as error:
            self._spliced.broken_links.append((name, f"{self._spliced.mention(name)}: {error.cause}"))
            target = None
        if target:
            self._spliced.gates[name] = trees.Gate("or", (target,))
        else:
            self._spliced.events[name] = event

    def _follow(self, binding: ModelBinding) -> str | None:
        if (other := self._models.get(binding.key)) is None:
            raise InputError(f"The study has no risk model with the key “{binding.key}”.")
        if not isinstance(other, Tree) or (logic := other.logic_of(binding.output)) is None:
            return None
        key, further = logic
        if other.key not in self._nodes:
            self._nodes[other.key] = other.nodes()
        self._nodes[other.key].update(further)
        self._pending.append((other, key))
        return self._name(other, key)

    def _name(self, owner: Tree, key: str) -> str:
        if (owner.key, key) not in self._names:
            name = key if owner is self._spliced.model else f"{owner.key}/{key.strip()}"
            while name in self._taken:
                name += "′"
            self._names[owner.key, key] = name
            self._taken.add(name)
        return self._names[owner.key, key]
