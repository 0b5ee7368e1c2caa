"""Between Open-PSA models and a study's trees."""

from contextlib import suppress
from typing import Any

from riskengine import trees
from riskengine.documents import located
from riskengine.errors import InputError
from riskengine.formats.openpsa import Model, write_model
from riskengine.risk_models.base import Context
from riskengine.risk_models.bindings import ModelBinding, PointBinding
from riskengine.risk_models.event_tree import EventTree, Path, Step
from riskengine.risk_models.fault_tree import LINK, FaultTree
from riskengine.risk_models.trees.base import Tree
from riskengine.risk_models.trees.formulas import as_formula, expressions_of
from riskengine.risk_models.trees.nodes import Event, Gate, HouseEvent, Parameter
from riskengine.risk_models.trees.splicing import splice

_UNSAVED = "imported"


def fault_tree_of(model: Model) -> FaultTree | None:
    """All the files' gates as one tree, since they may share events. None if there is no gate."""
    tree, label = model.tree, model.labels.get
    if not tree.gates:
        return None
    used = {name for gate in tree.gates.values() for name in gate.inputs}
    barriers = {name for each in model.event_trees.values() for name in _named_by(each)}
    # A barrier with a plain number belongs to its event tree. One with a formula may share a parameter's draw.
    events = [name for name in tree.events if name in used or name not in barriers or name in model.expressions]
    with located():
        return FaultTree(
            key=_UNSAVED,
            name=model.name[:200],
            top=next(iter(model.tops), None),
            gates=[
                Gate.model_validate({"key": name, "label": label(name, ""), **vars(gate)})
                for name, gate in tree.gates.items()
            ],
            events=[_event(model, name) for name in events],
            house_events=[
                HouseEvent(key=name, label=label(name, ""), is_true=state) for name, state in tree.house_events.items()
            ],
            **_numbers(model),
        )


def event_trees_of(model: Model, fault_tree: FaultTree | None) -> list[EventTree]:
    """`fault_tree` is that of the same model, under the key that it is stored by."""
    linked = fault_tree.nodes() if fault_tree else {}

    def event(name: str) -> Event:
        if fault_tree and name in linked:
            link = ModelBinding(key=fault_tree.key, output=LINK + name)
            return Event(key=name, label=model.labels.get(name, ""), binding=link)
        return _event(model, name)

    found = []
    for name, tree in model.event_trees.items():
        barriers = dict.fromkeys(barrier for path in tree.paths for barrier, _ in path.steps)
        key = tree.initiator or "I"
        while key in barriers:
            key += "′"
        with located(f"event tree “{name}”"):
            start = event(tree.initiator) if tree.initiator else Event(key=key, label=name)
            found.append(
                EventTree(
                    key=_UNSAVED,
                    name=name[:200],
                    initiator=start.model_copy(update={"key": key}),
                    barriers=[event(each) for each in barriers],
                    paths=[
                        Path(outcome=path.outcome, steps=[Step(barrier=at, fails=fails) for at, fails in path.steps])
                        for path in tree.paths
                    ],
                    outcome_labels={each: text for each, text in model.outcome_labels.items() if each in tree.outcomes},
                    **({} if fault_tree else _numbers(model)),
                )
            )
    return found


def _named_by(tree: trees.EventTree) -> set[str | None]:
    return {tree.initiator, *(name for path in tree.paths for name, _ in path.steps)}


def _event(model: Model, name: str) -> Event:
    fields: dict[str, Any] = {"key": name, "label": model.labels.get(name, "")}
    if name in model.expressions:
        return Event(**fields, formula=as_formula(model.expressions[name]))
    value = model.tree.house_events.get(name, model.probabilities.get(name))
    return Event(**fields, binding=None if value is None else PointBinding(value=value))


def _numbers(model: Model) -> dict[str, Any]:
    parameters = [Parameter(name=name, value=as_formula(value)) for name, value in model.parameters.items()]
    return {"parameters": parameters, "mission_hours": model.mission_hours}


def export(tree: Tree, context: Context) -> bytes:
    """The tree and all that it links to, as one file. An event that has no estimate yet is left without a value."""
    spliced = splice(tree, context.study.risk_models)
    spliced.check()
    probabilities = {}
    for name, event in spliced.events.items():
        with suppress(InputError):
            if event.binding:
                probabilities[name] = event.binding.resolve(context, "probability").value
    expressions, parameters = expressions_of(spliced)
    event_tree = tree.event_tree()
    return write_model(
        Model(
            tree=spliced.tree,
            probabilities=probabilities,
            expressions=expressions,
            parameters=parameters,
            event_trees={tree.name: event_tree} if event_tree else {},
            labels={name: part.node.label for name, part in spliced.parts.items()},
            outcome_labels=getattr(tree, "outcome_labels", {}),
            name=f"{tree.name} logic" if event_tree else tree.name,
        )
    )
