"""How one segment came by its index. It is worked out on demand, from the result alone."""

from collections.abc import Sequence
from typing import Any

from pydantic import Field

from riskengine import synthetic
from riskengine.arrays import Floats
from riskengine.documents import Document
from riskengine.risk_models.segment_evaluation.result import SegmentEvaluationResult
from riskengine.synthetic.grades import describe_grade


class _Graded(Document):
    key: str
    label: str
    grade: list[float] = Field(description="Five memberships, the least term first.")
    in_words: str
    value: float = Field(description="The grade's crisp value, from 0 to 1.")


class SubIndicatorWorking(_Graded):
    cell: str | float = Field(description="As in the table of segments.")
    weight: float


class IndicatorWorking(_Graded):
    protective: bool
    sub_indicators: list[SubIndicatorWorking]


class FiredRule(Document):
    row: int
    column: int
    conclusion: int
    strength: float
    share: float = Field(description="Of the strength of all the base's rules.")
    in_words: str


class RuleBaseWorking(Document):
    key: str
    label: str
    value: float
    fired: list[FiredRule] = Field(description="Those with a share of at least 1%, the strongest first.")


class SegmentWorking(Document):
    id: str
    indicators: list[IndicatorWorking]
    rule_bases: list[RuleBaseWorking] = Field(description="The last one's value is the risk index.")
    is_in_gap: bool = Field(description="Whether its nearest cell in some grid has no rule.")


def segment_working(result: SegmentEvaluationResult, position: int) -> SegmentWorking:
    hierarchy, name = result.hierarchy, result.segments.id[position]
    cells = {key: column.values[column.codes[position]] for key, column in result.segments.cells.items()}
    own = synthetic.evaluate(hierarchy, {key: [cell] for key, cell in cells.items()}, ids=[name])
    indicators = [
        IndicatorWorking(
            **_graded(indicator, own.fuzzy_sets[indicator.key][0], indicator.terms),
            protective=indicator.protective,
            sub_indicators=[
                SubIndicatorWorking(
                    **_graded(sub, own.grades[sub.key][0], indicator.terms), cell=cells[sub.key], weight=weight
                )
                for sub, weight in zip(indicator.sub_indicators, indicator.weights, strict=True)
            ],
        )
        for indicator in hierarchy.indicators
    ]
    rule_bases = [
        RuleBaseWorking(
            key=base.key,
            label=base.label,
            value=float(own.crisp[base.key][0]),
            fired=[
                FiredRule(**vars(rule), in_words=hierarchy.describe_rule(base, rule.row, rule.column)) for rule in fired
            ],
        )
        for base, fired in zip(hierarchy.rule_bases, own.fired_rules(0).values(), strict=True)
    ]
    return SegmentWorking(id=name, indicators=indicators, rule_bases=rule_bases, is_in_gap=bool(len(own.in_gaps)))


def _graded(part: synthetic.Indicator | synthetic.SubIndicator, grade: Floats, terms: Sequence[str]) -> dict[str, Any]:
    return {
        "key": part.key,
        "label": part.label,
        "grade": grade.tolist(),
        "in_words": describe_grade(grade.tolist(), terms),
        "value": float(synthetic.crisp_value(grade)),
    }
