"""An analysis's tables and figures, as files."""

from collections.abc import Iterable
from typing import Literal

from django.http.response import HttpResponseBase
from django.urls import reverse
from pydantic import Field

from elicitation.api.access import ApiRequest
from elicitation.api.analyses import ANALYSIS, check_results, require_done
from elicitation.api.routing import operation, route
from elicitation.api.shapes import Page, Paging, Shape
from elicitation.models import Analysis, Study
from elicitation.reports import catalogue, exhibits
from elicitation.reports.downloads import exhibit_response


class Exhibit(Shape):
    name: str
    title: str
    note: str
    downloads: dict[Literal["csv", "svg", "png"], str] = Field(description="A table has CSV; a figure, SVG and PNG.")


class ExhibitQuery(Paging):
    question: str | None = Field(None, description="A question's key: only its own exhibits.")
    model: str | None = Field(None, description="A risk model's key: only its own exhibits.")


def list_exhibits(request: ApiRequest, study: Study, analysis: Analysis, query: ExhibitQuery) -> Page[Exhibit]:
    """List every table and figure that the results pages show."""
    require_done(analysis)

    def show(exhibit: exhibits.Exhibit) -> Exhibit:
        downloads = {
            suffix: request.build_absolute_uri(
                reverse(f"api-exhibit-{suffix}", args=[study.pk, analysis.pk, exhibit.name])
            )
            for suffix in (["csv"] if isinstance(exhibit, exhibits.Table) else ["svg", "png"])
        }
        return Exhibit.of(exhibit, downloads=downloads)

    return query.page(request, list(_chosen(analysis, query)), show)


@operation(downloads=["text/csv"], has_etag=True)
def download_table(request: ApiRequest, study: Study, analysis: Analysis, name: str) -> HttpResponseBase:
    """Download a table."""
    return _download(request, analysis, name, "csv")


@operation(downloads=["image/svg+xml"], has_etag=True)
def download_svg(request: ApiRequest, study: Study, analysis: Analysis, name: str) -> HttpResponseBase:
    """Download a figure as SVG."""
    return _download(request, analysis, name, "svg")


@operation(downloads=["image/png"], has_etag=True)
def download_png(request: ApiRequest, study: Study, analysis: Analysis, name: str) -> HttpResponseBase:
    """Download a figure as PNG."""
    return _download(request, analysis, name, "png")


def _download(request: ApiRequest, analysis: Analysis, name: str, file_format: str) -> HttpResponseBase:
    check_results(request, analysis)
    return exhibit_response(analysis, name, file_format)


def _chosen(analysis: Analysis, query: ExhibitQuery) -> Iterable[exhibits.Exhibit]:
    wants_all = query.question is None and query.model is None
    if wants_all:
        yield from catalogue.study_exhibits(analysis)
    for model in analysis.result.risk_models:
        if model.key == query.model:
            yield from catalogue.model_exhibits(analysis, model)
    for question in analysis.result.questions:
        if wants_all or question.key == query.question:
            yield from catalogue.question_exhibits(analysis, question)


urlpatterns = [
    route(f"{ANALYSIS}exhibits/", "api-exhibits", get=list_exhibits),
    route(f"{ANALYSIS}exhibits/<name>.csv", "api-exhibit-csv", get=download_table),
    route(f"{ANALYSIS}exhibits/<name>.svg", "api-exhibit-svg", get=download_svg),
    route(f"{ANALYSIS}exhibits/<name>.png", "api-exhibit-png", get=download_png),
]
