"""The table of segments as a download."""

from django.http import Http404, HttpResponse

from elicitation.models import Study
from elicitation.reports.downloads import as_attachment
from elicitation.workflow.segments import segment_table


def segments_response(study: Study) -> HttpResponse:
    """The stored text is already safe to open in a spreadsheet."""
    if (table := segment_table(study)) is None:
        raise Http404
    headers = as_attachment("segments.csv")
    return HttpResponse(f"\ufeff{table.csv}", content_type="text/csv; charset=utf-8", headers=headers)
