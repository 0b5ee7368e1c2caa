"""Scenarios, before and after, under the baseline's class boundaries."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from elicitation.reports.exhibits import Chart, Exhibit, Table
from elicitation.reports.numbers import number
from elicitation.reports.risk_models.segment_evaluation.strip import draw_legend, draw_strip, headroom, strip_note
from elicitation.workflow.audit import counted
from riskengine.risk_models.segment_evaluation import SegmentEvaluationResult
from riskengine.risk_models.segment_evaluation.parts import ScenarioChange
from riskengine.risk_models.segment_evaluation.result import ScenarioResult
from riskengine.texts import first_few

BOUNDARIES = "The baseline's class boundaries are kept: classing afresh would always find a highest class."
MOST_NAMED = 8


def describe_change(change: ScenarioChange, labels: Mapping[str, str]) -> str:
    """`labels` gives the sub-indicators' labels by key."""
    where = f"the {change.risk_class}-risk segments" if change.risk_class else "every segment"
    if ids := change.segments:
        named = f"segment{'s' * (len(ids) > 1)} {first_few(ids, MOST_NAMED)}"
        where = f"{where} among {named}" if change.risk_class else named
    value = change.value if isinstance(change.value, str) else f"{change.value:g}"
    return f"{labels.get(change.sub_indicator, change.sub_indicator)} becomes “{value}” on {where}."


def verdict(result: SegmentEvaluationResult, scenario: ScenarioResult) -> str:
    """What a scenario does to the worst class."""
    if scenario.problem:
        return f"It could not be run: {scenario.problem}"
    before, after = result.index_classes[-1], scenario.index_classes[-1]
    if len(result.index_classes) == 1:
        outcome = f"It changes {counted(len(scenario.changed.position), 'segment')}."
    elif after.count == 0:
        outcome = f"It clears the {before.name}-risk class, which had {counted(before.count, 'segment')}."
    else:
        outcome = f"It leaves {counted(after.count, 'segment')} at {before.name} risk, against {before.count:,} before."
    return outcome + (f" It makes {counted(scenario.worsened, 'segment')} worse." if scenario.worsened else "")


def overview_table(result: SegmentEvaluationResult) -> Table:
    names = [each.name.capitalize() for each in reversed(result.index_classes)]

    def rows() -> Iterator[list[object]]:
        figures = [result.outputs[name].value for name in ("highest_index", "mean_index")]
        yield ["Baseline", 0, *(each.count for each in reversed(result.index_classes)), *figures, ""]
        for each in result.scenarios:
            counts = [len(each.changed.position), *(own.count for own in reversed(each.index_classes))]
            shown = [None] * (len(names) + 1) if each.problem else counts
            yield [each.name, *shown, each.highest_index, each.mean_index, each.problem or ""]

    header = ["Scenario", "Segments changed", *names, "Highest index", "Mean index", "Note"]
    note = f"Segments in each class. {BOUNDARIES}"
    return Table(f"model-{result.key}-scenarios", "Scenarios compared", header, rows, note)


def exhibits(result: SegmentEvaluationResult, scenario: ScenarioResult) -> list[Exhibit]:
    if scenario.problem:
        return []
    stem = f"model-{result.key}-scenario-{scenario.key}"
    return [part(result, scenario, stem) for part in (_strips, _classes, _changed)]


def _strips(result: SegmentEvaluationResult, scenario: ScenarioResult, stem: str) -> Exhibit:
    def draw(figure: Any) -> None:
        before = np.array(result.segments.index), np.array(result.segments.index_class)
        states = {"Before": before, "After": result.under(scenario)}
        panels = figure.subplots(2, sharex=True, sharey=True)
        for axes, (title, (index, classes)) in zip(panels, states.items(), strict=True):
            draw_strip(axes, result, index, classes)
            axes.set_title(title, loc="left", fontsize=10, fontweight="bold")
            axes.label_outer()
        panels[0].set_ylim(0, headroom(result, max(index.max() for index, _ in states.values())))
        draw_legend(figure, result.index_classes)

    highest = f"from {number(result.outputs['highest_index'].value)} to {number(scenario.highest_index)}"
    description = f"Risk along the line, before and after. The highest index goes {highest}."
    return Chart(f"{stem}-strip", f"{scenario.name}: before and after", description, draw, 4.6, strip_note(result))


def _classes(result: SegmentEvaluationResult, scenario: ScenarioResult, stem: str) -> Exhibit:
    columns = result.index_classes, scenario.index_classes
    by_score = {
        before.name: [before.count, after.count]
        for before, after in zip(result.score_classes, scenario.score_classes, strict=True)
    }
    header = [
        "Class",
        "Segments before",
        "Segments after",
        "Km before",
        "Km after",
        "By score before",
        "By score after",
    ]
    return Table(
        f"{stem}-classes",
        f"{scenario.name}: risk classes",
        header,
        lambda: (
            [
                before.name,
                before.count,
                after.count,
                *("" if each.length_km is None else each.length_km for each in (before, after)),
                *by_score.get(before.name, [None, None]),
            ]
            for before, after in reversed(list(zip(*columns, strict=True)))
        ),
        BOUNDARIES,
    )


def _changed(result: SegmentEvaluationResult, scenario: ScenarioResult, stem: str) -> Exhibit:
    before, after, classes = result.segments, scenario.changed, result.index_classes

    def rows() -> Iterator[list[object]]:
        for row in np.argsort(-np.array(after.index), kind="stable").tolist():
            at = after.position[row]
            yield [
                before.id[at],
                before.index[at],
                after.index[row],
                classes[before.index_class[at]].name,
                classes[after.index_class[row]].name,
                before.score[at],
                after.score[row],
            ]

    header = ["Segment", "Index before", "Index after", "Class before", "Class after", "Score before", "Score after"]
    return Table(
        f"{stem}-segments", f"{scenario.name}: segments changed", header, rows, "The worst afterwards come first."
    )
