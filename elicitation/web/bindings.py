"""The form that binds one input of a risk model. Every kind of model uses it."""

from collections.abc import Mapping
from typing import Any

from django import forms
from pydantic import TypeAdapter

from elicitation.models import Question, Study
from elicitation.web.forms import NumberField, set_choices, shown_when
from riskengine.documents import located
from riskengine.errors import InputError
from riskengine.estimates import UNIT_NAMES, Unit
from riskengine.risk_models.bindings import Binding
from riskengine.risk_models.trees.base import Tree

STATED = ["point", "fuzzy", "quantiles", "lognormal", "incidents"]
# Each source's label, and the form fields that it needs.
SOURCES = {
    "": ("Nothing yet", []),
    "question": ("A question to the panel", ["question"]),
    "point": ("A stated value", ["value"]),
    "fuzzy": ("A stated fuzzy number", ["a", "b", "c", "d"]),
    "quantiles": ("Stated quantiles", ["q05", "q50", "q95"]),
    "lognormal": ("A stated lognormal distribution", ["mean", "error_factor"]),
    "incidents": ("A count of incidents", ["count", "exposure"]),
    "model": ("Another model's output", ["model_output"]),
}
# The units that can be turned into each unit that a model may need.
CONVERTIBLE: dict[Unit, list[Unit]] = {
    "probability": ["probability", "possibility", "per_year", "per_km_year"],
    "per_year": ["per_year", "per_km_year"],
    "per_km_year": ["per_km_year", "per_year"],
}
_CHANCES: list[Unit] = ["probability", "possibility"]
_bindings: TypeAdapter[Binding] = TypeAdapter(Binding)


def _number(label: str, *sources: str, help_text: str = "") -> NumberField:
    return shown_when(NumberField(label=label, required=False, help_text=help_text), "source", *sources)


