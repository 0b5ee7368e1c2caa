"""What a tree's result page shows beyond its exhibits: the numbered diagram, and the way down to the answers."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from django.urls import reverse

from elicitation.models import Analysis
from elicitation.reports.numbers import number
from elicitation.reports.risk_models.fault_tree import READINGS
from elicitation.reports.trees.charts import span_name
from elicitation.reports.trees.diagrams import MOST_PATHS_DRAWN, Box, causes_of, event_tree_diagram
from elicitation.reports.trees.outline import item_of
from elicitation.reports.trees.shared import describe_event, describe_span, spliced_in
from elicitation.reports.trees.units import measure, outcome_unit
from elicitation.web.access import StudyRequest
from elicitation.web.trees.folding import Folding
from riskengine.risk_models.event_tree import EventTree, EventTreeResult
from riskengine.risk_models.fault_tree import FaultTreeResult
from riskengine.risk_models.trees.nodes import Event
from riskengine.risk_models.trees.results import TreeResult
from riskengine.risk_models.trees.splicing import Spliced

_MOST_BEHIND = 40


def fault_tree_context(request: StudyRequest, analysis: Analysis, result: FaultTreeResult) -> dict[str, Any]:
    spliced = spliced_in(analysis, result.key)
    gates = {each.key: each for each in result.gates}
    values = {each.key: each.value for each in result.inputs} | {key: each.probability for key, each in gates.items()}
    items = {}
    for name, (_, node) in spliced.parts.items():
        gate = spliced.gates.get(name)
        item = item_of(name, node, is_link=gate is not None and isinstance(node, Event))
        caption = number(values[name]) if name in values else item.caption
        items[name] = replace(item, inputs=gate.inputs if gate else (), caption=caption)
    folding = Folding(request, items, result.top)
    name = folding.outline.node
    shown = {"gate": gates.get(name), "readings": READINGS}
    return folding.context() | shown | _common(analysis, result, spliced, name)


def event_tree_context(request: StudyRequest, analysis: Analysis, result: EventTreeResult) -> dict[str, Any]:
    spliced = spliced_in(analysis, result.key)
    tree, name = spliced.model, request.GET.get("node", "")
    assert isinstance(tree, EventTree)
    captions = {key: f"fails: {number(value)}" for key, value in result.barriers.items()}
    per_year = " per year" * (result.unit == "per_year")
    captions[tree.initiator.key] = "taken as given" if result.is_conditional else number(result.initiator) + per_year
    boxes = [
        Box(
            0,
            0,
            each.title,
            captions.get(key, ""),
            f"{request.path}?{urlencode({'node': key})}",
            is_selected=key == name,
        )
        for key, each in tree.nodes().items()
    ]
    values: Sequence[float | None] = result.paths or [None] * len(tree.paths)
    ends = [
        Box(0, 0, path.outcome, number(value) + per_year)
        for path, value in zip(tree.paths[:MOST_PATHS_DRAWN], values, strict=False)
    ]
    return _common(analysis, result, spliced, name) | {
        "diagram": event_tree_diagram(tree, boxes[0], boxes[1:], ends, *causes_of(tree, spliced)),
        "rows": boxes,
        "measure": measure(result),
        "unit": outcome_unit(result),
        "close_url": request.path,
    }


def _common(analysis: Analysis, result: TreeResult, spliced: Spliced, name: str) -> dict[str, Any]:
    under = {name, *spliced.tree.events_under(name)}
    behind = sorted((each for each in result.inputs if each.key in under), key=lambda each: not each.question)
    names, events = {each.key: each.name for each in analysis.result.risk_models}, spliced.inputs
    ids = [analysis.study_id, analysis.pk]

    def source(key: str, question: str | None) -> tuple[str, str]:
        if question:
            return f"Answers to {question}", reverse("question-result", args=[*ids, question])
        model = getattr(events[key].binding, "key", "")
        return describe_event(events[key], names), model and reverse("model-result", args=[*ids, model])

    what_if = reverse("what-if", args=[*ids, result.key])
    unscreened = analysis.result.without_exclusions.risk_models if analysis.result.without_exclusions else []
    return {
        "unscreened": next(
            (each for each in unscreened if each.key == result.key and isinstance(each, TreeResult)), None
        ),
        "span": describe_span(result.main),
        "span_name": span_name(result.main),
        "behind": [(each, *source(each.key, each.question)) for each in behind[:_MOST_BEHIND]],
        "more_behind": max(len(behind) - _MOST_BEHIND, 0),
        "what_if_url": what_if,
        "change_url": f"{what_if}?{urlencode({'start': name})}" if name in spliced.parts else "",
    }
