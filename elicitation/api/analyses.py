"""Asking for analyses, and the documents that go into and come out of them."""

from datetime import datetime
from typing import Any, Literal

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from pydantic import Field

from elicitation import models
from elicitation.api.access import ApiRequest
from elicitation.api.errors import ApiError
from elicitation.api.reading import JSON
from elicitation.api.routing import STUDY, check_etag, operation, route
from elicitation.api.shapes import Page, Paging, Shape
from elicitation.models import Study
from elicitation.reports.downloads import csv_response
from elicitation.reports.flat_results import flat_results
from elicitation.workflow import analyses
from riskengine import StudyInput, StudyResult

State = Literal["waiting", "running", "done", "failed"]


class Analysis(Shape):
    id: int
    state: State
    round_id: int | None = Field(description="The last round that it takes in, if any.")
    is_superseded: bool
    error: str = Field(description="Why it failed, if it did.")
    engine_version: str
    created_at: datetime
    finished_at: datetime | None


class AnalysisQuery(Paging):
    state: State | None = None
    is_superseded: bool | None = None


class ResultRows(Shape):
    every_round: bool = Field(False, description="A row for each round that asked a question, not only the last.")


def current(study: Study) -> models.Analysis:
    if analysis := analyses.current_analysis(study):
        return analysis
    raise ApiError(404, "The study has no results yet. Close a round, or request an analysis.", code="no_results")


def require_done(analysis: models.Analysis) -> None:
    if analysis.is_pending:
        raise ApiError(409, f"{analysis} has not finished yet.", code="analysis_pending", headers={"Retry-After": "1"})
    if not analysis.is_done:
        raise ApiError(409, f"{analysis} failed. {analysis.error}".strip(), code="analysis_failed")


def check_results(request: ApiRequest, analysis: models.Analysis) -> None:
    """Go on only if there are results, and the caller does not have them already."""
    require_done(analysis)
    check_etag(request, analysis.pk, analysis.finished_at)


def list_analyses(request: ApiRequest, study: Study, query: AnalysisQuery) -> Page[Analysis]:
    """List the analyses, the latest first."""
    found = study.analyses.filter(**query.filters(state="state", is_superseded="is_superseded"))
    return query.page(request, found, Analysis.of)


@operation(status=202)
def request_analysis(request: ApiRequest, study: Study) -> Analysis:
    """Analyse the study as it now stands.

    Closing a round does this by itself. Ask for it after changing the method, weights or risk models.
    """
    return Analysis.of(analyses.request_analysis(study=study, actor=request.user))


def read_analysis(request: ApiRequest, study: Study, analysis: models.Analysis) -> Analysis:
    """Read an analysis's state."""
    return Analysis.of(analysis)


@operation(status=202)
def retry_analysis(request: ApiRequest, study: Study, analysis: models.Analysis) -> Analysis:
    """Try a failed analysis again."""
    analyses.retry_analysis(analysis=analysis, actor=request.user)
    return Analysis.of(study.analyses.get(pk=analysis.pk))


@operation(gives=StudyInput, has_etag=True)
def read_analysis_input(request: ApiRequest, study: Study, analysis: models.Analysis) -> HttpResponse:
    """Read an analysis's StudyInput.

    `castalia analyse` turns it into the same StudyResult offline.
    """
    check_etag(request, analysis.pk, analysis.created_at)
    return HttpResponse(analysis.input_json, content_type=JSON)


@operation(gives=StudyResult, has_etag=True)
def read_analysis_results(request: ApiRequest, study: Study, analysis: models.Analysis) -> HttpResponse:
    """Read an analysis's StudyResult."""
    check_results(request, analysis)
    return HttpResponse(analysis.result_json, content_type=JSON)


@operation(gives=StudyInput, has_etag=True)
def read_input(request: ApiRequest, study: Study) -> HttpResponse:
    """Read the current StudyInput."""
    return read_analysis_input(request, study, current(study))


@operation(gives=StudyResult, has_etag=True)
def read_results(request: ApiRequest, study: Study) -> HttpResponse:
    """Read the current StudyResult.

    Until its analysis has finished, the answer is 409 with the code `analysis_pending` and a Retry-After.
    """
    return read_analysis_results(request, study, current(study))


@operation(downloads=["text/csv"], has_etag=True)
def download_analysis_results(
    request: ApiRequest, study: Study, analysis: models.Analysis, query: ResultRows
) -> HttpResponseBase:
    """Download an analysis's results, one question a row.

    A column's name is its path in the StudyResult. Risk models' tables are among the exhibits.
    """
    check_results(request, analysis)
    parts: list[Any] = analysis.result.rounds if query.every_round else [analysis.result]
    return csv_response("results", *flat_results(question for part in parts for question in part.questions))


@operation(downloads=["text/csv"], has_etag=True)
def download_results(request: ApiRequest, study: Study, query: ResultRows) -> HttpResponseBase:
    """Download the current results, one question a row."""
    return download_analysis_results(request, study, current(study), query)


ANALYSIS = f"{STUDY}analyses/<int:analysis_id>/"
urlpatterns = [
    route(f"{STUDY}results/", "api-results", get=read_results),
    route(f"{STUDY}results.csv", "api-results-csv", get=download_results),
    route(f"{STUDY}input/", "api-input", get=read_input),
    route(f"{STUDY}analyses/", "api-analyses", get=list_analyses, post=request_analysis),
    route(ANALYSIS, "api-analysis", get=read_analysis),
    route(f"{ANALYSIS}retry/", "api-analysis-retry", post=retry_analysis),
    route(f"{ANALYSIS}results/", "api-analysis-results", get=read_analysis_results),
    route(f"{ANALYSIS}results.csv", "api-analysis-results-csv", get=download_analysis_results),
    route(f"{ANALYSIS}input/", "api-analysis-input", get=read_analysis_input),
]
