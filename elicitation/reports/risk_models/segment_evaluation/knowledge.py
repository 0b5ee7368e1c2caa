"""What a ranking rests on: the grades, the weights and the rules."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from elicitation.reports.drawing import INK, label
from elicitation.reports.exhibits import Chart, Exhibit, QuestionName, Table
from riskengine.risk_models.segment_evaluation import SegmentEvaluationResult
from riskengine.synthetic import Hierarchy, RuleBase, crisp_value
from riskengine.synthetic.grades import LEVEL_TERMS, PEAKS, describe_grade

SURFACE_POINTS = 61


def source_of(question: str | None) -> str:
    return QuestionName.of(question, f"Panel, {question}") if question else "Stated"


def exhibits(result: SegmentEvaluationResult) -> list[Exhibit]:
    hierarchy, stem = result.hierarchy, f"model-{result.key}"
    rules = [
        exhibit
        for base in hierarchy.rule_bases
        for exhibit in (_rules(hierarchy, base, stem), surface_chart(hierarchy, base, stem))
    ]
    return [_grades(result), _weights(result), *rules]


def surface_chart(hierarchy: Hierarchy, base: RuleBase, stem: str = "") -> Chart:
    (rows, row_terms, _), (columns, column_terms, _) = hierarchy.variable(base.rows), hierarchy.variable(base.columns)

    def draw(figure: Any) -> None:
        axes, axis, surface = figure.subplots(), np.linspace(0, 1, SURFACE_POINTS), base.surface(SURFACE_POINTS)
        filled = axes.contourf(axis, axis, surface.clip(0, 1), np.linspace(0, 1, 21), cmap="YlOrRd")
        filled.set_edgecolor("face")
        if levels := [level for level in (0.125, 0.375, 0.625, 0.875) if surface.min() < level < surface.max()]:
            axes.contour(axis, axis, surface, levels, colors=INK, linewidths=0.5)
        axes.set_xticks(PEAKS, [label(term, 9) for term in column_terms], fontsize=7.5)
        axes.set_yticks(PEAKS, [label(term, 9) for term in row_terms], fontsize=7.5)
        axes.set(xlabel=label(columns, 35, 1), ylabel=label(rows, 30, 1), box_aspect=1)
        axes.invert_yaxis()
        figure.colorbar(filled, cax=axes.inset_axes((1.05, 0, 0.05, 1)), ticks=PEAKS)

    return Chart(
        f"{stem}-surface-{base.key}",
        f"{base.label}: the rule surface",
        f"{base.label}, from 0 to 1, for every combination of {rows} and {columns}.",
        draw,
        height=3.3,
        note="What the rules conclude for every pair of inputs, laid out like the grid. Darker is more risk.",
    )


def _rules(hierarchy: Hierarchy, base: RuleBase, stem: str) -> Table:
    (rows, row_terms, _), (columns, column_terms, _) = hierarchy.variable(base.rows), hierarchy.variable(base.columns)
    return Table(
        f"{stem}-rules-{base.key}",
        f"{base.label}: the rules",
        [rows, *(f"{columns} {term}" for term in column_terms)],
        lambda: (
            [term, *("no rule" if cell is None else LEVEL_TERMS[cell] for cell in row)]
            for term, row in zip(row_terms, base.grid, strict=True)
        ),
        f"{base.inference.capitalize()} inference, with Gaussian terms of width {base.sigma:.3g}.",
    )


def _grades(result: SegmentEvaluationResult) -> Table:
    def rows() -> Iterator[list[object]]:
        for indicator in result.indicators:
            terms = indicator.built().terms
            for sub in indicator.sub_indicators:
                for each in sub.conditions:
                    value = None if each.grade is None else float(crisp_value(each.grade))
                    source = source_of(each.question) if each.grade else ""
                    yield [f"{sub.label}: {each.label}", describe_grade(each.grade, terms), value, source]

    return Table(
        f"model-{result.key}-grades",
        "Grades of the conditions",
        ["Condition", "Grade", "Value", "Source"],
        rows,
        "A panel's grade is the weighted share of experts behind each term. Its value runs from 0 (the first term) "
        "to 1 (the last). Every segment with the condition uses it.",
    )


def _weights(result: SegmentEvaluationResult) -> Table:
    return Table(
        f"model-{result.key}-weights",
        "Weights and points",
        ["Sub-indicator", "Indicator", "Weight", "Source", "Points"],
        lambda: (
            [sub.label, indicator.label, sub.weight, source_of(indicator.question), sub.points]
            for indicator in result.indicators
            for sub in indicator.sub_indicators
        ),
        "Weights sum to 1 within an indicator, and serve the rules. Points total 100, and serve the scoring method.",
    )
