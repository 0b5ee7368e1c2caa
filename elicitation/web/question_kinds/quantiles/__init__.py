"""An uncertain quantity, given as quantiles."""

from dataclasses import replace
from typing import Any

from django import forms

from elicitation.models import Question, Study
from elicitation.web.forms import NumberField, set_choices, shown_when
from elicitation.web.question_kinds.base import Fields, FormatForm, QuestionKind
from elicitation.web.question_kinds.quantiles import wording
from elicitation.web.question_kinds.quantiles.reading import Reading
from elicitation.web.question_kinds.quantiles.sketches import panel_intervals
from elicitation.workflow.questionnaire import Format
from riskengine.questions.quantiles import MOST_LABEL, QuantilesQuestion, QuantilesResult

UNITS = {"other": "A unit that I name", "probability": "Probability", "per_year": "Events per year"}


class QuantilesForm(FormatForm):
    unit = forms.ChoiceField(choices=UNITS)
    unit_label = shown_when(
        forms.CharField(
            label="The unit's name", max_length=MOST_LABEL, required=False, help_text="Such as mm or days."
        ),
        "unit",
        "other",
    )
    is_log = forms.BooleanField(
        label="Log scale",
        required=False,
        help_text="For quantities above zero that could be out by a factor of ten or more, such as rare events.",
    )
    lower = NumberField(label="Lowest possible value", required=False)
    upper = NumberField(
        label="Highest possible value",
        required=False,
        help_text="No answer or result passes a bound. A probability or a rate has its own already.",
    )
    exposure = forms.CharField(
        max_length=300,
        required=False,
        help_text="What the quantity refers to, such as “at this site, in ten years”. Results repeat it. "
        "If you know the true value, enter it under Classical model once the question is added.",
    )

    def __init__(self, data: Any, *, study: Study, **options: Any) -> None:
        super().__init__(data, study=study, **options)
        self._percentiles = study.settings.classical.percentiles
        if Study.Part.RISK_MODELS in study.parts or self.initial.get("unit") == "per_km_year":
            set_choices(self, "unit", UNITS | {"per_km_year": "Events per km·year"})
            self.fields["unit"].help_text = "Risk models can use probabilities and rates."

    def format(self) -> Format:
        chosen = super().format()
        label = chosen.definition["unit_label"] if chosen.definition["unit"] == "other" else ""
        return replace(chosen, definition=chosen.definition | {"unit_label": label, "percentiles": self._percentiles})


class Quantiles(QuestionKind):
    label = "Quantiles of a quantity"
    part = "classical"
    form = QuantilesForm
    introduction_template = "classical/introduction.html"
    answer_template = "classical/answer.html"
    script = "js/quantiles.js"
    spread_template = "classical/intervals.html"

    def read(self, spec: QuantilesQuestion, fields: Fields) -> list[float] | None:
        return Reading(spec, fields).value()

    def fields(self, spec: QuantilesQuestion, value: list[float]) -> Fields:
        return {f"p{at}": wording.entry(each, spec.unit_name) for at, each in enumerate(value)}

    def widget(self, spec: QuantilesQuestion, fields: Fields) -> dict[str, Any]:
        definition = spec.model_dump_json(exclude={"key", "text", "exposure", "covers"}, exclude_defaults=True)
        return {"reading": Reading(spec, fields), "definition": definition}

    def spread(self, result: QuantilesResult, own: Any = None) -> dict[str, Any]:
        return panel_intervals(result, own)

    def summary(self, question: Question) -> str:
        spec: Any = question.spec
        return ", ".join(filter(None, ["Quantiles", spec.unit_name, "log scale" * spec.is_log]))
