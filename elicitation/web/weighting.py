"""The weighting scheme, and each expert's score and weight."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path

from elicitation.models import Study
from elicitation.web.access import StudyRequest, facilitator_view, sees_names
from elicitation.web.forms import NumberField, TextField, errors_on, kept_rows, page_of, posted
from elicitation.workflow.weighting import PRESETS, Criterion, override_score, set_criteria, standings


class PresetForm(forms.Form):
    preset = forms.ChoiceField(
        label="Replace the scheme with", choices={key: each.label for key, each in PRESETS.items()}
    )


class CriterionForm(forms.Form):
    name = forms.CharField(label="Criterion", max_length=100, help_text="Such as “Years of experience”.")


class LevelForm(forms.Form):
    label = forms.CharField(label="Level", max_length=100)
    score = NumberField()


LevelFormSet = forms.formset_factory(LevelForm, extra=3, can_delete=True, can_delete_extra=False, max_num=50)


class OverrideForm(forms.Form):
    score = NumberField(required=False, help_text="Leave empty to go back to the score from the profile.")
    reason = TextField(required=False, max_length=2000)


@facilitator_view
def weighting(request: StudyRequest, study: Study) -> HttpResponse:
    form = PresetForm(posted(request))
    if form.is_valid():
        set_criteria(study=study, actor=request.user, criteria=PRESETS[form.cleaned_data["preset"]].criteria)
        messages.success(request, "The weighting scheme is saved.")
        return redirect("weighting", study.pk)
    context = {"form": form, "page": page_of(request, standings(study)), "sees_names": sees_names(request, study)}
    return render(request, "weighting/scheme.html", context)


@facilitator_view
def criterion(request: StudyRequest, study: Study, number: int | None = None) -> HttpResponse:
    criteria = list(study.criteria)
    if number is not None and not 1 <= number <= len(criteria):
        raise Http404
    index = len(criteria) if number is None else number - 1
    current: dict[str, Any] = criteria[index] if number else {"name": "", "levels": []}
    form = CriterionForm(posted(request), initial=current)
    levels = LevelFormSet(posted(request), initial=current["levels"])
    is_deleted = "delete" in request.POST
    if is_deleted or all([form.is_valid(), levels.is_valid()]):
        criteria[index : index + 1] = [] if is_deleted else [_criterion(form, levels)]
        with errors_on(form):
            set_criteria(study=study, actor=request.user, criteria=criteria)
            return redirect("weighting", study.pk)
    return render(request, "weighting/criterion.html", {"form": form, "rows": levels, "number": number})


def _criterion(form: CriterionForm, levels: forms.BaseFormSet) -> Criterion:
    kept = [row.cleaned_data for row in kept_rows(levels)]
    return {
        "name": form.cleaned_data["name"],
        "levels": [{"label": row["label"], "score": row["score"]} for row in kept],
    }


@facilitator_view
def override(request: StudyRequest, study: Study, pseudonym: str) -> HttpResponse:
    expert = get_object_or_404(study.experts, pseudonym=pseudonym)
    form = OverrideForm(posted(request), initial={"score": expert.score_override, "reason": expert.override_reason})
    if form.is_valid():
        with errors_on(form):
            override_score(expert=expert, actor=request.user, **form.cleaned_data)
            return redirect("weighting", study.pk)
    who = expert.name if sees_names(request, study) else expert.pseudonym
    return render(request, "form_page.html", {"form": form, "title": f"Override the score of {who}", "button": "Save"})


study_patterns = [
    path("weighting/", weighting, name="weighting"),
    path("weighting/criteria/new/", criterion, name="criterion-new"),
    path("weighting/criteria/<int:number>/", criterion, name="criterion"),
    path("weighting/scores/<pseudonym>/", override, name="score-override"),
]
