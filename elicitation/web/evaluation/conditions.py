"""Editing a sub-indicator's conditions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from elicitation.models import Study
from elicitation.web.access import StudyRequest, facilitator_view
from elicitation.web.evaluation.editing import find_evaluation, find_part, refusals_on, save
from elicitation.web.forms import NumberField, kept_rows, posted
from riskengine import synthetic
from riskengine.errors import InputError
from riskengine.risk_models.segment_evaluation.editing import with_indicator
from riskengine.risk_models.segment_evaluation.parts import MOST_CONDITIONS, GradedCondition, Indicator, SubIndicator
from riskengine.synthetic.grades import grades_of_points
from riskengine.synthetic.values import grade_column
from riskengine.texts import plain


class UnitForm(forms.Form):
    unit = forms.CharField(label="Unit of the bounds", max_length=30, required=False, help_text="Such as m.")


class ConditionForm(forms.Form):
    label = forms.CharField(label="Condition", max_length=100)
    stated = forms.CharField(label="Stated grade", max_length=200, required=False)
    lower = NumberField(label="From", required=False)
    upper = NumberField(label="Below", required=False)
    is_asked = forms.BooleanField(label="Use the panel's grade", required=False)

    def __init__(self, *args: Any, terms: Sequence[str], **options: Any) -> None:
        super().__init__(*args, **options)
        self.terms = terms
        if not self.initial.get("is_asked"):
            del self.fields["is_asked"]

    def clean_stated(self) -> list[float] | None:
        """The grade as five memberships. One that was not retyped keeps all its digits."""
        if "stated" not in self.changed_data:
            return self.initial.get("grade")
        if not (text := self.cleaned_data["stated"]):
            return None
        try:
            return grade_column(synthetic.SubIndicator("", ""), self.terms, [text], [""])[0].tolist()
        except InputError as error:
            raise forms.ValidationError(error.cause) from error

    def condition(self) -> GradedCondition:
        """The panel graded the old wording, so a reworded condition lets go of its question."""
        fields = self.cleaned_data
        is_same = fields.get("is_asked") and plain(fields["label"]) == plain(self.initial["label"])
        return GradedCondition(
            **{name: fields[name] for name in ("label", "lower", "upper")},
            grade=fields["stated"],
            question=self.initial["question"] if is_same else None,
        )


ConditionRows = forms.formset_factory(
    ConditionForm, extra=2, can_delete=True, can_delete_extra=False, max_num=MOST_CONDITIONS, validate_max=True
)


@facilitator_view
def edit(request: StudyRequest, study: Study, key: str, part: str) -> HttpResponse:
    model, spec = find_evaluation(study, key)
    sub = find_part((sub for each in spec.indicators for sub in each.sub_indicators), part)
    indicator = next(each for each in spec.indicators if sub in each.sub_indicators)
    terms = indicator.built().terms
    initial = [
        dict(each) | {"stated": _as_typed(each.grade, terms), "is_asked": bool(each.question)}
        for each in sub.conditions
    ]
    form = UnitForm(posted(request), initial={"unit": sub.unit})
    rows = ConditionRows(posted(request), initial=initial, form_kwargs={"terms": terms})
    if all([form.is_valid(), rows.is_valid()]):
        with refusals_on(form):
            conditions = [row.condition() for row in kept_rows(rows)]
            edited = SubIndicator(**dict(sub) | form.cleaned_data | {"conditions": conditions})
            edited.built()
            subs = [edited if each is sub else each for each in indicator.sub_indicators]
            save(request, model, with_indicator(spec, Indicator(**dict(indicator) | {"sub_indicators": subs})))
            messages.success(request, f"Saved the conditions of “{sub.label}”.")
            return redirect(f"{model.get_absolute_url()}#indicator-{indicator.key}")
    context = {"model": model, "form": form, "rows": rows, "sub": sub, "indicator": indicator, "terms": terms}
    return render(request, "evaluation/conditions.html", context)


def _as_typed(grade: list[float] | None, terms: Sequence[str]) -> str:
    """The shortest way to write a grade: a term, a number, or five memberships."""
    if grade is None:
        return ""
    if np.count_nonzero(grade) == 1:
        return terms[int(np.argmax(grade))]
    value = synthetic.crisp_value(grade)
    if np.allclose(grades_of_points(np.asarray(value)), grade):
        return f"{value:.6g}"
    return f"({', '.join(f'{each:.3g}' for each in grade)})"
