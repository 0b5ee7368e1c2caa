"""Exhibits as HTTP responses, for the pages and the API alike."""

from collections.abc import Iterable, Sequence

from django.core.cache import cache
from django.http import Http404, HttpResponse, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from elicitation.models import Analysis, Attachment, Study
from elicitation.reports import drawing
from elicitation.reports.catalogue import find_exhibit
from elicitation.reports.exhibits import Chart, Table
from riskengine.formats.tables import write_csv

FIGURE_SECONDS = 3600


def as_attachment(filename: str) -> dict[str, str]:
    printable = "".join(filter(str.isprintable, filename))
    return {"Content-Disposition": content_disposition_header(True, printable) or "attachment"}


def attachment_response(attachment: Attachment) -> HttpResponse:
    response = HttpResponse(bytes(attachment.content), content_type=attachment.content_type)
    response["Content-Disposition"] = content_disposition_header(not attachment.is_image, attachment.name) or "inline"
    return response


def csv_response(name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> StreamingHttpResponse:
    return StreamingHttpResponse(
        write_csv(header, rows, bom=True), content_type="text/csv; charset=utf-8", headers=as_attachment(f"{name}.csv")
    )


def figure_response(image: bytes, file_format: str) -> HttpResponse:
    response = HttpResponse(image, content_type=drawing.FORMATS[file_format])
    # Matplotlib styles its SVG inline. Opened by itself, the file may do that and nothing else.
    response["Content-Security-Policy"] = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox"
    return response


def exhibit_response(analysis: Analysis, name: str, file_format: str, *, narrow: bool = False) -> HttpResponseBase:
    """A table as CSV, or a figure as SVG or PNG. An analysis never changes, so a figure is drawn once."""
    if not analysis.is_done:
        raise Http404
    image = cache.get(_cache_key(analysis, name, file_format, narrow))
    if image is None:
        exhibit = find_exhibit(analysis, name)
        if isinstance(exhibit, Table) and file_format == "csv":
            return csv_response(name, exhibit.header, exhibit.rows())
        if not (isinstance(exhibit, Chart) and file_format in drawing.FORMATS):
            raise Http404
        image = drawn(analysis, exhibit, file_format, narrow=narrow)
    return figure_response(image, file_format)


def drawn(analysis: Analysis, chart: Chart, file_format: str = "svg", *, narrow: bool = False) -> bytes:
    key = _cache_key(analysis, chart.name, file_format, narrow)
    if (image := cache.get(key)) is None:
        cache.set(key, image := drawing.render(chart, file_format, narrow=narrow), FIGURE_SECONDS)
    return bytes(image)


def _cache_key(analysis: Analysis, name: str, file_format: str, narrow: bool) -> str:
    return f"figure:{analysis.pk}:{analysis.created_at.timestamp()}:{name}:{file_format}:{narrow}"


def file_stem(study: Study) -> str:
    return slugify(study.title)[:60] or "study"
