"""Verdicts of consensus, and their convergence across rounds."""

from collections import Counter
from functools import partial
from typing import TYPE_CHECKING

from elicitation.models import Analysis
from elicitation.reports import drawing
from elicitation.reports.exhibits import Chart, Exhibit, Table
from elicitation.reports.numbers import number
from elicitation.reports.questions.names import name_of
from elicitation.reports.questions.points import GROUPS_NOTE
from riskengine import StudyResult
from riskengine.delphi import Verdict
from riskengine.questions import AnyQuestionResult
from riskengine.questions.points import PointsResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIGURE_LABELS = {
    "percent": "{}% agree",
    "percent_against": "{}% against",
    "percent_7_9": "{}% rate 7–9",
    "percent_1_3": "{}% rate 1–3",
    "median": "median {}",
    "iqr": "IQR {}",
    "disagreement_index": "disagreement index {}",
    "mean_distance": "mean distance {}",
    "score": "score {}",
    "w": "W {}",
}
STATUS_COLOURS = {"agreed": drawing.MAIN, "stable without agreement": drawing.ACCENT, "still moving": "#b9c6c9"}


def grounds(verdict: Verdict | None) -> str:
    """The figures that a verdict rests on, or why there is none."""
    if verdict is None:
        return ""
    figures = [
        label.format(number(verdict.figures[name])) for name, label in FIGURE_LABELS.items() if name in verdict.figures
    ]
    return verdict.reason or ", ".join(figures)


def consensus_methods(result: StudyResult) -> list[str]:
    settings = result.settings.consensus
    if (rule := settings.as_rule()) is None:
        return []
    abstentions = "counts in" if settings.counts_cannot_judge else "is left out of"
    measure = {"net_change": "the net change", "share_changed": "the share who changed"}[settings.stability_measure]
    return [
        f"{rule.describe()} “Cannot judge” {abstentions} the denominator. "
        f"An item is stable when {measure} between rounds is under {settings.stable_below:g}%."
    ]


def consensus_exhibits(analysis: Analysis) -> list[Exhibit]:
    result = analysis.result
    judged = [each for each in result.questions if each.verdict]
    if not judged:
        return []
    table = Table(
        "consensus",
        "Consensus",
        ["Question", "Verdict", "n", "Grounds", "Status"],
        lambda: (
            [
                name_of(each),
                each.verdict.label,
                each.verdict.n,
                grounds(each.verdict),
                each.status and each.status.label,
            ]
            for each in judged
            if each.verdict
        ),
    )
    return [*([convergence_chart(result)] if len(result.rounds) > 1 else []), table, *_by_group(judged)]


def verdict_counts(result: StudyResult) -> dict[str, int]:
    """How many questions have each verdict, those in favour first."""
    order = ["in", "agreed", "out", "no consensus", None]
    verdicts = [each.verdict for each in result.questions if each.verdict]
    return dict(Counter(each.label for each in sorted(verdicts, key=lambda each: order.index(each.outcome))))


def _by_group(judged: list[AnyQuestionResult]) -> list[Exhibit]:
    split = [each for each in judged if isinstance(each, PointsResult) and each.group_verdicts]

    def differs(result: PointsResult) -> bool:
        return len({verdict.outcome for verdict in result.group_verdicts.values()}) > 1

    table = Table(
        "consensus-by-group",
        "Consensus by stakeholder group",
        ["Question", "Group", "Verdict", "n", "Grounds", "Note"],
        lambda: (
            [name_of(each), group, verdict.label, verdict.n, grounds(verdict), "groups differ" * differs(each)]
            for each in sorted(split, key=differs, reverse=True)
            for group, verdict in each.group_verdicts.items()
        ),
        f"The study's rule, applied to each group on its own. Questions on which they differ come first. {GROUPS_NOTE}",
    )
    return [table] if split else []


def convergence_chart(result: StudyResult) -> Chart:
    return Chart(
        "convergence",
        "Convergence across rounds",
        "How many items are agreed, stable without agreement or still moving after each round, and ratings' spread.",
        partial(_draw_convergence, result),
        3.4,
        "A retired item keeps its last status. Each line is one item; a cross marks a round in which it was reworded.",
    )


def _draw_convergence(result: StudyResult, figure: "Figure") -> None:
    counts_axes, spread_axes = figure.subplots(1, 2)
    numbers = [round_.number for round_ in result.rounds]
    latest: dict[str, str | None] = {}
    tallies, spreads = [], {}  # type: ignore[var-annotated]
    for round_ in result.rounds:
        latest |= {each.key: each.status.label for each in round_.questions if each.status}
        tallies.append(Counter(latest.values()))
        for each in round_.questions:
            if isinstance(each, PointsResult) and (iqr := each.spread.summary.iqr) is not None:
                spreads.setdefault(each.key, []).append((each.round, iqr))
                if each.is_reworded:
                    spread_axes.plot(each.round, iqr, "x", color=drawing.WARNING, zorder=3)
    below = [0] * len(numbers)
    for status, colour in STATUS_COLOURS.items():
        heights = [tally[status] for tally in tallies]
        counts_axes.bar(numbers, heights, 0.6, bottom=below, color=colour, label=status.capitalize())
        below = [base + height for base, height in zip(below, heights, strict=True)]
    for points in spreads.values():
        spread_axes.plot(*zip(*points, strict=True), "o-", color=drawing.MAIN, alpha=0.35, markersize=3)
    counts_axes.set(xlabel="Round", ylabel="Items", xticks=numbers)
    counts_axes.locator_params("y", integer=True)
    spread_axes.set(xlabel="Round", ylabel="Interquartile range", xticks=numbers, ylim=(-0.1, None))
    figure.legend(loc="outside lower center", ncols=1 if drawing.is_narrow(figure) else 3)
