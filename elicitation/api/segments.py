"""The study's table of segments."""

from django.http import HttpResponse
from pydantic import Field

from elicitation.api.access import ApiRequest
from elicitation.api.imports import ImportOutcome, TableUpload, run_import
from elicitation.api.routing import STUDY, operation, route
from elicitation.api.shapes import Page, Paging, Shape
from elicitation.models import Study
from elicitation.reports.segments import segments_response
from elicitation.workflow import segments
from elicitation.workflow.segment_import import SegmentImporter
from riskengine.errors import InputError
from riskengine.formats.tables import write_csv
from riskengine.segment_table import MAX_COLUMNS, SegmentTable, split_lines

REVISION = "0 while the study has no table."


class SegmentsSummary(Shape):
    revision: int = Field(description=REVISION)
    count: int
    columns: list[str]
    warnings: list[str] = Field(description="What would stop or mislead a model that reads the table.")


class SegmentsPage(SegmentsSummary, Page[list[str]]):
    """Each result is a segment's cells, in the order of `columns`. Numbers are text, with a decimal point."""


class NewSegments(Shape):
    revision: int = Field(ge=0, le=10**9, description=f"Refused unless this is still the latest. {REVISION}")
    columns: list[str] = Field(min_length=1, max_length=MAX_COLUMNS)
    rows: list[list[str | int | float | None]] = Field(min_length=1)


def read_segments(request: ApiRequest, study: Study, query: Paging) -> SegmentsPage:
    """Read the table of segments."""
    table = segments.segment_table(study)
    lines = table.lines.lines if table else []
    page = query.page_of(request, len(lines), split_lines(lines[query.window]))
    return SegmentsPage.of(
        page,
        revision=table.revision if table else 0,
        columns=table.lines.header if table else [],
        warnings=table.warnings if table else [],
    )


def replace_segments(request: ApiRequest, study: Study, body: NewSegments) -> SegmentsSummary:
    """Replace the table of segments.

    Refusals count rows as a spreadsheet does: the first segment is row 2.
    """
    for number, row in enumerate(body.rows, start=2):
        if len(row) != len(body.columns):
            raise InputError(f"It has {len(row)} cells for {len(body.columns)} columns.", f"Segments, row {number}")
    read = SegmentTable(csv="".join(write_csv(body.columns, body.rows))).segments
    table = segments.replace_segments(study=study, actor=request.user, segments=read, revision=body.revision)
    return SegmentsSummary.of(table, count=len(table.lines.lines), columns=table.lines.header)


def import_segments(request: ApiRequest, study: Study, body: TableUpload) -> ImportOutcome:
    """Replace the table of segments by a file's.

    With the choice `revision`, it is refused unless that is still the latest.
    """
    return run_import(request, SegmentImporter(study), body)


@operation(downloads=["text/csv"])
def download_segments(request: ApiRequest, study: Study) -> HttpResponse:
    """Download the table of segments."""
    return segments_response(study)


urlpatterns = [
    route(f"{STUDY}segments/", "api-segments", get=read_segments, put=replace_segments),
    route(f"{STUDY}segments/import/", "api-segments-import", post=import_segments),
    route(f"{STUDY}segments.csv", "api-segments-csv", get=download_segments),
]
