"""Excluding an answer or a whole response, and taking that back."""

from django import forms
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path

from elicitation.models import Round, Study
from elicitation.web.access import StudyRequest, facilitator_view
from elicitation.web.forms import TextField, errors_on, posted
from elicitation.workflow.exclusions import exclude, restore


class ExclusionForm(forms.Form):
    scope = forms.ChoiceField(
        label="Exclude",
        widget=forms.RadioSelect,
        initial="answer",
        choices={"answer": "This answer only", "response": "The expert's whole response in this round"},
    )
    reason = TextField(max_length=2000, help_text="It is reported with the results, so name nobody.")


@facilitator_view
def exclusion(request: StudyRequest, study: Study, round_: Round, pseudonym: str, key: str) -> HttpResponse:
    response = get_object_or_404(round_.responses, expert__pseudonym=pseudonym, is_counted=True)
    question = get_object_or_404(round_.questions, key=key)
    standing = response.exclusions.filter(Q(question=question) | Q(question=None))
    if "restore" in request.POST:
        for each in standing:
            if request.POST["restore"] == str(each.pk):
                restore(exclusion=each, actor=request.user)
        return redirect("results", study.pk)
    form = ExclusionForm(posted(request))
    if form.is_valid():
        scope = key if form.cleaned_data["scope"] == "answer" else ""
        with errors_on(form):
            exclude(
                round_=round_, actor=request.user, pseudonym=pseudonym, key=scope, reason=form.cleaned_data["reason"]
            )
            return redirect("results", study.pk)
    answer = response.answers.filter(question=question).first()
    context = {
        "form": form,
        "pseudonym": pseudonym,
        "question": question,
        "answer": answer,
        "description": question.spec.describe(answer.value) if answer else "",
        "standing": standing,
    }
    return render(request, "results/exclusion.html", context)


study_patterns = [path("results/exclusions/<int:round_id>/<pseudonym>/<key>/", exclusion, name="exclusion")]
