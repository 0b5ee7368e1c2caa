"""The forms of a damage model's settings."""

from dataclasses import asdict
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.http import Http404

from elicitation.models import RiskModel
from elicitation.reports.risk_models.damage_model.parameters import CONSTANTS, METHODS, SIZES
from elicitation.web.forms import NumberField, TextField
from elicitation.web.model_parts import PartForm
from elicitation.workflow.segments import segment_lines
from riskengine import damage
from riskengine.damage.simulation import LARGEST_SCATTER
from riskengine.errors import InputError
from riskengine.risk_models.damage_model.definition import MAX_SINGLED_OUT

DEFAULTS = damage.DamageModel()


def _between(label: str, low: float, high: float, help_text: str = "", **options: Any) -> NumberField:
    limits = [MinValueValidator(low), MaxValueValidator(high)]
    return NumberField(label=label, help_text=help_text, validators=limits, **options)


class SegmentsForm(PartForm):
    title = "Segments"
    lead = "The whole line always has outputs that trees and plans can use. Single out segments to give them their own."

    singled_out = TextField(
        label="Segments singled out", required=False, help_text=f"Their ids, one a line, up to {MAX_SINGLED_OUT}."
    )
    columns_citation = forms.CharField(
        label="Source of the table's factors",
        max_length=500,
        required=False,
        help_text="For the columns location_factor, cover_factor, surveillance_factor and slabs_factor, if it has any.",
    )

    def __init__(self, data: Any, model: RiskModel) -> None:
        super().__init__(data, initial=model.definition | {"singled_out": "\n".join(model.definition["singled_out"])})
        self.study = model.study

    def clean_singled_out(self) -> list[str]:
        known = set(segment_lines(self.study).ids())
        ids: list[str] = []
        for line in map(str.strip, self.cleaned_data["singled_out"].splitlines()):
            ids += [line] if line in known else filter(None, map(str.strip, line.split(",")))
        if unknown := [each for each in ids if each not in known]:
            raise forms.ValidationError(f"The table of segments has no id “{unknown[0]}”.")
        if len(set(ids)) > MAX_SINGLED_OUT:
            raise forms.ValidationError(f"Single out at most {MAX_SINGLED_OUT} segments.")
        return list(dict.fromkeys(ids))

    def changes(self) -> dict[str, Any]:
        return self.cleaned_data


class ParametersForm(PartForm):
    title = "Parameters"
    lead = (
        "Leave a field empty for the default shown in it. The Weibull distributions are UKOPA's of 2012. The constants "
        "are Castalia's choices or are unconfirmed, so see how far they move your results."
    )

    def __init__(self, data: Any, model: RiskModel) -> None:
        super().__init__(data, initial=dict(model.definition["constants"]))
        for size, label in SIZES.items():
            for name, value in model.definition["distributions"].get(size, {}).items():
                self.initial[f"{size}_{name}"] = value
            self._add(f"{size}_shape", f"{label}: shape", getattr(DEFAULTS, size).shape)
            self._add(f"{size}_scale", f"{label}: scale, mm", getattr(DEFAULTS, size).scale)
        for name, (label, meaning) in CONSTANTS.items():
            self._add(name, label, getattr(DEFAULTS, name), meaning)

    def _add(self, name: str, label: str, default: float, help_text: str = "") -> None:
        widget = forms.TextInput({"placeholder": f"{default:g}"})
        self.fields[name] = NumberField(label=label, help_text=help_text, required=False, widget=widget)

    def clean(self) -> None:
        self.distributions: dict[str, damage.Weibull] = {}
        self.constants = {name: value for name in CONSTANTS if (value := self.cleaned_data.get(name)) is not None}
        for size in SIZES:
            typed = {name: self.cleaned_data.get(f"{size}_{name}") for name in ("shape", "scale")}
            if given := {name: value for name, value in typed.items() if value is not None}:
                try:
                    self.distributions[size] = damage.Weibull(**asdict(getattr(DEFAULTS, size)) | given)
                except InputError as error:
                    self.add_error(f"{size}_{min(given, key=given.__getitem__)}", error.cause)
        try:
            damage.DamageModel(**self.constants)
        except InputError as error:
            self.add_error(error.place or None, error.cause)

    def changes(self) -> dict[str, Any]:
        return {"distributions": self.distributions, "constants": self.constants}


class MonteCarloForm(PartForm):
    title = "Monte Carlo"
    lead = (
        "The frequencies come from quadrature, which integrates the model without sampling. Monte Carlo checks it by "
        "simulating hits. It can also show what scatter about the nominal pipe does: that changes no output."
    )
    SPREADS = ("wall", "diameter", "yield_strength")

    pipes = forms.IntegerField(
        label="Pipes to simulate",
        min_value=0,
        max_value=1000,
        help_text="Those singled out come first, then the worst. Identical pipes count once. 0 switches it off.",
    )
    trials = forms.IntegerField(label="Hits on each pipe", min_value=1000, max_value=10_000_000)
    seed = forms.IntegerField(min_value=0, max_value=2**32, help_text="The same seed gives the same figures.")
    wall = _between("Scatter in wall, %", 0, 100 * LARGEST_SCATTER, "The standard deviation, as a share of the mean.")
    diameter = _between("Scatter in diameter, %", 0, 100 * LARGEST_SCATTER)
    yield_strength = _between("Scatter in yield strength, %", 0, 100 * LARGEST_SCATTER)
    mean_yield_over_smys = _between("Mean yield strength over the specified minimum", 0.5, 2)

    def __init__(self, data: Any, model: RiskModel) -> None:
        settings = model.definition["monte_carlo"]
        percentages = {name: round(100.0 * settings["scatter"][name], 10) for name in self.SPREADS}
        super().__init__(data, initial=settings | settings["scatter"] | percentages)

    def changes(self) -> dict[str, Any]:
        settings = dict(self.cleaned_data)
        scatter = {name: settings.pop(name) / 100 for name in self.SPREADS}
        scatter["mean_yield_over_smys"] = settings.pop("mean_yield_over_smys")
        return {"monte_carlo": settings | {"scatter": scatter}}


class RecordsForm(PartForm):
    title = "Damage records"
    lead = "Every analysis fits the records by both methods, and shows old against new parameters."

    citation = forms.CharField(label="Source of the records", max_length=500, required=False)
    exposure_km_years = _between(
        "Exposure, km·years",
        1e-6,
        1e12,
        "The length of pipe that the records cover × the years that they cover. It gives their hit rate.",
        required=False,
    )
    method = forms.ChoiceField(label="Take the new parameters from", choices=METHODS, widget=forms.RadioSelect)
    is_adopted = forms.BooleanField(
        label="Adopt the fit", required=False, help_text="The frequencies and outputs then use the new parameters."
    )

    def __init__(self, data: Any, model: RiskModel) -> None:
        self.records = model.definition["records"]
        if not self.records:
            raise Http404
        super().__init__(data, initial=self.records)

    def changes(self) -> dict[str, Any]:
        return {"records": self.records | self.cleaned_data}
