"""Changing a tree's inputs or gates for a moment. Nothing is stored, so analysts may, and the address can be shared."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import render

from elicitation.models import Study
from elicitation.reports.numbers import number
from elicitation.reports.trees.charts import span_name
from elicitation.reports.trees.outline import item_of
from elicitation.reports.trees.shared import describe_span, spliced_in
from elicitation.reports.trees.units import unit_of
from elicitation.web.access import StudyRequest, member_view
from elicitation.web.forms import NumberField, set_choices, shown_when
from elicitation.web.results import finished_analysis
from elicitation.web.trees.forms import GATE_KINDS, k_field
from elicitation.workflow.trees.what_if import compare
from riskengine.documents import located
from riskengine.errors import InputError
from riskengine.risk_models.trees.results import TreeResult
from riskengine.risk_models.trees.what_if import Change, changeable

MOST_CHANGES = 10


class ChangeForm(forms.Form):
    key = forms.ChoiceField(label="Change", required=False)
    to = forms.ChoiceField(label="Into", choices={"value": "A stated value", **GATE_KINDS})
    value = shown_when(NumberField(required=False), "to", "value")
    k = k_field("to")

    change: Change | None = None

    def __init__(self, data: Any, *, nodes: Mapping[str, str], **options: Any) -> None:
        super().__init__(data, **options)
        set_choices(self, "key", [("", "Nothing"), *nodes.items()])

    def clean(self) -> None:
        data = self.cleaned_data
        if self.errors:
            return
        fields = {"value": data["value"]} if data["to"] == "value" else {"kind": data["to"]}
        if data["to"] == "atleast":
            fields["k"] = data["k"]
        if missing := [name for name, value in fields.items() if value is None]:
            return self.add_error(missing[0], "This field is required.")
        try:
            with located():
                self.change = Change(key=data["key"], **fields)
        except InputError as error:
            self.add_error("value", error.cause)


@member_view
def page(request: StudyRequest, study: Study, analysis_id: int, key: str) -> HttpResponse:
    analysis = finished_analysis(study, analysis_id)
    result = analysis.result.risk_model(key)
    if not isinstance(result, TreeResult):
        raise Http404
    values = {each.key: number(each.value) for each in result.inputs}
    nodes = {
        name: f"{node.title[:70]} ({values.get(name) or item_of(name, node, is_link=True).tag})"
        for name, node in changeable(spliced_in(analysis, key)).items()
    }
    prefixes = [str(at) for at in range(1, MOST_CHANGES + 1)]
    used = [each for each in prefixes if request.GET.get(f"{each}-key")]
    filled = [ChangeForm(request.GET, nodes=nodes, prefix=each) for each in used]
    start = {"key": request.GET.get("start")}
    blank = [ChangeForm(None, nodes=nodes, prefix=each, initial=start) for each in prefixes if each not in used][:1]
    context: dict[str, Any] = {"analysis": analysis, "result": result, "forms": [*filled, *blank]}
    if filled and all([form.is_valid() for form in filled]):  # noqa: C419
        try:
            comparison = compare(analysis, key, [form.change for form in filled if form.change])
        except InputError as error:
            context["error"] = str(error)
        else:
            context["warnings"], context["span_name"] = comparison.warnings, span_name(result.main)
            context["rows"] = [
                (old, describe_span(old), new, describe_span(new), ratio, unit_of(result, old))
                for old, new, ratio in zip(comparison.stored, comparison.changed, comparison.ratios, strict=True)
            ]
    return render(request, "trees/what_if.html", context)
