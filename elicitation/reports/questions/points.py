"""Ratings and single choices."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from elicitation.models import Analysis
from elicitation.reports import drawing
from elicitation.reports.exhibits import Chart, Exhibit, Table
from elicitation.reports.kinds import QuestionReport
from elicitation.reports.questions.names import MOST_IN_A_FIGURE, cut_note, name_of
from riskengine.questions.choice import ChoiceResult
from riskengine.questions.points import PointsResult
from riskengine.questions.rating import RatingResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PERCENTILE_RULES = {"linear": "at position 1 + (n − 1)p", "weibull": "at position (n + 1)p"}
ROWS_ON_A_SCREEN = 15
GROUPS_NOTE = (
    "Groups of fewer than three are never shown apart. If that leaves out only one or two experts, the smallest other "
    "group is withheld too, since subtraction would reveal their answers."
)


def group_tables(result: PointsResult) -> list[Exhibit]:
    if not result.groups:
        return []
    return [
        Table(
            f"question-{result.key}-groups",
            "By stakeholder group",
            ["Group", "n", "Median", "Q1", "Q3"],
            lambda: (
                [name, spread.summary.n, spread.summary.median, spread.summary.q1, spread.summary.q3]
                for name, spread in result.groups.items()
            ),
            GROUPS_NOTE,
        )
    ]


class RatingReport(QuestionReport):
    def overview(self, analysis: Analysis, results: Sequence[RatingResult]) -> list[Exhibit]:
        by_scale: dict[str, list[RatingResult]] = {}
        for each in results:
            by_scale.setdefault(f"{each.labels[0]} to {each.labels[-1]}", []).append(each)
        exhibits: list[Exhibit] = []
        # A 7 out of 9 and a 7 out of 100 belong neither in one order nor on one axis.
        for number, (scale, own) in enumerate(by_scale.items(), start=1):
            name = "ratings" if number == 1 else f"ratings-{number}"
            exhibits += _ranked(own, name, "Ratings" if len(by_scale) == 1 else f"Ratings from {scale}")
        return exhibits

    def detail(self, analysis: Analysis, result: RatingResult) -> list[Exhibit]:
        return group_tables(result)

    def methods(self, analysis: Analysis) -> list[str]:
        rule = PERCENTILE_RULES[analysis.result.settings.percentile_rule]
        return [f"Ratings are summarised with every expert counting once; percentiles are interpolated {rule}."]

    def headline(self, result: RatingResult) -> dict[str, object]:
        summary = result.spread.summary
        figures: dict[str, object] = {"Median": summary.median, "IQR": summary.iqr, "Mean": summary.mean}
        if result.weighted_mean is not None and abs(result.weighted_mean - (summary.mean or 0)) > 1e-9:
            figures["Weighted mean"] = result.weighted_mean
        return figures


class ChoiceReport(QuestionReport):
    def overview(self, analysis: Analysis, results: Sequence[ChoiceResult]) -> list[Exhibit]:
        return [
            Table(
                "choices",
                "Choices",
                ["Question", "Option", "Chosen by", "n"],
                lambda: (
                    [name_of(each), option, count, each.n]
                    for each in results
                    for option, count in zip(each.labels, each.spread.counts, strict=True)
                ),
            )
        ]

    def headline(self, result: ChoiceResult) -> dict[str, object]:
        most = max(result.spread.counts)
        leaders = [option for option, count in zip(result.labels, result.spread.counts, strict=True) if count == most]
        return {"Most chosen": "; ".join(leaders) if most else None}


def _ranked(results: Sequence[RatingResult], name: str, title: str) -> list[Exhibit]:
    rated = sorted(
        (each for each in results if each.n),
        key=lambda each: (-(each.spread.summary.median or 0), -(each.spread.summary.mean or 0)),
    )
    shown = rated[:MOST_IN_A_FIGURE]
    chart = Chart(
        f"{name}-figure",
        f"{title}, highest first",
        "Each question's median rating and interquartile range. The table below has the figures.",
        partial(_draw_medians, shown),
        0.9 + 0.38 * len(shown),
        f"The dot is the median; the bar covers the middle half of the ratings. {cut_note(len(rated))}",
    )
    table = Table(
        name,
        title,
        ["Question", "n", "Median", "Q1", "Q3", "Mean", "SD", "Note"],
        lambda: (
            [name_of(each), each.n, stats.median, stats.q1, stats.q3, stats.mean, stats.sd, each.problem or ""]
            for each in [*rated, *(each for each in results if not each.n)]
            for stats in [each.spread.summary]
        ),
        "Q1 and Q3 are the quartiles: a quarter of the ratings lie below Q1, and a quarter above Q3.",
    )
    return [chart, table] if rated else [table]


def _draw_medians(results: Sequence[RatingResult], figure: "Figure") -> None:
    axes = figure.add_subplot()
    for row, result in enumerate(results):
        summary = result.spread.summary
        axes.plot([summary.q1 or 0, summary.q3 or 0], [row, row], color=drawing.MAIN, alpha=0.3, linewidth=7)
        axes.plot(summary.median or 0, row, "o", color=drawing.MAIN)
    drawing.name_rows(axes, [name_of(each) for each in results])
    low, high = min(each.first_point for each in results), max(int(each.labels[-1]) for each in results)
    axes.set(xlabel="Rating", xlim=(low - 0.3, high + 0.3))
    axes.locator_params("x", integer=True)
    axes.tick_params("x", labeltop=len(results) > ROWS_ON_A_SCREEN)
    axes.grid(axis="x")
