"""Saved scenarios: what would change, and where."""

import csv
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect, render

from elicitation.models import Study
from elicitation.reports.risk_models.segment_evaluation.scenarios import describe_change
from elicitation.web.access import StudyRequest, facilitator_view, member_view
from elicitation.web.evaluation.editing import find_evaluation, find_part, new_key, refusals_on, save
from elicitation.web.forms import errors_as_messages, kept_rows, posted, set_choices, shown_when
from elicitation.workflow.analyses import request_analysis
from riskengine.errors import InputError
from riskengine.risk_models.segment_evaluation import SegmentEvaluation
from riskengine.risk_models.segment_evaluation.editing import revised
from riskengine.risk_models.segment_evaluation.parts import MOST_CHANGES, Scenario, ScenarioChange
from riskengine.synthetic.classes import NAMES
from riskengine.synthetic.values import grade_column

EVERYWHERE, NAMED, OTHER = "all", "named", "other"


class NameForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="Such as “Daily patrols on the high-risk segments”.")


class ChangeForm(forms.Form):
    """`target` is a sub-indicator's key, then the position of one of its conditions or OTHER."""

    target = forms.ChoiceField(label="Change to")
    value = forms.CharField(label="Other value", max_length=200, required=False)
    where = forms.ChoiceField(label="On")
    segments = shown_when(forms.CharField(label="Ids, separated by commas", required=False), "where", NAMED)

    def __init__(self, *args: Any, spec: SegmentEvaluation, **options: Any) -> None:
        super().__init__(*args, **options)
        self.spec, self.subs = spec, spec.hierarchy().sub_indicators
        targets = [
            (
                sub.label,
                [
                    *((f"{sub.key}:{at}", f"{sub.label}: {each.label}") for at, each in enumerate(sub.conditions)),
                    (f"{sub.key}:{OTHER}", f"{sub.label}: another value"),
                ],
            )
            for sub in self.subs
        ]
        classes = [(name, f"The {name}-risk segments") for name in reversed(NAMES[spec.classes])]
        places = [*classes, (EVERYWHERE, "Every segment"), (NAMED, "The segments that I name")]
        set_choices(self, "target", [("", "Choose…"), *targets])
        set_choices(self, "where", places)
        self.fields["where"].initial = places[0][0]
        shown_when(self.fields["value"], "target", *(f"{sub.key}:{OTHER}" for sub in self.subs))

    def clean(self) -> dict[str, Any]:
        fields = self.cleaned_data
        if self.errors:
            return fields
        if not self.has_changed():
            # Through the API a change can name both a class and segments, which this form cannot say.
            return fields | {"change": self.initial["change"]}
        key, _, choice = fields["target"].partition(":")
        indicator = next(each for each in self.spec.indicators if any(sub.key == key for sub in each.sub_indicators))
        sub, where = next(sub for sub in self.subs if sub.key == key), fields["where"]
        value = fields["value"] if choice == OTHER else sub.conditions[int(choice)].label
        try:
            if choice == OTHER:
                # Whether the value can be read does not depend on its grade, which the panel may yet give.
                graded = self.spec.hierarchy().with_grades({key: {each.label: [1] * 5 for each in sub.conditions}})
                grade_column(graded.sub_indicator(key), indicator.built().terms, [value], [""])
        except InputError as error:
            raise forms.ValidationError({"value": error.cause}) from error
        ids = [
            each.strip() for row in csv.reader(fields["segments"].splitlines(), skipinitialspace=True) for each in row
        ]
        if where == NAMED and not any(ids):
            raise forms.ValidationError({"segments": "Name at least one segment."})
        fields["change"] = ScenarioChange(
            sub_indicator=key,
            value=value,
            risk_class=None if where in {EVERYWHERE, NAMED} else where,
            segments=list(filter(None, ids)) if where == NAMED else None,
        )
        return fields


ChangeRows = forms.formset_factory(
    ChangeForm, extra=1, can_delete=True, can_delete_extra=False, max_num=MOST_CHANGES, validate_max=True
)


@member_view
def listing(request: StudyRequest, study: Study, key: str) -> HttpResponse:
    model, spec = find_evaluation(study, key)
    labels = {sub.key: sub.label for sub in spec.hierarchy().sub_indicators}
    scenarios = [(each, [describe_change(change, labels) for change in each.changes]) for each in spec.scenarios]
    return render(request, "evaluation/scenarios.html", {"model": model, "tab": "scenarios", "scenarios": scenarios})


@facilitator_view
def edit(request: StudyRequest, study: Study, key: str, part: str | None = None) -> HttpResponse:
    model, spec = find_evaluation(study, key)
    current = find_part(spec.scenarios, part) if part else None
    if current and "delete" in request.POST:
        with errors_as_messages(request):
            save(request, model, revised(spec, scenarios=[each for each in spec.scenarios if each is not current]))
        return redirect("evaluation-scenarios", study.pk, key)

    form = NameForm(posted(request), initial={"name": current and current.name})
    initial = [_as_fields(change, spec) for change in current.changes] if current else []
    rows = ChangeRows(posted(request), initial=initial, form_kwargs={"spec": spec})
    if all([form.is_valid(), rows.is_valid()]):
        with refusals_on(form):
            if not (changes := [row.cleaned_data["change"] for row in kept_rows(rows)]):
                raise InputError("A scenario needs at least one change.")
            name = form.cleaned_data["name"]
            own = current.key if current else new_key(name, (each.key for each in spec.scenarios))
            scenarios = {each.key: each for each in spec.scenarios} | {
                own: Scenario(key=own, name=name, changes=changes)
            }
            save(request, model, revised(spec, scenarios=list(scenarios.values())))
            analysis = request_analysis(study=study, actor=request.user)
            return redirect("evaluation-scenario-result", study.pk, analysis.pk, key, own)
    return render(
        request, "evaluation/scenario.html", {"model": model, "form": form, "rows": rows, "scenario": current}
    )


def _as_fields(change: ScenarioChange, spec: SegmentEvaluation) -> dict[str, Any]:
    subs = {sub.key: sub for sub in spec.hierarchy().sub_indicators}
    labels = [each.label for each in subs[change.sub_indicator].conditions] if change.sub_indicator in subs else []
    choice = labels.index(str(change.value)) if change.value in labels else OTHER
    return {
        "change": change,
        "target": f"{change.sub_indicator}:{choice}",
        "value": change.value if choice == OTHER else "",
        "where": NAMED if change.segments else change.risk_class or EVERYWHERE,
        "segments": ", ".join(
            '"{}"'.format(each.replace('"', '""')) if "," in each else each for each in change.segments or ()
        ),
    }
