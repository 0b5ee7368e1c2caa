"""Open-PSA files in and out."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from elicitation.models import Study
from elicitation.reports.downloads import as_attachment
from elicitation.web.access import StudyRequest, facilitator_view, member_view
from elicitation.web.forms import NumberField, errors_as_messages, errors_on, posted
from elicitation.web.results import finished_analysis
from elicitation.workflow.audit import counted
from elicitation.workflow.trees import exchange
from riskengine.formats.openpsa.document import MAX_BYTES
from riskengine.formats.openpsa.expressions import HOURS_IN_A_YEAR


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        clean_one = super().clean
        return [clean_one(each, initial) for each in data or [None]]


class ImportForm(forms.Form):
    uploads = FilesField(
        label="Open-PSA files",
        widget=FilesInput({"accept": ".xml,.opsa"}),
        allow_empty_file=True,
        help_text=f"Choose all the files of one model together, up to {MAX_BYTES // 2**20} MB in all.",
    )
    mission_hours = NumberField(
        label="Mission time in hours",
        initial=HOURS_IN_A_YEAR,
        help_text="The period over which failure rates act. The files do not state it; 8760 is a year.",
    )


@facilitator_view
def import_files(request: StudyRequest, study: Study) -> HttpResponse:
    form = ImportForm(posted(request), request.FILES or None)
    if form.is_valid():
        with errors_on(form):
            stored = exchange.import_open_psa(
                study=study,
                actor=request.user,
                files=form.cleaned_data["uploads"],
                mission_hours=form.cleaned_data["mission_hours"],
            )
            names = ", ".join(f"“{each.name}”" for each in stored)
            messages.success(request, f"Imported {counted(len(stored), 'model')}: {names}.")
            return redirect(stored[0]) if len(stored) == 1 else redirect("risk-models", study.pk)
    context = {
        "form": form,
        "title": "Import from Open-PSA",
        "lead": "Open-PSA is the XML format in which SCRAM and other tools exchange fault trees and event trees. "
        "All the gates become one fault tree, so that shared events stay shared, and each event tree links to it.",
        "button": "Import",
        "back": reverse("risk-models", args=[study.pk]),
    }
    return render(request, "form_page.html", context)


@member_view
def export_model(request: StudyRequest, study: Study, key: str) -> HttpResponse:
    model = get_object_or_404(study.risk_models, key=key)
    with errors_as_messages(request):
        return _download(exchange.export_model(model), key)
    return redirect(model)


@member_view
def export_analysed(request: StudyRequest, study: Study, analysis_id: int, key: str) -> HttpResponse:
    analysis = finished_analysis(study, analysis_id)
    with errors_as_messages(request):
        return _download(exchange.export_analysed(analysis, key), key)
    return redirect(analysis)


def _download(content: bytes, key: str) -> HttpResponse:
    return HttpResponse(content, content_type="application/xml", headers=as_attachment(f"{key}.xml"))
