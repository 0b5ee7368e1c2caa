"""An analysis: its progress, its results, and each question's working."""

from typing import Any

from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from elicitation.models import Analysis, Answer, Study
from elicitation.reports import catalogue
from elicitation.reports.consensus import verdict_counts
from elicitation.reports.downloads import as_attachment, exhibit_response
from elicitation.reports.questions import QUESTION_REPORTS
from elicitation.web.access import StudyRequest, facilitator_view, member_view, sees_names
from elicitation.web.forms import errors_as_messages, page_of
from elicitation.web.sheet_item import spread_of
from elicitation.workflow.analyses import current_analysis, request_analysis, retry_analysis
from riskengine.questions import AnyQuestionResult


def finished_analysis(study: Study, analysis_id: int) -> Analysis:
    return get_object_or_404(study.analyses, pk=analysis_id, state=Analysis.State.DONE)


def pending_page(request: StudyRequest, analysis: Analysis) -> HttpResponse:
    """Progress, or the cause of a failure. The page polls its own address for its progress card."""
    return render(request, "results/pending.html", {"analysis": analysis})


@member_view
def latest(request: StudyRequest, study: Study) -> HttpResponse:
    if request.method == "POST":
        with errors_as_messages(request):
            request_analysis(study=study, actor=request.user)
    if analysis := current_analysis(study):
        return redirect(analysis)
    return render(
        request, "results/none.html", {"has_models": study.risk_models.exists(), "has_earlier": study.analyses.exists()}
    )


@member_view
def history(request: StudyRequest, study: Study) -> HttpResponse:
    return render(request, "results/history.html", {"page": page_of(request, study.analyses.select_related("round"))})


@member_view
def analysis_page(request: StudyRequest, study: Study, analysis_id: int) -> HttpResponse:
    analysis = get_object_or_404(study.analyses, pk=analysis_id)
    if request.headers.get("HX-Request") and not analysis.is_pending:
        return HttpResponseClientRefresh()
    if not analysis.is_done:
        return pending_page(request, analysis)
    context = {
        "analysis": analysis,
        "methods": catalogue.methods(analysis),
        "amendments": catalogue.amendments(analysis),
        "verdicts": verdict_counts(analysis.result),
        "findings": catalogue.findings(analysis),
        "grounds": catalogue.grounds(analysis),
        "screening": catalogue.screening_exhibits(analysis),
        "process": catalogue.panel_exhibits(analysis),
    }
    return render(request, "results/analysis.html", context)


@facilitator_view
@require_POST
def retry(request: StudyRequest, study: Study, analysis_id: int) -> HttpResponse:
    analysis = get_object_or_404(study.analyses, pk=analysis_id)
    with errors_as_messages(request):
        retry_analysis(analysis=analysis, actor=request.user)
    return redirect(analysis)


@member_view
def question_result(request: StudyRequest, study: Study, analysis_id: int, key: str) -> HttpResponse:
    analysis = finished_analysis(study, analysis_id)
    result = next((each for each in analysis.result.questions if each.key == key), None)
    if result is None:
        raise Http404
    context = {
        "analysis": analysis,
        "result": result,
        "headline": QUESTION_REPORTS[result.kind].headline(result),
        "methods": QUESTION_REPORTS[result.kind].methods_for(analysis, result),
        "spread": spread_of(result),
        "exhibits": catalogue.question_exhibits(analysis, result),
    }
    return render(request, "results/question.html", context | _answers(request, analysis, result))


def _answers(request: StudyRequest, analysis: Analysis, result: AnyQuestionResult) -> dict[str, Any]:
    """A page of the answers behind a result, flagged and excluded ones first, joined to their rationales."""
    study, document = request.membership.study, analysis.input.round(result.round)
    question = analysis.input.question(result.round, result.key)
    flagged = set(result.outliers)
    excluded = {each.expert for each in document.exclusions if each.question in {None, result.key}}
    values = dict(zip(document.respondents, document.answers.get(result.key, ()), strict=False))
    page = page_of(
        request, sorted(values, key=lambda expert: (expert not in flagged and expert not in excluded, expert))
    )
    round_ = study.rounds.get(number=result.round, is_pilot=False)
    stored = Answer.objects.filter(question__round=round_, question__key=result.key, response__is_counted=True)
    answers = {
        answer.response.expert.pseudonym: answer
        for answer in stored.filter(response__expert__pseudonym__in=list(page)).select_related("response__expert")
    }
    scores = {expert.pseudonym: expert.score for expert in analysis.result.experts}
    rows = [
        {
            "pseudonym": expert,
            "name": answers[expert].response.expert.name if expert in answers and sees_names(request, study) else "",
            "score": scores[expert],
            "description": question.describe(values[expert]),
            "answer": answers.get(expert),
            "is_flagged": expert in flagged,
            "is_excluded": expert in excluded,
        }
        for expert in page
    ]
    return {"page": page, "rows": rows, "round": round_, "is_weighted": len(set(scores.values())) > 1}


@member_view
def exhibit(request: StudyRequest, study: Study, analysis_id: int, name: str, file_format: str) -> HttpResponseBase:
    response = exhibit_response(
        finished_analysis(study, analysis_id), name, file_format, narrow="narrow" in request.GET
    )
    response["Cache-Control"] = "private, no-cache"
    return response


@member_view
def document(request: StudyRequest, study: Study, analysis_id: int, name: str) -> HttpResponse:
    analysis = get_object_or_404(study.analyses, pk=analysis_id)
    if not (content := getattr(analysis, f"{name}_json")):
        raise Http404
    return HttpResponse(content, content_type="application/json", headers=as_attachment(f"study-{name}.json"))


study_patterns = [
    path("results/", latest, name="results"),
    path("results/history/", history, name="analyses"),
    path("results/<int:analysis_id>/", analysis_page, name="analysis"),
    path("results/<int:analysis_id>/retry/", retry, name="analysis-retry"),
    path("results/<int:analysis_id>/input.json", document, {"name": "input"}, name="analysis-input"),
    path("results/<int:analysis_id>/result.json", document, {"name": "result"}, name="analysis-result"),
    path("results/<int:analysis_id>/questions/<key>/", question_result, name="question-result"),
    path("results/<int:analysis_id>/exhibits/<name>.<slug:file_format>", exhibit, name="exhibit"),
]
