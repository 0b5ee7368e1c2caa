"""A round's EXCALIBUR files as downloads, for the pages and the API alike."""

from django.http import Http404, HttpResponse
from django.utils.text import slugify

from elicitation.models import Round
from elicitation.reports.downloads import as_attachment
from elicitation.workflow.excalibur import export_round

EXTENSIONS = ("dtt", "rls")


def case_response(round_: Round, extension: str) -> HttpResponse:
    if extension not in EXTENSIONS:
        raise Http404
    name = f"{slugify(round_.study.title)[:60] or 'study'}-round-{round_.number}.{extension}"
    content = getattr(export_round(round_), extension)
    return HttpResponse(content, content_type="text/plain; charset=windows-1252", headers=as_attachment(name))
