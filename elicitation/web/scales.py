"""Scales of words, drawn as they are edited."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path

from elicitation.models import Study
from elicitation.web.access import StudyRequest, facilitator_view
from elicitation.web.forms import NumberField, errors_on, kept_rows, posted
from elicitation.workflow.scales import delete_scale, save_scale
from riskengine.errors import InputError
from riskengine.fuzzy import Term

CORNERS = "abcd"
WIDTH, MARGIN, TOP, BOTTOM = 400, 20, 20, 90


class ScaleForm(forms.Form):
    name = forms.CharField(max_length=100)


class TermForm(forms.Form):
    label = forms.CharField(label="Term", max_length=60)
    abbreviation = forms.CharField(label="Short", max_length=6, required=False)
    a = NumberField(label="Starts")
    b = NumberField(label="Peaks")
    c = NumberField(label="Peak ends", required=False)
    d = NumberField(label="Ends")
    guidance = forms.CharField(max_length=300, required=False)

    term: Term | None = None

    def clean(self) -> None:
        data = self.cleaned_data
        if self.errors:
            return
        corners = (data["a"], data["b"], data["b"] if data["c"] is None else data["c"], data["d"])
        try:
            self.term = Term(data["label"], data["abbreviation"], corners, data["guidance"])
        except InputError as error:
            raise forms.ValidationError(error.cause) from error


TermFormSet = forms.formset_factory(TermForm, extra=2, can_delete=True, can_delete_extra=False, max_num=30)


def shapes(terms: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Each term's outline and label, in the coordinates of templates/scales/figure.html."""
    drawn = []
    for term in terms:
        xs = [round(MARGIN + corner * (WIDTH - 2 * MARGIN)) for corner in term["corners"]]
        points = " ".join(f"{x},{y}" for x, y in zip(xs, [BOTTOM, TOP, TOP, BOTTOM], strict=True))
        drawn.append({"points": points, "x": (xs[1] + xs[2]) // 2, "label": term["abbreviation"] or term["label"][:8]})
    return drawn


@facilitator_view
def scales(request: StudyRequest, study: Study) -> HttpResponse:
    return render(request, "scales/list.html", {"scales": [(each, shapes(each.terms)) for each in study.scales.all()]})


@facilitator_view
def edit(request: StudyRequest, study: Study, scale_id: int | None = None) -> HttpResponse:
    scale = get_object_or_404(study.scales, pk=scale_id) if scale_id else None
    terms = scale.terms if scale else []
    form = ScaleForm(posted(request), initial={"name": scale.name if scale else ""})
    initial = [term | dict(zip(CORNERS, term["corners"], strict=True)) for term in terms]
    rows = TermFormSet(posted(request), initial=initial)
    if scale and "delete" in request.POST:
        with errors_on(form):
            delete_scale(scale=scale, actor=request.user)
            return redirect("scales", study.pk)
    elif all([form.is_valid(), rows.is_valid()]):
        kept = [row.term for row in kept_rows(rows)]
        with errors_on(form):
            in_order = sorted(kept, key=lambda term: sum(term.corners))
            save_scale(study=study, actor=request.user, scale=scale, name=form.cleaned_data["name"], terms=in_order)
            messages.success(request, "The scale is saved.")
            return redirect("scales", study.pk)
    return render(request, "scales/edit.html", {"form": form, "rows": rows, "scale": scale, "shapes": shapes(terms)})


study_patterns = [
    path("scales/", scales, name="scales"),
    path("scales/new/", edit, name="scale-new"),
    path("scales/<int:scale_id>/", edit, name="scale"),
]
