"""The ranking, one segment's working, and a scenario before and after."""

from typing import Any

import numpy as np
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django_htmx.http import HttpResponseClientRefresh

from elicitation.models import Analysis, Study
from elicitation.reports.risk_models.segment_evaluation import knowledge, ranking, scenarios
from elicitation.web.access import StudyRequest, member_view
from elicitation.web.evaluation.editing import find_part
from elicitation.web.forms import page_of
from elicitation.web.results import finished_analysis, pending_page
from riskengine.risk_models.segment_evaluation import SegmentEvaluationResult
from riskengine.risk_models.segment_evaluation.working import segment_working

PAGE_SIZE = 50
DISAGREEING = "disagreeing"


def ranking_context(request: StudyRequest, result: SegmentEvaluationResult) -> dict[str, Any]:
    shown, wanted = request.GET.get("show", ""), request.GET.get("find", "").strip()
    page = page_of(request, _matching(result, shown, wanted), PAGE_SIZE)
    filters = [
        ("", "All", len(result.segments.id)),
        *((each.name, each.name.capitalize(), each.count) for each in reversed(result.index_classes)),
        (DISAGREEING, "Methods disagree", len(result.disagreements)),
    ]
    return {
        "strip": ranking.strip_chart(result),
        "table": ranking.segments_table(result),
        "classes": ranking.classes_table(result),
        "methods_chart": ranking.methods_chart(result),
        "comparison": scenarios.overview_table(result),
        "scenarios": [(each, scenarios.verdict(result, each)) for each in result.scenarios],
        "worst": result.index_classes[-1],
        "page": page,
        "rows": [_row(result, int(position)) for position in page],
        "filters": filters,
        "shown": shown,
        "wanted": wanted,
    }


def _matching(result: SegmentEvaluationResult, shown: str, wanted: str) -> np.ndarray:
    """Positions of the segments that pass the page's filters, worst first."""
    columns, names = result.segments, [each.name for each in result.index_classes]
    passes = np.full(len(columns.id), shown != DISAGREEING)
    passes[result.disagreements] = True
    if shown in names:
        passes = np.array(columns.index_class) == names.index(shown)
    if wanted := wanted.casefold():
        passes &= [wanted in each.casefold() for each in columns.id]
    return result.worst_first[passes[result.worst_first]]


def _row(result: SegmentEvaluationResult, at: int) -> dict[str, Any]:
    columns = result.segments
    return {
        "number": at + 1,
        "id": columns.id[at],
        "rank": int(result.ranks[at]),
        "stretch": f"{round(columns.start_km[at], 4):.10g} to {round(columns.end_km[at], 4):.10g}"
        if columns.start_km and columns.end_km
        else "",
        "index": columns.index[at],
        "class": result.index_classes[columns.index_class[at]].name,
        "score": columns.score[at],
        "score_class": result.score_classes[columns.score_class[at]].name,
    }


def _result_in(analysis: Analysis, key: str) -> SegmentEvaluationResult:
    result = find_part(analysis.result.risk_models, key)
    if not isinstance(result, SegmentEvaluationResult):
        raise Http404
    return result


@member_view
def segment(request: StudyRequest, study: Study, analysis_id: int, key: str, number: int) -> HttpResponse:
    analysis = finished_analysis(study, analysis_id)
    result = _result_in(analysis, key)
    if not 1 <= number <= len(result.segments.id):
        raise Http404
    context = {"analysis": analysis, "result": result, "row": _row(result, number - 1)}
    return render(request, "evaluation/segment.html", context | {"working": segment_working(result, number - 1)})


@member_view
def scenario(request: StudyRequest, study: Study, analysis_id: int, key: str, part: str) -> HttpResponse:
    analysis = get_object_or_404(study.analyses, pk=analysis_id)
    if request.headers.get("HX-Request") and not analysis.is_pending:
        return HttpResponseClientRefresh()
    if not analysis.is_done:
        return pending_page(request, analysis)
    result = find_part(analysis.result.risk_models, key)
    if not isinstance(result, SegmentEvaluationResult):
        return redirect("model-result", study.pk, analysis.pk, key)
    found = find_part(result.scenarios, part)
    labels = {sub.key: sub.label for sub in result.hierarchy.sub_indicators}
    model = study.risk_models.filter(key=key).first()
    context = {
        "analysis": analysis,
        "result": result,
        "scenario": found,
        "is_saved": model and any(each["key"] == part for each in model.definition.get("scenarios", ())),
        "verdict": scenarios.verdict(result, found),
        "changes": [scenarios.describe_change(change, labels) for change in found.changes],
        "exhibits": scenarios.exhibits(result, found),
    }
    return render(request, "evaluation/scenario_result.html", context)


@member_view
def basis(request: StudyRequest, study: Study, analysis_id: int, key: str) -> HttpResponse:
    analysis = finished_analysis(study, analysis_id)
    result = _result_in(analysis, key)
    context = {"analysis": analysis, "result": result, "exhibits": knowledge.exhibits(result)}
    return render(request, "evaluation/basis.html", context)
