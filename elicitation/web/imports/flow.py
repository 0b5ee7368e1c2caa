"""The pages of any import: choose a table, look at its preview, confirm."""

import io
import json
from collections.abc import Callable
from itertools import islice
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.crypto import salted_hmac

from elicitation.models import Study, Upload
from elicitation.reports.downloads import as_attachment, csv_response
from elicitation.reports.files import XLSX
from elicitation.web.access import StudyRequest, View, facilitator_view
from elicitation.web.forms import posted
from elicitation.web.imports.forms import CorrectionForm, SourceForm
from elicitation.workflow.imports import Importer, Preview, uploads
from riskengine.formats.tables import AmbiguityError, write_workbook

LISTED_CAUSES = 50
NOT_CHOICES = ("csrfmiddlewaretoken", "confirm", "seal")
SETTLED = (Upload.State.UNCONFIRMED, Upload.State.DONE)


def import_view(importer_for: Callable[..., Importer]) -> View:
    """The one view that an import needs. `importer_for` is given the study and the route's other arguments."""

    @facilitator_view
    def view(request: StudyRequest, study: Study, **arguments: Any) -> HttpResponseBase:
        importer = importer_for(study, **arguments)
        if "template" in request.GET:
            return _template(importer, request.GET["template"])
        if "upload" not in request.GET:
            return _start(request, importer)
        if upload := _own_upload(request, importer):
            step = _review if upload.state == Upload.State.UNCONFIRMED else _follow
            return step(request, importer, upload)
        messages.warning(request, "That table is no longer held: it was imported, cancelled or left for two hours.")
        return redirect(request.path)

    return view


def _own_upload(request: StudyRequest, importer: Importer) -> Upload | None:
    number = request.GET["upload"]
    held = importer.study.uploads.filter(actor=request.user, importer=importer.name)
    return held.filter(pk=number).first() if number.isascii() and number.isdecimal() else None


def _template(importer: Importer, file_format: str) -> HttpResponseBase:
    headings, *rows = importer.template
    header = list(map(str, headings))
    if file_format != "xlsx":
        return csv_response(f"{importer.name}-template", header, rows)
    write_workbook(file := io.BytesIO(), [(importer.name, header, rows)])
    return HttpResponse(file.getvalue(), content_type=XLSX, headers=as_attachment(f"{importer.name}-template.xlsx"))


def _start(request: StudyRequest, importer: Importer) -> HttpResponse:
    form = SourceForm(posted(request), request.FILES or None, importer=importer)
    refusal = importer.refusal()
    if form.is_valid() and not refusal:
        upload = uploads.hold(importer=importer, actor=request.user, **form.source())
        return redirect(f"{request.path}?upload={upload.pk}")
    jobs = importer.study.uploads.filter(actor=request.user, importer=importer.name)
    context = {"importer": importer, "form": form, "refusal": refusal, "jobs": jobs.exclude(state__in=SETTLED)}
    return render(request, "imports/start.html", context)


def _review(request: StudyRequest, importer: Importer, upload: Upload) -> HttpResponseBase:
    if "cancel" in request.POST:
        uploads.discard(upload)
        return redirect(request.path)
    agreed = request.POST.get("confirm")
    if agreed and request.POST.get("seal") == _seal(upload, agreed, request.POST.dict()):
        uploads.queue(upload=upload, summary=agreed)
        return redirect(request.get_full_path())
    found = uploads.preview_upload(importer, upload)
    if "problems" in request.GET:
        return csv_response("problems", ["Place", "Problem"], ([each.place, each.cause] for each in found.problems))
    if request.method != "POST":
        return _preview_page(request, importer, upload, found)
    changes = CorrectionForm(found).changes_in(request.POST)
    if agreed is not None:
        # Nothing is stored that the user has not seen in a preview.
        if not (changes or found.problems) and (not agreed or found.says(agreed)):
            return _confirm(request, importer, upload, found)
        messages.warning(request, "Nothing is imported yet, since the preview has changed. Check it, then confirm.")
    uploads.correct(importer, upload, found, changes)
    return redirect(request.get_full_path())


def _confirm(request: StudyRequest, importer: Importer, upload: Upload, found: Preview) -> HttpResponse:
    if found.reading and found.reading.is_large:
        uploads.queue(upload=upload, summary=found.reading.summary)
        return redirect(request.get_full_path())
    with found.problems.collect():
        messages.success(request, uploads.confirm(importer=importer, upload=upload, found=found, actor=request.user))
        return redirect(importer.destination())
    return _preview_page(request, importer, upload, found)


def _seal(upload: Upload, summary: str, fields: dict[str, Any]) -> str:
    """Shows that a large table's preview has come back unchanged, which saves reading the table once more."""
    choices = {name: value for name, value in fields.items() if value and name not in NOT_CHOICES}
    shown = json.dumps([upload.pk, upload.choices, summary, choices], sort_keys=True)
    return salted_hmac("import preview", shown, algorithm="sha256").hexdigest()


def _follow(request: StudyRequest, importer: Importer, upload: Upload) -> HttpResponse:
    if request.method == "POST":
        uploads.take_back(upload)
        return redirect(request.get_full_path())
    return render(request, "imports/progress.html", {"importer": importer, "upload": upload})


def _preview_page(request: StudyRequest, importer: Importer, upload: Upload, found: Preview) -> HttpResponse:
    form = CorrectionForm(found)
    faults = [each for each in found.problems if not (isinstance(each, AmbiguityError) and each.option in form.fields)]
    places: dict[str, list[str]] = {}
    for fault in faults:
        places.setdefault(fault.cause, []).append(fault.place.removeprefix(upload.name).lstrip(", "))
    context = {
        "importer": importer,
        "upload": upload,
        "found": found,
        "form": form,
        "fault_count": len(faults),
        "faults": list(islice(places.items(), LISTED_CAUSES)),
        "is_cut_short": len(places) > LISTED_CAUSES,
        "samples": [(each, [zip(each.header, row, strict=False) for row in each.rows]) for each in found.samples],
    }
    if found.reading and found.reading.is_large and not found.problems:
        context["seal"] = _seal(upload, found.reading.summary, {field.name: field.value() for field in form})
    return render(request, "imports/preview.html", context)
