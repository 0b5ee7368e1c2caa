"""The forms of a maintenance plan."""

import re
from typing import Any

from django import forms

from elicitation.reports.risk_models.maintenance_plan import MODELS
from elicitation.web.forms import NumberField, RevisionForm, TextField, set_choices, shown_when
from riskengine.errors import InputError
from riskengine.formats.typed_numbers import parse_number
from riskengine.maintenance.optimum import check_positive
from riskengine.maintenance.power_law import check_shape
from riskengine.risk_models.maintenance_plan import Assumptions


class PositiveField(NumberField):
    def __init__(self, check: Any = lambda value: check_positive(value, ""), **options: Any) -> None:
        super().__init__(required=False, **options)
        self.check = check

    def validate(self, value: float | None) -> None:
        super().validate(value)
        try:
            if value is not None:
                self.check(value)
        except InputError as error:
            raise forms.ValidationError(error.cause) from error


class AssumptionsForm(forms.Form):
    """With a `fallback`, every field may be left empty, and shows what then applies."""

    preventive_cost = PositiveField(label="Preventive cost", help_text="Of one planned maintenance of a segment.")
    corrective_cost = PositiveField(
        label="Repair cost", help_text="Of one repair. Unless you use the index, include the failure's losses."
    )
    incident_cost = PositiveField(
        label="Incident cost", help_text="The losses from one failure. Only the benefit/cost index needs it."
    )
    shape = PositiveField(
        check_shape,
        label="Shape",
        help_text="How the failure rate changes with age: constant at 1, the default, and rising in a straight line "
        "at 2. The index ignores it.",
    )

    def __init__(self, data: Any, stated: Assumptions, *, prefix: str, fallback: Assumptions | None = None) -> None:
        super().__init__(data, initial=stated.model_dump(), prefix=prefix)
        inherited = (fallback or Assumptions()).over(Assumptions(shape=1)).model_dump(exclude_none=True)
        for name, value in inherited.items():
            self.fields[name].widget.attrs["placeholder"] = f"{value:g} if empty"
        for name, field in self.fields.items():
            field.required = fallback is None and name in {"preventive_cost", "corrective_cost"}
            field.help_text = "" if fallback else field.help_text


class PlanForm(RevisionForm):
    frequencies = forms.ChoiceField(
        label="Failure frequencies", required=False, help_text="Each of its segments and mechanisms becomes a row."
    )
    model = forms.ChoiceField(
        widget=forms.RadioSelect, choices={name: f"{each.label}. {each.description}" for name, each in MODELS.items()}
    )
    service_life = PositiveField(label="Service life in years", help_text="The time over which costs are counted.")
    currency = forms.CharField(max_length=20, required=False, help_text="A label for the costs, such as $m or k€.")

    def __init__(self, data: Any, *, sources: dict[str, str], initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        set_choices(self, "frequencies", [("", "None: only rows of my own"), *sources.items()])
        self.fields["service_life"].required = True


class RowForm(RevisionForm):
    segment = forms.CharField(max_length=100, help_text="Its id in the table of segments, which gives its length.")
    mechanism = forms.CharField(max_length=100, help_text="The cause of failure, such as corrosion.")
    basis = forms.ChoiceField(
        label="Plan it from",
        widget=forms.RadioSelect,
        choices={
            "frequency": "A frequency: a question, a stated value or another model's output",
            "times": "Failure times, to which a power law is fitted for the rate and the shape",
        },
    )
    failure_times = shown_when(
        TextField(
            label="Ages at failure, in years",
            required=False,
            help_text="This segment's age at each failure of this kind since it was new, with spaces or lines between.",
        ),
        "basis",
        "times",
    )
    observed_years = shown_when(
        PositiveField(label="Age at the end of the record", help_text="Leave it empty if it ends at the last failure."),
        "basis",
        "times",
    )

    def __init__(self, data: Any, *, initial: dict[str, Any], is_linked: bool) -> None:
        super().__init__(data, initial=initial)
        if is_linked:
            basis: Any = self.fields["basis"]
            basis.choices = [("linked", "Its cell in the plan's failure frequencies"), *basis.choices]
            self.fields["segment"].disabled = self.fields["mechanism"].disabled = True

    def clean_failure_times(self) -> list[float]:
        if self.cleaned_data.get("basis") != "times":
            return []
        # A comma before a space separates; one between digits is a decimal mark.
        entries = [each for each in re.split(r",?(?:[\s;]+|$)", self.cleaned_data["failure_times"]) if each]
        if not entries:
            raise forms.ValidationError("Give at least two ages.")
        try:
            return [parse_number(entry) for entry in entries]
        except InputError as error:
            raise forms.ValidationError(error.cause) from error
