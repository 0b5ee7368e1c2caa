"""The parts of a segment evaluation as documents. `riskengine.synthetic` checks and computes with them."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from riskengine import synthetic
from riskengine.documents import Document, Key
from riskengine.synthetic.rules import DEFAULT_GRID, DEFAULT_SIGMA

Label = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=100)]
MOST_CONDITIONS = 50
MOST_SUB_INDICATORS = 20
MOST_INDICATORS = 12
MOST_CHANGES = 20


class GradedCondition(Document):
    label: Label
    grade: list[float] | None = Field(None, description="Five memberships. They hold until `question` is answered.")
    question: Key | None = Field(None, description="A question in the indicator's five terms, whose votes grade it.")
    lower: float | None = Field(None, description="With a bound, the condition also covers measurements.")
    upper: float | None = None

    def built(self) -> synthetic.Condition:
        return synthetic.Condition(self.label, self.grade, self.lower, self.upper)


class SubIndicator(Document):
    key: Key = Field(description="The table of segments has a column headed by this or by the label.")
    label: Label
    weight: float = Field(1.0, le=1e12)
    points: float = Field(0.0, description="Its maximum in the scoring method. All the points total 100.")
    unit: str = Field("", max_length=30, description="Of the conditions' bounds.")
    conditions: list[GradedCondition] = Field([], max_length=MOST_CONDITIONS)

    def built(self) -> synthetic.SubIndicator:
        conditions = [each.built() for each in self.conditions]
        return synthetic.SubIndicator(self.key, self.label, self.weight, self.points, conditions, self.unit)


class Indicator(Document):
    key: Key
    label: Label
    protective: bool = Field(False, description="Whether more of it means less risk.")
    terms: list[Label] = Field([], description="Five, least first. If empty, the paper's.")
    question: Key | None = Field(None, description="A comparison of the sub-indicators' labels that gives the weights.")
    sub_indicators: list[SubIndicator] = Field(max_length=MOST_SUB_INDICATORS)

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.built()
        return self

    def built(self) -> synthetic.Indicator:
        subs = [each.built() for each in self.sub_indicators]
        return synthetic.Indicator(self.key, self.label, subs, self.protective, self.terms)


class RuleBase(Document):
    key: Key
    label: Label
    rows: Key = Field(description="An indicator or an earlier rule base.")
    columns: Key
    grid: list[list[int | None]] = Field(
        [list(row) for row in DEFAULT_GRID],
        description="Five rows of five conclusions, from 0 (very low) to 4 (very high). Null is a gap.",
    )
    inference: Literal["product-sum", "min-max"] = "product-sum"
    sigma: float = Field(DEFAULT_SIGMA, description="The width of the Gaussian terms.")

    def built(self) -> synthetic.RuleBase:
        return synthetic.RuleBase(**dict(self))


class ScenarioChange(Document):
    sub_indicator: Key
    value: Annotated[str, StringConstraints(max_length=200)] | float = Field(description="As in a cell of the table.")
    risk_class: str | None = Field(None, description="Only the segments of this class in the baseline.")
    segments: list[str] | None = Field(None, min_length=1, description="Only the segments with these ids.")

    def built(self) -> synthetic.Change:
        return synthetic.Change(**dict(self))


class Scenario(Document):
    key: Key
    name: Label
    changes: list[ScenarioChange] = Field(min_length=1, max_length=MOST_CHANGES)


def build_hierarchy(indicators: Sequence[Indicator], rule_bases: Sequence[RuleBase]) -> synthetic.Hierarchy:
    return synthetic.Hierarchy([each.built() for each in indicators], [each.built() for each in rule_bases])


def preset_indicators() -> list[Indicator]:
    return [Indicator(**asdict(each) | {"terms": []}) for each in synthetic.THIRD_PARTY_DAMAGE.indicators]


def preset_rule_bases() -> list[RuleBase]:
    return [RuleBase(**asdict(each)) for each in synthetic.THIRD_PARTY_DAMAGE.rule_bases]
