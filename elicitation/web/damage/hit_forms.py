"""The forms of the hit rate and its modifiers."""

import csv
import json
from collections import Counter
from typing import Any

from django import forms
from django.http import Http404

from elicitation.models import RiskModel, Study
from elicitation.web.bindings import STATED, BindingForm
from elicitation.web.forms import set_choices
from elicitation.web.model_parts import PartForm
from elicitation.workflow.audit import counted
from elicitation.workflow.segments import segment_lines
from riskengine import damage
from riskengine.formats import segments
from riskengine.formats.tables.columns import fold
from riskengine.formats.tables.writing import unguard
from riskengine.risk_models.damage_model import Condition, HitModifier
from riskengine.texts import plain

MOST_VALUES = 20  # a column with more holds measurements, not conditions
LINES_AT_ONCE = 2000
_MEASURED = [segments.ID, segments.GRADE, *(each.column for each in (*segments.QUANTITIES, *segments.FACTORS.values()))]


class _SourcedForm(BindingForm, PartForm):
    def clean(self) -> None:
        if self.cleaned_data.get("source") in STATED and not self.cleaned_data.get("citation"):
            self.add_error("citation", "Say where the figure comes from, so that a reader can check it.")
        super().clean()
        stated = dict(self.binding) if self.binding else {}
        figures = stated.get("corners") or stated.get("values") or [stated.get("value", 1)]
        if min(figures) < 0 or max(figures) == 0:
            raise forms.ValidationError("The figure must be above zero.")

    def _offer(self, nothing: str, *, without: str = "") -> None:
        source: Any = self.fields["source"]
        source.choices = [
            (key, label if key else nothing) for key, label in source.choices if not key or key != without
        ]


class HitRateForm(_SourcedForm):
    title = "Hit rate"
    lead = (
        "How often outside interference leaves a gouge or a dent in the pipe, before any modifier. UKOPA's rate is "
        "for rural land in the UK at average cover, and may not hold elsewhere."
    )

    def __init__(self, data: Any, model: RiskModel) -> None:
        spec: Any = model.spec
        super().__init__(data, study=model.study, unit="per_km_year", current=spec.hit_rate, model_key=model.key)
        self._offer("UKOPA's rate, or that of your adopted records")

    def changes(self) -> dict[str, Any]:
        return {"hit_rate": self.binding}


class ModifierForm(_SourcedForm):
    title = "Modifier"
    lead = (
        "A factor on the hit rate: 2 is twice as many hits, and 0.5 half as many. None is built in. State one with "
        "its source, or leave it unbound and ask the panel."
    )

    name = forms.ChoiceField(label="Allows for", choices={name: name.capitalize() for name in damage.MODIFIERS})
    where = forms.ChoiceField(
        label="Applies to",
        required=False,
        help_text="To pick out segments, give their table a column such as “area”, with values such as “suburban”.",
    )

    def __init__(self, data: Any, model: RiskModel, number: int | None = None) -> None:
        spec: Any = model.spec
        self.modifiers: list[HitModifier] = list(spec.modifiers)
        if number is not None and not 1 <= number <= len(self.modifiers):
            raise Http404
        self.at = len(self.modifiers) if number is None else number - 1
        old = HitModifier(name="location") if number is None else self.modifiers[self.at]
        super().__init__(data, study=model.study, unit="other", current=old.factor, model_key=model.key)
        self._offer("Nothing yet: the panel will be asked", without="incidents")
        self.initial.update(name=old.name, where=_choice(old.where), unit="other")
        choices = {"": "Every segment"} | _conditions(model.study)
        if old.where:
            choices.setdefault(_choice(old.where), f"{old.where.column}: {old.where.value}")
        set_choices(self, "where", choices)
        self.fields["value"].help_text = ""
        for name in self.fields.keys() & {"unit", "length_km"}:
            self.fields[name].widget = forms.HiddenInput()
        self.order_fields(["name", "where"])

    def changes(self) -> dict[str, Any]:
        where = json.loads(self.cleaned_data["where"] or "null")
        modifier = HitModifier(name=self.cleaned_data["name"], where=where, factor=self.binding)
        return {"modifiers": [*self.modifiers[: self.at], modifier, *self.modifiers[self.at + 1 :]]}


def _choice(condition: Condition | None) -> str:
    return condition.model_dump_json() if condition else ""


def _conditions(study: Study) -> dict[str, str]:
    """Each value of each column that has only a few."""
    table, measured = segment_lines(study), {key for column in _MEASURED for key in column.keys}
    tallies: dict[int, Counter[str]] = {
        index: Counter() for index, heading in enumerate(table.header) if fold(heading) not in measured
    }
    for start in range(0, len(table.lines), LINES_AT_ONCE):
        rows = list(csv.reader(table.lines[start : start + LINES_AT_ONCE])) if tallies else []
        for index, tally in tallies.items():
            tally.update(row[index] for row in rows)
        tallies = {index: tally for index, tally in tallies.items() if len(tally) <= 3 * MOST_VALUES}
    choices = {}
    for index, tally in tallies.items():
        merged: Counter[str] = Counter()
        spellings: dict[str, str] = {}
        for cell, count in tally.most_common():
            if value := unguard(cell):
                merged[spellings.setdefault(plain(value), value)] += count
        heading = table.header[index]
        for value, count in sorted(merged.items()) if len(merged) <= MOST_VALUES else ():
            choices[_choice(Condition(column=heading, value=value))] = (
                f"{heading}: {value} ({counted(count, 'segment')})"
            )
    return choices
