"""What a tree's result page shows beyond its exhibits: the numbered diagram, and the way down to the answers."""

from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from django.urls import reverse

from elicitation.models import Analysis
from elicitation.reports.drawing import FORMATS
from elicitation.reports.exhibits import Table
from elicitation.reports.risk_models import MODEL_REPORTS
from elicitation.reports.risk_models.fault_tree import READINGS
from elicitation.reports.trees.charts import span_name
from elicitation.reports.trees.shared import describe_event, describe_span, spliced_in
from elicitation.reports.trees.solved import solved_boxes, solved_event_tree, solved_items
from elicitation.reports.trees.units import measure, outcome_unit
from elicitation.web.access import StudyRequest
from elicitation.web.trees.folding import Folding
from riskengine.risk_models.event_tree import EventTree, EventTreeResult
from riskengine.risk_models.fault_tree import FaultTreeResult
from riskengine.risk_models.trees.results import TreeResult
from riskengine.risk_models.trees.splicing import Spliced

_MOST_BEHIND = 40
# Tables that repeat a figure or the diagram, or that few will want.
_FOLDED = {
    "gates",
    "paths",
    "monte-carlo",
    "percentile-bounds",
    "cut-set-orders",
    "influences",
    "experts",
    "rounds",
    "alpha-cuts",
}


def fault_tree_context(request: StudyRequest, analysis: Analysis, result: FaultTreeResult) -> dict[str, Any]:
    spliced = spliced_in(analysis, result.key)
    gates = {each.key: each for each in result.gates}
    folding = Folding(request, solved_items(spliced, result), result.top)
    name = folding.outline.node
    shown = {"gate": gates.get(name), "readings": READINGS}
    return folding.context() | shown | _common(analysis, result, spliced, name)


def event_tree_context(request: StudyRequest, analysis: Analysis, result: EventTreeResult) -> dict[str, Any]:
    spliced = spliced_in(analysis, result.key)
    tree, name = spliced.model, request.GET.get("node", "")
    assert isinstance(tree, EventTree)
    boxes = {
        key: replace(box, url=f"{request.path}?{urlencode({'node': key})}", is_selected=key == name)
        for key, box in solved_boxes(tree, result).items()
    }
    return _common(analysis, result, spliced, name) | {
        "diagram": solved_event_tree(spliced, result, boxes),
        "rows": list(boxes.values()),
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
    return _arranged(analysis, result) | {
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


def _arranged(analysis: Analysis, result: Any) -> dict[str, Any]:
    """The page draws its own diagram, so the diagram's sheets are only offered as files."""
    places: dict[str, Any] = {"sheets": [], "shown": [], "folded": []}
    for each in MODEL_REPORTS[result.kind].exhibits(analysis, result):
        part = each.name.removeprefix(f"model-{result.key}-")
        if part.startswith("diagram"):
            ids = [analysis.study_id, analysis.pk, each.name]
            places["sheets"].append((each.title, {kind: reverse("exhibit", args=[*ids, kind]) for kind in FORMATS}))
        else:
            places["folded" if isinstance(each, Table) and part in _FOLDED else "shown"].append(each)
    return places
