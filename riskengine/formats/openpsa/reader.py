"""From MEF files to a `Model`."""

import math
from collections.abc import Iterable

from riskengine.errors import InputError
from riskengine.formats.openpsa.common_cause import expand_group
from riskengine.formats.openpsa.definitions import Definitions
from riskengine.formats.openpsa.document import MAX_BYTES, parse, place_of, refusal, truth
from riskengine.formats.openpsa.draft import Draft
from riskengine.formats.openpsa.expressions import HOURS_IN_A_YEAR, Evaluator, Expression
from riskengine.formats.openpsa.model import Model
from riskengine.formats.openpsa.sequences import EventTreeReader
from riskengine.trees import FaultTree


def read_model(files: Iterable[tuple[str, bytes]], *, mission_hours: float = HOURS_IN_A_YEAR) -> Model:
    """Read (name, content) files as one model. MEF leaves the mission time to whoever solves it."""
    files = list(files)
    if not 0 <= mission_hours < math.inf:
        raise InputError("The mission time must be a number of hours, 0 or more.")
    names = ", ".join(name for name, _ in files)
    if sum(len(content) for _, content in files) > MAX_BYTES:
        raise InputError(f"The model is larger than the limit of {MAX_BYTES // 2**20} MB.", names)
    definitions = Definitions([parse(name, content) for name, content in files])
    draft = _read_definitions(definitions)
    group_numbers = [pair for group in definitions.all("CCF-group").values() for pair in expand_group(group, draft)]
    places = {name: place_of(element) for name, element in draft.parameter_origins.items()}
    points = Evaluator(draft.parameters, mission_hours, places=places)
    for value, element in group_numbers:
        points.probability(value, place_of(element))
    tops = tuple(name for name in FaultTree(draft.gates, ()).tops if name not in definitions.members)
    sequences = EventTreeReader(
        draft, Model(FaultTree({}, ()), parameters=draft.parameters, mission_hours=mission_hours)
    )
    event_trees = sequences.read()
    tree = FaultTree(draft.gates, tuple(draft.events), draft.house_events)
    for problem in tree.problems():
        raise refusal(draft.origins[problem.name], problem.message)
    if not (tree.gates or event_trees):
        raise InputError("There is no gate or event tree here. Is one of the model's files missing?", names)
    return Model(
        tree=tree,
        probabilities=_probabilities(draft, points),
        expressions={name: value for name, value in draft.events.items() if isinstance(value, Expression)},
        parameters=draft.parameters,
        event_trees=event_trees,
        labels=draft.labels,
        outcome_labels=sequences.outcome_labels,
        tops=tops,
        name=next(iter([*definitions.fault_trees, *event_trees]), "Model"),
        mission_hours=mission_hours,
    )


def _read_definitions(definitions: Definitions) -> Draft:
    draft = Draft(definitions)
    for name, found in definitions.all("parameter").items():
        draft.parameters[name] = draft.expression(found.only_child("expression"), found.scope)
    for name, found in definitions.all("house-event").items():
        draft.house_events[name] = bool(found.contents) and truth(found.only_child("constant"))
    for name, found in definitions.all("basic-event").items():
        if name not in definitions.members:
            stated = found.contents
            draft.events[name] = draft.expression(found.only_child("expression"), found.scope) if stated else None
    for name, found in definitions.all("gate").items():
        draft.gates[name] = draft.gate(found.only_child("formula"), found.scope, name)
    return draft


def _probabilities(draft: Draft, points: Evaluator) -> dict[str, float]:
    found = {}
    for name, value in draft.events.items():
        try:
            if value is not None:
                found[name] = points.probability(value, "")
        except InputError as error:
            raise InputError(error.cause, f"{place_of(draft.origins[name])}, event '{name}'") from None
    return found
