"""EXCALIBUR files in and out."""

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from elicitation.models import Round, Study
from elicitation.reports.excalibur import case_response
from elicitation.web.access import StudyRequest, UserRequest, member_view
from elicitation.web.forms import errors_as_messages, errors_on, posted
from elicitation.workflow.excalibur import export_round, import_files
from riskengine.errors import InputError


class ImportForm(forms.Form):
    dtt = forms.FileField(label="The experts' quantiles (.dtt)", widget=forms.FileInput({"accept": ".dtt"}))
    rls = forms.FileField(
        label="The realisations (.rls)",
        required=False,
        allow_empty_file=True,
        widget=forms.FileInput({"accept": ".rls"}),
        help_text="The true values of the seed questions. Without them, experts are weighed equally.",
    )
    title = forms.CharField(max_length=200, required=False, help_text="The file's name, if you leave it empty.")


@login_required
def import_page(request: UserRequest) -> HttpResponse:
    form = ImportForm(posted(request), request.FILES or None)
    if form.is_valid():
        with errors_on(form):
            study, notes = import_files(actor=request.user, **form.cleaned_data)
            messages.success(request, "The case is imported, as a study with one closed round.")
            for note in notes:
                messages.warning(request, note)
            return redirect("results", study.pk)
    context = {
        "form": form,
        "title": "Import an EXCALIBUR case",
        "lead": "It becomes a study with one closed round, analysed by the classical model. "
        "Experts keep their ids as names, and get pseudonyms in the results.",
        "button": "Import",
        "back": reverse("home"),
    }
    return render(request, "form_page.html", context)


@member_view
def export_page(request: StudyRequest, study: Study, round_: Round) -> HttpResponse:
    try:
        context: dict[str, object] = {"notes": export_round(round_).notes}
    except InputError as error:
        context = {"problem": str(error)}
    return render(request, "classical/export.html", {"round": round_} | context)


@member_view
def export_file(request: StudyRequest, study: Study, round_: Round, extension: str) -> HttpResponse:
    with errors_as_messages(request):
        return case_response(round_, extension)
    return redirect(round_)