class BindingForm(forms.Form):
    """After validation, `binding` holds the result, or None for "nothing yet". `unit` is what the model needs.

    `with_links` also offers the single gates and events of the study's trees. `with_probabilities` offers those where a
    frequency is needed.
    """

    source = forms.ChoiceField(
        label="Bound to", required=False, choices={key: each[0] for key, each in SOURCES.items()}
    )
    question = shown_when(forms.ChoiceField(required=False), "source", "question")
    model_output = shown_when(forms.ChoiceField(label="Output", required=False), "source", "model")
    value = _number("Value", "point", help_text="Such as 0.00132, 1.32e-3 or 1 in 760.")
    a = _number("Lowest", "fuzzy")
    b = _number("Most plausible, from", "fuzzy")
    c = _number("Most plausible, to", "fuzzy")
    d = _number("Highest", "fuzzy")
    q05 = _number("5th percentile", "quantiles")
    q50 = _number("Median", "quantiles")
    q95 = _number("95th percentile", "quantiles")
    is_log = shown_when(forms.BooleanField(label="On a log scale", required=False, initial=True), "source", "quantiles")
    mean = _number("Mean", "lognormal")
    error_factor = _number("Error factor", "lognormal", help_text="The 95th percentile over the median.")
    shared_as = shown_when(
        forms.CharField(required=False, help_text="Inputs with the same name here are sampled as one."),
        "source",
        "lognormal",
    )
    count = shown_when(forms.IntegerField(label="Incidents", min_value=0, required=False), "source", "incidents")
    exposure = _number("Exposure", "incidents", help_text="In km·years for a rate per km·year, otherwise in years.")
    unit = shown_when(forms.ChoiceField(required=False), "source", *STATED)
    citation = shown_when(
        forms.CharField(label="Source of the figure", max_length=500, required=False), "source", *STATED
    )
    length_km = _number("Length in km", "question", "model", *STATED, help_text="Only to convert a rate per km·year.")
    years = _number(
        "Time in years", "question", "model", *STATED, help_text="Only to turn a frequency into a probability."
    )

    binding: Binding | None = None

    def __init__(
        self,
        data: Any,
        *,
        study: Study,
        unit: Unit,
        current: Binding | None = None,
        model_key: str = "",
        with_links: bool = False,
        with_probabilities: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(data, initial=_initial(current), **options)
        self.wanted, self.current = unit, current
        units = [*CONVERTIBLE.get(unit, [unit]), *(_CHANCES if with_probabilities else [])]
        self.units: dict[str, Unit] = {}
        choices: dict[str, dict[str, str]] = {"question": {}, "model_output": {}}
        for question in questions_by_key(study).values():
            if (own := question.spec.unit) in units:
                choices["question"][question.key], self.units[question.key] = (
                    f"{question.key}: {question.text[:90]}",
                    own,
                )
        for model in study.risk_models.exclude(key=model_key):
            for name, own in model.spec.outputs().items():
                if own in units:
                    choice = f"{model.key}:{name}"
                    choices["model_output"][choice], self.units[choice] = (
                        f"{model.name}: {name} ({UNIT_NAMES[own]})",
                        own,
                    )
            if with_links and isinstance(model.spec, Tree):
                for name, title in model.spec.links().items():
                    choices["model_output"][f"{model.key}:{name}"] = f"{model.name}: {title[:90]}"
                    self.units[f"{model.key}:{name}"] = "probability"
        for name, source in (("question", "question"), ("model_output", "model")):
            # A list must not quietly offer another input in place of one that has gone.
            if not choices[name] or (current and current.source == source and self.initial[name] not in choices[name]):
                choices[name] = {"": "Choose one" if choices[name] else "The study has none that fits"} | choices[name]
        for name, options_ in (choices | {"unit": {each: UNIT_NAMES[each] for each in units}}).items():
            set_choices(self, name, list(options_.items()))
        # Where only a stated figure can need a length or a time, ask for them only once its unit does.
        for name, needing in self._conversions().items():
            if not needing & set(self.units.values()):
                shown_when(self.fields[name], "unit", *needing)
        if with_probabilities:
            self.fields["length_km"].help_text = "The length that the figure is for. A rate per km·year needs none."
            self.fields["years"].help_text = "The period that a probability, or an answer in words, is for."
        elif unit != "probability":
            del self.fields["years"]

    def _conversions(self) -> dict[str, set[Unit]]:
        """The units that need each of these fields."""
        if self.wanted == "per_km_year":
            return {"length_km": {"per_year", *_CHANCES}, "years": {*_CHANCES}}
        return {"length_km": {"per_km_year"}, "years": {"per_year", "per_km_year"}}

    def target(self, given: Unit) -> Unit:
        """The unit that an input in the `given` one has to become."""
        return self.wanted

    def clean(self) -> None:
        data = self.cleaned_data
        source = data.get("source", "")
        for name in SOURCES[source][1]:
            if data.get(name) in {None, ""} and name not in self.errors:
                self.add_error(name, "This field is required.")
        if self.errors or not source:
            return
        given = data["unit"] or self.wanted if source in STATED else self.units[data[SOURCES[source][1][0]]]
        if source == "incidents" and given not in ("per_year", "per_km_year"):
            raise forms.ValidationError(
                "A count of incidents gives a rate: choose per year or per km·year as its unit."
            )
        data.update({name: None for name, needing in self._conversions().items() if given not in needing})
        try:
            with located():
                binding = _bindings.validate_python(self._document(source, given))
            binding.conversion(given, self.target(given))
        except InputError as error:
            raise forms.ValidationError(error.cause) from error
        self.binding = binding

    def _document(self, source: str, unit: Unit) -> dict[str, Any]:
        data = self.cleaned_data
        typed = {name: data[name] for name in SOURCES[source][1]}
        model_key, _, output = data.get("model_output", "").partition(":")
        own = {
            "question": {"key": data.get("question")},
            "model": {"key": model_key, "output": output},
            "fuzzy": {"corners": list(typed.values())},
            "quantiles": {"values": list(typed.values()), "is_log": data["is_log"]},
            "lognormal": typed | {"shared_as": data["shared_as"]},
        }.get(source, typed)
        stated = {"unit": unit, "citation": data["citation"]} if source in STATED else {}
        return {"source": source, "length_km": data["length_km"], "years": data.get("years"), **stated, **own}


def _initial(binding: Binding | None) -> dict[str, Any]:
    fields = binding.model_dump() if binding else {}
    return (
        fields
        | dict(zip("abcd", fields.get("corners", ()), strict=False))
        | dict(zip(SOURCES["quantiles"][1], fields.get("values", ()), strict=False))
        | {"question": fields.get("key"), "model_output": f"{fields.get('key')}:{fields.get('output')}"}
    )


def questions_by_key(study: Study) -> Mapping[str, Question]:
    """Each of the study's questions as most recently worded, drafts included."""
    questions = Question.objects.filter(round__study=study).defer("feedback").order_by("round_id", "position")
    return {question.key: question for question in questions}
