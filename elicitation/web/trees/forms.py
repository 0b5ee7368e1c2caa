"""The forms of the tree editors."""

from typing import Any

from django import forms

from elicitation.models import Study
from elicitation.web.bindings import BindingForm
from elicitation.web.forms import NumberField, TextField, set_choices, shown_when
from elicitation.workflow.trees.saving import needs_exposure, usual_scale
from riskengine.estimates import Unit
from riskengine.risk_models.trees.base import Tree
from riskengine.risk_models.trees.nodes import Event, Gate, HouseEvent, Node

GATE_KINDS = {
    "or": "OR gate: any input occurs",
    "and": "AND gate: all inputs occur",
    "atleast": "k-of-n gate: at least k occur",
    "not": "NOT gate: its input does not occur",
    "xor": "XOR gate: an odd number occur",
}
NODE_KINDS = {
    "event": "Basic event: has a probability",
    **GATE_KINDS,
    "true": "House event: switched on",
    "false": "House event: switched off",
}
_MOST_AT_ONCE = 200


class LineField(forms.CharField):
    def to_python(self, value: Any) -> str:
        return " ".join("".join(each if each.isprintable() else " " for each in value or "").split())


def k_field(deciding: str) -> Any:
    return shown_when(
        forms.IntegerField(label="k: how many must occur", min_value=1, required=False), deciding, "atleast"
    )


def kind_of(node: Node) -> str:
    return str(node.is_true).lower() if isinstance(node, HouseEvent) else getattr(node, "kind", "event")


class _KindForm(forms.Form):
    def clean(self) -> None:
        if self.cleaned_data.get("kind") == "atleast" and not self.cleaned_data.get("k") and "k" not in self.errors:
            self.add_error("k", "Say how many of its inputs must occur.")

    def node(self, key: str, label: str) -> Node:
        kind = self.cleaned_data["kind"]
        if kind in GATE_KINDS:
            return Gate(key=key, label=label, kind=kind, k=self.cleaned_data["k"] if kind == "atleast" else None)
        return (
            Event(key=key, label=label) if kind == "event" else HouseEvent(key=key, label=label, is_true=kind == "true")
        )


class NameForm(forms.Form):
    label = LineField(label="Name", max_length=2000, required=False)


class NodeForm(NameForm, _KindForm):
    kind = forms.ChoiceField(label="Kind", choices=NODE_KINDS)
    k = k_field("kind")


class InputsForm(_KindForm):
    kind = forms.ChoiceField(label="Add", choices=NODE_KINDS | {"existing": "A gate or event already in this tree"})
    k = k_field("kind")
    labels = shown_when(TextField(label="Names, one a line", rows=3, required=False), "kind", *NODE_KINDS)
    existing = shown_when(
        forms.ChoiceField(label="Which", required=False, help_text="It stays one event, however often it is used."),
        "kind",
        "existing",
    )

    def __init__(self, data: Any, *, others: dict[str, str]) -> None:
        super().__init__(data, prefix="add")
        set_choices(self, "existing", list(others.items()))

    def clean_labels(self) -> list[str]:
        labels = list(filter(None, map(LineField().to_python, self.cleaned_data["labels"].splitlines())))
        if self.cleaned_data.get("kind") != "existing" and not 1 <= len(labels) <= _MOST_AT_ONCE:
            raise forms.ValidationError(f"Give from 1 to {_MOST_AT_ONCE} names, one a line.")
        return labels

    def clean_existing(self) -> str:
        if self.cleaned_data.get("kind") == "existing" and not self.cleaned_data["existing"]:
            raise forms.ValidationError("Choose a gate or event.")
        return self.cleaned_data["existing"]


class InitiatorBindingForm(BindingForm):
    """A frequency stays a frequency, unless a time is given."""

    unit_needed: Unit = "probability"

    def target(self, given: Unit) -> Unit:
        is_rate = given in ("per_year", "per_km_year") and self.cleaned_data["years"] is None
        self.unit_needed = "per_year" if is_rate else "probability"
        return self.unit_needed


class BarrierForm(forms.Form):
    label = LineField(label="Barrier", max_length=200, help_text="Such as “Gas detection”.")
    where = forms.ChoiceField(
        label="It matters", choices={"last": "Once the earlier ones have failed", "everywhere": "On every path"}
    )
    holds = shown_when(LineField(label="Outcome if it holds", max_length=200, required=False), "where", "last")
    fails = shown_when(
        LineField(label="Outcome if it fails", max_length=200, required=False, help_text="You can name both later."),
        "where",
        "last",
    )


class PathForm(forms.Form):
    outcome = LineField(
        max_length=1000,
        widget=forms.TextInput({"list": "outcomes"}),
        help_text="Paths that end in the same outcome are added.",
    )


class OutcomeForm(forms.Form):
    text = LineField(label="Outcome", max_length=1000)
    cost = NumberField(required=False)

    def clean_cost(self) -> float | None:
        if (cost := self.cleaned_data["cost"]) is not None and not 0 <= cost <= 1e18:
            raise forms.ValidationError("A cost lies between 0 and 10¹⁸.")
        return cost


class CostUnitForm(forms.Form):
    cost_unit = LineField(label="Costs are in", max_length=40, required=False, help_text="Such as EUR, or lives.")


class QuestionsForm(forms.Form):
    exposure = LineField(
        label="The likelihoods apply",
        max_length=300,
        error_messages={"required": "Say what the likelihoods apply to."},
        help_text="Where and over what time, such as “on this line, in ten years”.",
    )
    scale: forms.ModelChoiceField = forms.ModelChoiceField(None, label="Answered on the scale", empty_label=None)

    def __init__(self, data: Any, *, study: Study, tree: Tree) -> None:
        super().__init__(data, prefix="ask", initial={"exposure": tree.exposure, "scale": usual_scale(study)})
        self.fields["scale"].queryset = study.scales.all()  # type: ignore[attr-defined]
        if not needs_exposure(tree):
            del self.fields["exposure"]


class OptionsForm(forms.Form):
    exposure = LineField(
        label="The results apply", max_length=300, required=False, help_text="Such as “on this line, in ten years”."
    )
    trials = forms.IntegerField(
        label="Monte Carlo trials", min_value=100, max_value=10**6, help_text="Used if any input is a distribution."
    )
    seed = forms.IntegerField(min_value=0, max_value=2**32, help_text="The same seed gives the same draws.")
    search = forms.ChoiceField(
        label="Search for cut sets, importance and the like",
        choices=[("quick", "Quick"), ("deep", "Deep: a large tree can hold up each analysis for minutes")],
        help_text="The results say if a quick search leaves anything out. The probabilities are the same either way.",
    )
