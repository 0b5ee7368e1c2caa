"""The result of a segment evaluation. It is held in columns, so that a long line stays small and quick to read."""

from collections.abc import Sequence
from functools import cached_property
from typing import Literal, Self

import numpy as np
from pydantic import Field

from riskengine import synthetic
from riskengine.arrays import Indices
from riskengine.documents import Document
from riskengine.risk_models.base import ModelResult
from riskengine.risk_models.segment_evaluation.parts import Indicator, RuleBase, ScenarioChange, build_hierarchy


class RiskClass(Document):
    name: str
    centre: float
    lower: float | None = Field(description="The boundary with the class below, if there is one.")
    count: int
    length_km: float | None
    mean_distance: float | None = Field(description="Of its segments from the centre; null if it has none.")


class Ranks(Document):
    """What the two methods make of each segment."""

    index: list[float] = Field([], description="By the rules, from 0 to 1. Higher is worse. Not a probability.")
    index_class: list[int] = Field([], description="A position in `index_classes`.")
    score: list[float] = Field([], description="By the scoring method, from 0 to 100. Higher is worse.")
    score_class: list[int] = Field([], description="A position in `score_classes`.")


class Cells(Document):
    """A column of the table of segments, with each distinct value given once."""

    values: list[str | float]
    codes: list[int] = Field(description="For each segment, a position in `values`.")

    @classmethod
    def of(cls, cells: Sequence[str | float]) -> Self:
        positions: dict[str | float, int] = {}
        codes = [positions.setdefault(cell, len(positions)) for cell in cells]
        return cls(values=list(positions), codes=codes)


class RankedSegments(Ranks):
    """Each list has an entry for every segment, in the order of the table."""

    id: list[str] = []
    start_km: list[float] | None = None
    end_km: list[float] | None = None
    crisp: dict[str, list[float]] = Field({}, description="By the key of each indicator and earlier rule base.")
    cells: dict[str, Cells] = Field({}, description="By sub-indicator key.")


class ChangedSegments(Ranks):
    position: list[int] = Field([], description="In the baseline's columns.")


class ScenarioResult(Document):
    key: str
    name: str
    changes: list[ScenarioChange]
    problem: str | None = Field(None, description="Why it could not be run, if it could not.")
    highest_index: float | None = None
    mean_index: float | None = None
    index_classes: list[RiskClass] = Field([], description="Under the baseline's boundaries.")
    score_classes: list[RiskClass] = []
    worsened: int = Field(0, description="How many segments' index rose.")
    changed: ChangedSegments = Field(ChangedSegments(), description="The segments that a change applied to, after it.")


class SegmentEvaluationResult(ModelResult):
    kind: Literal["segment_evaluation"] = "segment_evaluation"
    indicators: list[Indicator] = Field(description="As used. `question` is null where the stated figures were.")
    rule_bases: list[RuleBase]
    index_classes: list[RiskClass] = Field(description="Least risk first.")
    score_classes: list[RiskClass]
    disagreements: list[int] = Field([], description="Positions of the segments that the methods class differently.")
    is_one_line: bool = Field(False, description="Whether the segments have positions, and none overlap.")
    segments: RankedSegments = RankedSegments()
    scenarios: list[ScenarioResult] = []

    @cached_property
    def hierarchy(self) -> synthetic.Hierarchy:
        return build_hierarchy(self.indicators, self.rule_bases)

    @cached_property
    def worst_first(self) -> Indices:
        return np.argsort(-np.array(self.segments.index), kind="stable")

    @cached_property
    def ranks(self) -> Indices:
        """Each segment's rank by index, 1 being the worst. Equal segments share a rank."""
        falling = -np.array(self.segments.index)
        return np.searchsorted(falling[self.worst_first], falling) + 1

    def under(self, scenario: ScenarioResult) -> tuple[np.ndarray, Indices]:
        """Every segment's index and class after a scenario."""
        index, classes = np.array(self.segments.index), np.array(self.segments.index_class)
        changed = scenario.changed
        index[changed.position], classes[changed.position] = changed.index, changed.index_class
        return index, classes
