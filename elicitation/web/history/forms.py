"""The forms of incident history: which records count, and which question each cause belongs to."""

from collections import defaultdict
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator

from elicitation.models import RiskModel
from elicitation.web.bindings import questions_by_key
from elicitation.web.forms import NumberField, set_choices
from elicitation.web.model_parts import PartForm
from riskengine import history
from riskengine.formats.tables.columns import fold
from riskengine.risk_models.incident_history import IncidentHistory
from riskengine.risk_models.incident_history.evaluation import COMPARED_AS
from riskengine.risk_models.incident_history.result import Filters

EXPOSURE_UNITS = {"km_years": "km·years", "mile_years": "mile·years", "years": "years"}
FILTERS = {"states": "state", "systems": "system", "releases": "release"}


def _positive(label: str, help_text: str) -> NumberField:
    limits = [MinValueValidator(1e-6, "It must be above zero."), MaxValueValidator(10**12)]
    return NumberField(label=label, help_text=help_text, required=False, validators=limits)


def _spec(model: RiskModel) -> IncidentHistory:
    assert isinstance(model.spec, IncidentHistory)
    return model.spec


class SelectionForm(PartForm):
    title = "Filters and exposure"
    lead = (
        "Choose the incidents that are like those you ask the panel about. A list with nothing ticked selects "
        "everything. If you change a filter, check that the exposure still covers the same pipelines and years."
    )

    first_year = forms.IntegerField(min_value=1900, max_value=2099, required=False)
    last_year = forms.IntegerField(min_value=1900, max_value=2099, required=False)
    states = forms.MultipleChoiceField(widget=forms.CheckboxSelectMultiple, required=False)
    systems = forms.MultipleChoiceField(widget=forms.CheckboxSelectMultiple, required=False)
    releases = forms.MultipleChoiceField(widget=forms.CheckboxSelectMultiple, required=False)
    exposure = _positive(
        "Exposure",
        "The length of the selected pipelines × the years selected: 500 km for 10 years is 5000. It turns counts into "
        "rates. Records often end part-way through their last year.",
    )
    exposure_unit = forms.ChoiceField(
        label="Unit of the exposure",
        choices=EXPOSURE_UNITS | {"years": "years, for a rate per year on one line or site"},
    )
    confidence = NumberField(
        label="Confidence of the intervals, %", validators=[MinValueValidator(50), MaxValueValidator(99.9)]
    )
    citation = forms.CharField(label="Source of the records", max_length=500, required=False)

    def __init__(self, data: Any, model: RiskModel) -> None:
        spec = self.spec = _spec(model)
        super().__init__(
            data, initial=dict(spec) | dict(spec.filters) | {"confidence": round(100 * spec.confidence, 9)}
        )
        years = {each.year for each in spec.incidents if each.year}
        for name, end in {"first_year": min, "last_year": max}.items():
            if years:
                self.fields[name].widget.attrs["placeholder"] = end(years)
            else:
                del self.fields[name]
        for name, field in FILTERS.items():
            if values := ({getattr(each, field) for each in spec.incidents} | set(self.initial[name])) - {""}:
                set_choices(self, name, {value: value for value in sorted(values)})
            else:
                del self.fields[name]

    def changes(self) -> dict[str, Any]:
        typed = dict(self.cleaned_data)
        filters = Filters(**{name: typed.pop(name) for name in Filters.model_fields if name in typed})
        history.count_incidents(self.spec.incidents, **dict(filters))  # refuses years that the records do not cover
        return typed | {"filters": filters, "confidence": typed["confidence"] / 100}


class MappingForm(PartForm):
    title = "Causes and questions"
    lead = (
        "Choose the question that each cause belongs to. Several causes can share one. Only questions about a "
        "probability or a frequency are offered."
    )

    updates = forms.MultipleChoiceField(
        label="Update by Bayes' rule",
        widget=forms.CheckboxSelectMultiple,
        required=False,
        help_text="The panel's distribution is the prior, and the count is the evidence. The result is an output that "
        "trees and plans can use. Leave out a question if the experts relied on these records: they would count twice.",
    )
    length_km = _positive(
        "Length of the line in the questions, km",
        "Needed to set a rate per km·year beside a frequency per year, or beside a probability.",
    )
    years = _positive("Time in the questions, years", "Needed to set a rate beside a probability.")

    def __init__(self, data: Any, model: RiskModel) -> None:
        spec = _spec(model)
        super().__init__(
            data, initial=dict(spec) | {"updates": [each.question for each in spec.mappings if each.update]}
        )
        questions = {key: each for key, each in questions_by_key(model.study).items() if each.spec.unit in COMPARED_AS}
        labels = {each.question: each.question for each in spec.mappings}
        labels |= {key: f"{key}: {each.text[:90]}" for key, each in questions.items()}
        chosen = {fold(cause): each.question for each in spec.mappings for cause in each.causes}
        # Until something has been saved, a cause that has a question's key or wording is guessed to belong to it.
        chosen = chosen or {fold(name): key for key, each in questions.items() for name in (each.text, key)}
        self.causes = {f"cause_{at}": cause for at, cause in enumerate(history.count_incidents(spec.incidents).counts)}
        for name, cause in self.causes.items():
            self.fields[name] = forms.ChoiceField(label=cause, choices={"": "No question"} | labels, required=False)
            self.initial[name] = chosen.get(fold(cause), "")
        frequencies = [key for key, each in questions.items() if each.spec.unit in {"per_year", "per_km_year"}]
        if offered := {key: labels[key] for key in [*frequencies, *self.initial["updates"]]}:
            set_choices(self, "updates", offered)
        else:
            del self.fields["updates"]
        self.order_fields(self.causes)

    def clean(self) -> None:
        self.mapped: dict[str, list[str]] = defaultdict(list)
        for name, cause in self.causes.items():
            if question := self.cleaned_data.get(name):
                self.mapped[question].append(cause)
        if unmapped := [key for key in self.cleaned_data.get("updates", ()) if key not in self.mapped]:
            self.add_error("updates", f"No cause belongs to {unmapped[0]}, so there is no count to update it with.")

    def changes(self) -> dict[str, Any]:
        typed = self.cleaned_data
        mappings = [
            {"question": key, "causes": causes, "update": key in typed.get("updates", ())}
            for key, causes in self.mapped.items()
        ]
        return {"mappings": mappings, "length_km": typed["length_km"], "years": typed["years"]}
