"""Editing an indicator, its sub-indicators and their weights."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from elicitation.models import Question, Study
from elicitation.web.access import StudyRequest, facilitator_view
from elicitation.web.evaluation.editing import find_evaluation, find_part, new_key, refusals_on, save
from elicitation.web.forms import NumberField, errors_as_messages, kept_rows, posted, set_choices
from elicitation.workflow.evaluation import usable_questions
from riskengine.risk_models.segment_evaluation import SegmentEvaluation
from riskengine.risk_models.segment_evaluation.editing import with_indicator, without_indicator
from riskengine.risk_models.segment_evaluation.panel import can_grade, can_weigh
from riskengine.risk_models.segment_evaluation.parts import MOST_SUB_INDICATORS, Indicator, SubIndicator
from riskengine.texts import plain


class IndicatorForm(forms.Form):
    label = forms.CharField(label="Indicator", max_length=100)
    protective = forms.BooleanField(
        label="It protects the line", required=False, help_text="More of it means less risk, as with prevention."
    )
    terms = forms.CharField(
        label="Its five terms",
        required=False,
        help_text="Least first, separated by commas. If empty: very low to very high, or none to excellent for an "
        "indicator that protects.",
    )
    question = forms.ChoiceField(
        label="Weights come from", required=False, help_text="The stated weights hold until the panel has answered."
    )

    def clean_terms(self) -> list[str]:
        return [term.strip() for term in self.cleaned_data["terms"].split(",") if term.strip()]


class SubIndicatorForm(forms.Form):
    key = forms.CharField(required=False, widget=forms.HiddenInput)
    label = forms.CharField(label="Sub-indicator", max_length=100)
    weight = NumberField(label="Stated weight")


SubIndicatorRows = forms.formset_factory(
    SubIndicatorForm, extra=2, can_delete=True, can_delete_extra=False, max_num=MOST_SUB_INDICATORS, validate_max=True
)


@facilitator_view
def edit(request: StudyRequest, study: Study, key: str, part: str | None = None) -> HttpResponse:
    model, spec = find_evaluation(study, key)
    current = find_part(spec.indicators, part) if part else None
    if current and "delete" in request.POST:
        with errors_as_messages(request):
            save(request, model, without_indicator(spec, current.key))
            messages.success(request, f"Deleted “{current.label}” and its rule base. The points again total 100.")
        return redirect(model)

    questions = usable_questions(study)
    form = IndicatorForm(
        posted(request), initial=dict(current) | {"terms": ", ".join(current.terms)} if current else {}
    )
    fitting = [each for each in questions.values() if current and can_weigh(each.spec, current)]
    choices = [("", "The stated weights"), *((each.key, f"The panel: {each.key}, {each.text}") for each in fitting)]
    set_choices(form, "question", choices)
    if not fitting:
        del form.fields["question"]
    rows = SubIndicatorRows(posted(request), initial=[dict(sub) for sub in current.sub_indicators] if current else [])
    if all([form.is_valid(), rows.is_valid()]):
        with refusals_on(form):
            edited = _indicator(spec, current, form.cleaned_data, [row.cleaned_data for row in kept_rows(rows)])
            indicator = _without_stale_questions(edited, current, questions)
            save(request, model, with_indicator(spec, indicator))
            _explain(request, current, edited, indicator)
            return redirect(f"{model.get_absolute_url()}#indicator-{indicator.key}")
    context = {"model": model, "form": form, "rows": rows, "indicator": current}
    return render(request, "evaluation/indicator.html", context)


def _indicator(
    spec: SegmentEvaluation, current: Indicator | None, fields: dict[str, Any], rows: list[dict[str, Any]]
) -> Indicator:
    """Parts keep their keys when renamed, so the table's columns and the scenarios still find them."""
    present = {sub.key: sub for sub in current.sub_indicators} if current else {}
    taken = [sub.key for sub in spec.hierarchy().sub_indicators]
    subs = []
    for row in rows:
        sub = present.get(row["key"]) or SubIndicator(key=new_key(row["label"], taken), label=row["label"])
        taken.append(sub.key)
        subs.append(SubIndicator(**dict(sub) | {"label": row["label"], "weight": row["weight"]}))
    variables = [each.key for each in spec.indicators] + [each.key for each in spec.rule_bases]
    key = current.key if current else new_key(fields["label"], variables)
    return Indicator(**fields | {"key": key, "question": fields.get("question") or None, "sub_indicators": subs})


def _without_stale_questions(
    indicator: Indicator, before: Indicator | None, questions: dict[str, Question]
) -> Indicator:
    """Let go of questions that asked about other sub-indicators, under other names or in other terms."""
    fields = indicator.model_dump()
    names = {sub.key: plain(sub.label) for sub in before.sub_indicators} if before else {}
    for sub in fields["sub_indicators"]:
        if names.get(sub["key"]) != plain(sub["label"]):
            sub["conditions"] = [condition | {"question": None} for condition in sub["conditions"]]
    conditions = [condition for sub in fields["sub_indicators"] for condition in sub["conditions"]]
    for part, fits in [(fields, can_weigh), *((condition, can_grade) for condition in conditions)]:
        if part["question"] in questions and not fits(questions[part["question"]].spec, indicator):
            part["question"] = None
    return Indicator(**fields)


def _explain(request: StudyRequest, before: Indicator | None, edited: Indicator, saved: Indicator) -> None:
    notes = [f"Saved “{saved.label}”."]
    if before is None:
        notes.append("A new rule base joins it to the others: check it under Rules.")
    elif before.protective != saved.protective:
        notes.append("Its side of the rules is mirrored to match. Check that its stated grades still hold.")
    if edited != saved:
        notes.append("Some of the panel's questions no longer fit it, and are no longer used. Ask the panel again.")
    old, new = ({sub.key for sub in each.sub_indicators} if each else set() for each in (before, saved))
    if new - old:
        notes.append("New sub-indicators need conditions, and points under Scoring.")
    if old - new:
        notes.append("The points again total 100.")
    messages.success(request, " ".join(notes))
