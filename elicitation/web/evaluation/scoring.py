"""The scoring method's points, and the number of risk classes."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from elicitation.models import Study
from elicitation.web.access import StudyRequest, member_view
from elicitation.web.evaluation.editing import find_evaluation, refusals_on, save
from elicitation.web.forms import NumberField, posted
from riskengine.risk_models.segment_evaluation import SegmentEvaluation
from riskengine.risk_models.segment_evaluation.editing import revised, with_points
from riskengine.synthetic.classes import NAMES
from riskengine.synthetic.model import FULL_SCORE


class ScoringForm(forms.Form):
    classes = forms.TypedChoiceField(
        label="Risk classes",
        coerce=int,
        choices={count: f"{count}: {', '.join(names)}" for count, names in NAMES.items() if count > 1},
        help_text="Both methods group the segments into this many classes of similar risk.",
    )

    def __init__(self, data: Any, *, spec: SegmentEvaluation) -> None:
        super().__init__(data, initial={"classes": spec.classes})
        self.groups = []
        for indicator in spec.indicators:
            for sub in indicator.sub_indicators:
                self.fields[f"points-{sub.key}"] = NumberField(label=sub.label, initial=round(sub.points, 4))
            self.groups.append((indicator, [self[f"points-{sub.key}"] for sub in indicator.sub_indicators]))


@member_view
def edit(request: StudyRequest, study: Study, key: str) -> HttpResponse:
    model, spec = find_evaluation(study, key)
    form = ScoringForm(posted(request), spec=spec)
    if form.is_valid():
        with refusals_on(form):
            points = {sub.key: form.cleaned_data[f"points-{sub.key}"] for sub in spec.hierarchy().sub_indicators}
            indicators = with_points(spec.indicators, points)
            save(request, model, revised(spec, indicators=indicators, classes=form.cleaned_data["classes"]))
            total = round(sum(points.values()), 2)
            scaled = "" if total == FULL_SCORE else f" The points came to {total:g}, so they are scaled to total 100."
            messages.success(request, f"Saved.{scaled}")
            return redirect(request.path)
    return render(request, "evaluation/scoring.html", {"model": model, "tab": "scoring", "form": form})
