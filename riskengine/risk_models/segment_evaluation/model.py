"""The definition of a segment evaluation, and its evaluation on a study's segments and answers."""

from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from riskengine import synthetic
from riskengine.arrays import Floats
from riskengine.documents import refuse_repeats
from riskengine.errors import InputError
from riskengine.estimates import Point, Unit
from riskengine.formats.tables.columns import fold
from riskengine.risk_models.base import Context, RiskModel
from riskengine.risk_models.bindings import Binding, QuestionBinding
from riskengine.risk_models.segment_evaluation.panel import consult
from riskengine.risk_models.segment_evaluation.parts import (
    MOST_INDICATORS,
    Indicator,
    RuleBase,
    Scenario,
    build_hierarchy,
    preset_indicators,
    preset_rule_bases,
)
from riskengine.risk_models.segment_evaluation.result import (
    Cells,
    ChangedSegments,
    RankedSegments,
    RiskClass,
    ScenarioResult,
    SegmentEvaluationResult,
)

MOST_SCENARIOS = 20
DECIMALS = 8  # of the columns; classes and outputs come from the unrounded values


class SegmentEvaluation(RiskModel):
    """With no `indicators` or `rule_bases`, it is the third-party-damage model of Liu, Hu and Zhang."""

    kind: Literal["segment_evaluation"] = "segment_evaluation"
    indicators: list[Indicator] = Field(default_factory=preset_indicators, max_length=MOST_INDICATORS)
    rule_bases: list[RuleBase] = Field(
        default_factory=preset_rule_bases, max_length=2 * MOST_INDICATORS, description="The last gives the index."
    )
    classes: int = Field(3, ge=2, le=5, description="How many risk classes to find.")
    scenarios: list[Scenario] = Field([], max_length=MOST_SCENARIOS)

    @model_validator(mode="after")
    def _check(self) -> Self:
        refuse_repeats((scenario.key for scenario in self.scenarios), "scenario key")
        owners: dict[str, synthetic.SubIndicator] = {}
        for sub in self.hierarchy().sub_indicators:
            for heading in (sub.key, sub.label):
                if (other := owners.setdefault(fold(heading), sub)) is not sub:
                    raise InputError(f"“{other.label}” and “{sub.label}” would both read the column “{heading}”.")
        return self

    def hierarchy(self) -> synthetic.Hierarchy:
        """With the stated grades and weights."""
        return build_hierarchy(self.indicators, self.rule_bases)

    def bindings(self) -> list[Binding]:
        subs = [sub for indicator in self.indicators for sub in indicator.sub_indicators]
        keys = [each.question for each in self.indicators] + [each.question for sub in subs for each in sub.conditions]
        return [QuestionBinding(key=key) for key in keys if key]

    def outputs(self) -> dict[str, Unit]:
        return {"highest_index": "index", "mean_index": "index"}

    def evaluate(self, context: Context) -> SegmentEvaluationResult:
        indicators, warnings = consult(self.indicators, context.evidence)
        hierarchy, segments = build_hierarchy(indicators, self.rule_bases), context.segments
        values = segments.indicator_values(hierarchy)
        baseline = synthetic.evaluate(hierarchy, values, ids=segments.ids, classes=self.classes)
        positions = segments.positions_km()
        lengths = positions[1] - positions[0] if positions else segments.lengths_km()
        summary = _summary(baseline, lengths)
        outputs = {name: Point(unit="index", value=summary.pop(name)) for name in self.outputs()}
        result = SegmentEvaluationResult(
            key=self.key,
            name=self.name,
            outputs=dict(outputs),
            warnings=[*warnings, *baseline.warnings],
            indicators=indicators,
            rule_bases=self.rule_bases,
            **summary,
        )
        if not context.is_detailed:
            return result
        if overlaps := segments.overlaps():
            first, second = overlaps[0]
            result.warnings.append(f"Segments {first} and {second} overlap, so charts follow the order of the table.")
        last = self.rule_bases[-1].key
        columns = RankedSegments(
            id=list(segments.ids),
            start_km=_column(positions[0]) if positions else None,
            end_km=_column(positions[1]) if positions else None,
            crisp={key: _column(each) for key, each in baseline.crisp.items() if key != last},
            cells={key: Cells.of(cells) for key, cells in values.items()},
            **_ranks(baseline, slice(None)),
        )
        details = {
            "segments": columns,
            "is_one_line": positions is not None and not overlaps,
            "disagreements": baseline.disagreements.tolist(),
            "scenarios": [_run(scenario, baseline, lengths) for scenario in self.scenarios],
        }
        return result.model_copy(update=details)


def _run(scenario: Scenario, baseline: synthetic.Evaluation, lengths: Floats | None) -> ScenarioResult:
    """A scenario that cannot be run says why, and leaves the baseline and the other scenarios standing."""
    try:
        run = synthetic.run_scenario(baseline, [change.built() for change in scenario.changes])
    except InputError as error:
        return ScenarioResult(**dict(scenario), problem=str(error))
    changed = ChangedSegments(position=run.changed.tolist(), **_ranks(run.after, run.changed))
    return ScenarioResult(**dict(scenario), **_summary(run.after, lengths), worsened=len(run.worsened), changed=changed)


def _summary(evaluation: synthetic.Evaluation, lengths: Floats | None) -> dict[str, Any]:
    return {
        "highest_index": float(evaluation.index.max()),
        "mean_index": float(np.average(evaluation.index, weights=lengths)),
        "index_classes": _classes(evaluation.index_classes, lengths),
        "score_classes": _classes(evaluation.score_classes, lengths),
    }


def _classes(found: synthetic.RiskClasses, lengths: Floats | None) -> list[RiskClass]:
    size = len(found.names)
    totals = [None] * size if lengths is None else _column(np.bincount(found.members, lengths, size))
    columns = found.names, found.centres, (None, *found.boundaries), found.counts, totals, found.mean_distances
    return [RiskClass(**dict(zip(RiskClass.model_fields, row, strict=True))) for row in zip(*columns, strict=True)]


def _ranks(evaluation: synthetic.Evaluation, rows: Any) -> dict[str, Any]:
    return {
        "index": _column(evaluation.index[rows]),
        "index_class": evaluation.index_classes.members[rows].tolist(),
        "score": _column(evaluation.score[rows]),
        "score_class": evaluation.score_classes.members[rows].tolist(),
    }


def _column(values: np.ndarray) -> list[float]:
    return values.round(DECIMALS).tolist()
