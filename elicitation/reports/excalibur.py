"""A round's EXCALIBUR files as downloads, for the pages and the API alike."""

from django.http import Http404, HttpResponse

from elicitation.models import Round
from elicitation.reports.downloads import as_attachment, file_stem
from elicitation.workflow.excalibur import export_round

EXTENSIONS = ("dtt", "rls")


def case_response(round_: Round, extension: str) -> HttpResponse:
    if extension not in EXTENSIONS:
        raise Http404
    name = f"{file_stem(round_.study)}-round-{round_.number}.{extension}"
    content = getattr(export_round(round_), extension)
    return HttpResponse(content, content_type="text/plain; charset=windows-1252", headers=as_attachment(name))
