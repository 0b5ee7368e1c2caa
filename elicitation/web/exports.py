"""Taking a study out, and bringing an archive in."""

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import path

from elicitation.models import Study
from elicitation.reports import files
from elicitation.reports.answers import AnswerRow, counted_answers, rows_of
from elicitation.reports.downloads import csv_response
from elicitation.reports.flat_results import flat_results
from elicitation.web.access import StudyRequest, UserRequest, facilitator_view, member_view
from elicitation.web.forms import errors_on, posted
from elicitation.web.results import finished_analysis
from elicitation.workflow.analyses import current_analysis
from elicitation.workflow.archives.restore import import_study


class ArchiveForm(forms.Form):
    archive = forms.FileField(widget=forms.FileInput({"accept": ".zip"}), help_text="A .zip file made by Castalia.")


@member_view
def downloads(request: StudyRequest, study: Study) -> HttpResponse:
    return render(request, "exports/downloads.html", {"analysis": current_analysis(study)})


@member_view
def answers(request: StudyRequest, study: Study) -> HttpResponseBase:
    rounds = list(study.rounds.counted())
    return csv_response("answers", AnswerRow._fields, rows_of(rounds, counted_answers(rounds)))


@member_view
def results(request: StudyRequest, study: Study, analysis_id: int) -> HttpResponseBase:
    rounds = finished_analysis(study, analysis_id).result.rounds
    return csv_response("results", *flat_results(each for round_ in rounds for each in round_.questions))


@member_view
def workbook(request: StudyRequest, study: Study, analysis_id: int) -> HttpResponseBase:
    return files.workbook_response(finished_analysis(study, analysis_id))


@member_view
def report(request: StudyRequest, study: Study, analysis_id: int) -> HttpResponse:
    return files.report_response(finished_analysis(study, analysis_id))


@member_view
def pseudonymous_archive(request: StudyRequest, study: Study) -> HttpResponseBase:
    return files.archive_response(study, request.user, is_pseudonymous=True)


@facilitator_view
def whole_archive(request: StudyRequest, study: Study) -> HttpResponseBase:
    if study.is_blind:
        raise PermissionDenied
    return files.archive_response(study, request.user, is_pseudonymous=False)


@login_required
def import_archive(request: UserRequest) -> HttpResponse:
    form = ArchiveForm(posted(request), request.FILES or None)
    if form.is_valid():
        with errors_on(form, "archive"):
            file = form.cleaned_data["archive"]
            study = import_study(actor=request.user, file=file, name=file.name)
            messages.success(request, "The study is restored. Add its other members, and send experts their new links.")
            return redirect(study)
    lead = "It becomes a new study, with you as its facilitator. Experts get new links, and nothing is mailed."
    context = {"form": form, "title": "Import a study archive", "lead": lead, "button": "Import", "back": "/"}
    return render(request, "form_page.html", context)


urlpatterns = [path("studies/import/", import_archive, name="archive-import")]
study_patterns = [
    path("downloads/", downloads, name="downloads"),
    path("downloads/answers.csv", answers, name="answers-csv"),
    path("downloads/archive.zip", pseudonymous_archive, name="archive"),
    path("downloads/whole-archive.zip", whole_archive, name="whole-archive"),
    path("results/<int:analysis_id>/results.csv", results, name="results-csv"),
    path("results/<int:analysis_id>/results.xlsx", workbook, name="workbook"),
    path("results/<int:analysis_id>/report.html", report, name="report"),
]
