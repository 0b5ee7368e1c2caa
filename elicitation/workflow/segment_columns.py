"""The columns that a study's risk models read from its table of segments."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from elicitation.models import Study
from riskengine.errors import InputError
from riskengine.formats import segments as known
from riskengine.formats.quantities import Quantity
from riskengine.formats.tables import Column, Table
from riskengine.risk_models.segment_evaluation import SegmentEvaluation
from riskengine.synthetic.values import fault_in


@dataclass(frozen=True)
class NeededColumn:
    heading: str
    example: str | float
    alternatives: Sequence[Column | Quantity]  # any one of them will do
    suggestions: Sequence[str] = ()
    fault_in: Callable[[str], str | None] = lambda _: None

    def is_in(self, header: Sequence[str]) -> bool:
        return any(_is_in(each, header) for each in self.alternatives)


PIPE_DATA = (
    NeededColumn("diameter_mm", 610, [known.DIAMETER]),
    NeededColumn("wall_mm", 9.5, [known.WALL]),
    NeededColumn("grade", "X60", [known.GRADE, known.SMYS]),
    NeededColumn("design_factor", 0.5, [known.DESIGN_FACTOR, known.PRESSURE]),
    NeededColumn("charpy_two_thirds_j", 40, [known.CHARPY, known.FULL_CHARPY]),
)


def _conditions(evaluation: SegmentEvaluation) -> list[NeededColumn]:
    needed = []
    for indicator in evaluation.hierarchy().indicators:
        for sub in indicator.sub_indicators:
            labels = [condition.label for condition in sub.conditions]
            check = cache(partial(fault_in, sub, indicator.terms))
            needed.append(NeededColumn(sub.key, labels[0] if labels else 0.5, [known.column_of(sub)], labels, check))
    return needed


_READ_BY: dict[str, Callable[[Any], Sequence[NeededColumn]]] = {
    "segment_evaluation": _conditions,
    "damage_model": lambda _: PIPE_DATA,
}


def needed_columns(study: Study) -> list[NeededColumn]:
    needed: list[NeededColumn] = []
    for model in study.risk_models.filter(kind__in=_READ_BY):
        needed += missing_from([each.heading for each in needed], _READ_BY[model.kind](model.spec))
    return needed


def missing_from(header: Sequence[str], needed: Sequence[NeededColumn]) -> list[NeededColumn]:
    return [each for each in needed if not each.is_in(header)]


def by_heading(header: Sequence[str], needed: Sequence[NeededColumn]) -> list[NeededColumn | None]:
    """For each heading, the need that it meets."""
    present = [each for each in needed if each.is_in(header)]
    return [next((each for each in present if each.is_in([heading])), None) for heading in header]


def _is_in(wanted: Column | Quantity, header: Sequence[str]) -> bool:
    table = Table("Segments", tuple(header), [], [])
    try:
        return table.find(wanted) is not None if isinstance(wanted, Column) else bool(wanted.found_in(table))
    except InputError:
        return True  # twice over, which the model reports
