"""A facilitator erases an expert, or deletes the study."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path

from elicitation.models import Study
from elicitation.web.access import StudyRequest, facilitator_view
from elicitation.web.forms import errors_on, posted
from elicitation.workflow.erasure import delete_study, erase_expert


class EraseForm(forms.Form):
    understood = forms.BooleanField(label="I understand that this cannot be undone")


class DeleteForm(forms.Form):
    title = forms.CharField(label="To confirm, type the study's title")


@facilitator_view
def erase(request: StudyRequest, study: Study, expert_id: int) -> HttpResponse:
    expert = get_object_or_404(study.experts, pk=expert_id)
    form = EraseForm(posted(request))
    if form.is_valid():
        with errors_on(form):
            erase_expert(expert=expert, actor=request.user)
            messages.success(request, "The expert is erased. Their numbers stay in the analyses, under the pseudonym.")
            return redirect("panel", study.pk)
    lead = (
        "This removes their name, address, profile, everything they wrote and all mail to them, and ends their link. "
        "Their numbers in closed rounds, with their score and group, stay in the analyses under their pseudonym. "
        "Downloads and backups made earlier are not changed."
    )
    context = {"form": form, "title": f"Erase {expert.name}?", "lead": lead, "button": "Erase", "is_dangerous": True}
    return render(request, "form_page.html", context)


@facilitator_view
def delete(request: StudyRequest, study: Study) -> HttpResponse:
    form = DeleteForm(posted(request))
    if form.is_valid():
        with errors_on(form, "title"):
            delete_study(study=study, **form.cleaned_data)
            messages.success(request, f"“{study.title}” is deleted.")
            return redirect("home")
    lead = f"“{study.title}” goes for good, for every member: its panel, answers, files, models, results and log."
    context = {"form": form, "title": "Delete the study?", "lead": lead, "button": "Delete", "is_dangerous": True}
    return render(request, "form_page.html", context)


study_patterns = [
    path("panel/<int:expert_id>/erase/", erase, name="panel-expert-erase"),
    path("settings/delete/", delete, name="study-delete"),
]
