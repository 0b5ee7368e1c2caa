"""Consensus, stability and attrition across rounds."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from elicitation.models import Analysis
from elicitation.reports import drawing
from elicitation.reports.exhibits import Chart, Exhibit, QuestionName, Table
from elicitation.reports.numbers import number
from elicitation.reports.questions import QUESTION_REPORTS
from elicitation.reports.questions.names import name_of
from elicitation.reports.questions.points import GROUPS_NOTE
from riskengine import StudyResult
from riskengine.delphi import Stability, Verdict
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
STABILITY_HEADER = ["Answered both", "Changed", "Net change", "Weighted kappa", "Wilcoxon p", "Note"]
STABILITY_NOTE = (
    "On the experts who answered both times. Net change is the share of the distribution that moved. Kappa (linear "
    "weights) is 1 if nobody moved and 0 at chance. A large p from a small panel does not show stability."
)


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


def process_exhibits(analysis: Analysis) -> list[Exhibit]:
    """How the rounds went: turnout, concordance, stability and leavers."""
    result = analysis.result
    asked = [each for round_ in result.rounds for each in round_.questions]
    tables = [
        Table(
            "rounds",
            "Response by round",
            ["Round", "Invited", "Responded", "Left since the round before", "Joined", "Questions"],
            lambda: (
                [
                    each.number,
                    each.invited,
                    each.responded,
                    moves and moves.left,
                    moves and moves.joined,
                    len(each.questions),
                ]
                for each in result.rounds
                for moves in [each.attrition]
            ),
        ),
        Table(
            "concordance",
            "Concordance",
            ["Round", "Questions on one scale", "n", "Kendall's W", "p", "Note"],
            lambda: (
                [
                    round_.number,
                    len(each.keys),
                    each.concordance.n,
                    each.concordance.w,
                    each.concordance.p,
                    each.concordance.reason,
                ]
                for round_ in result.rounds
                for each in round_.concordances
            ),
            "How far those who answered every question put them in the same order, from 0 to 1, allowing for ties.",
        ),
        Table(
            "stability",
            "Stability between rounds",
            ["Question", "Round", *STABILITY_HEADER],
            lambda: ([_marked(each), each.round, *_stability(each.stability)] for each in asked if each.stability),
            STABILITY_NOTE,
        ),
        Table(
            "live-revision",
            "First against last answers in real-time rounds",
            ["Question", "Round", *STABILITY_HEADER],
            lambda: (
                [name_of(each), each.round, *_stability(each.live_revision)] for each in asked if each.live_revision
            ),
        ),
        Table(
            "leavers",
            "Had those who left answered differently?",
            ["Question", "Missing from round", "Left", "Stayed", "Leavers' median", "Stayers' median", "p", "Note"],
            lambda: (
                [
                    _marked(each),
                    each.round,
                    gone.n_left,
                    gone.n_stayed,
                    gone.median_left,
                    gone.median_stayed,
                    gone.p,
                    gone.reason,
                ]
                for each in asked
                if (gone := each.leavers) and gone.n_left
            ),
            "Their earlier answers against the stayers', by the Mann–Whitney test. "
            "If they differ, leaving can pass for consensus.",
        ),
    ]
    return [table for table in tables if any(True for _ in table.rows())]


def history_table(result: StudyResult, key: str) -> list[Exhibit]:
    asked = [each for round_ in result.rounds for each in round_.questions if each.key == key]
    if len(asked) < 2:
        return []
    headlines = [QUESTION_REPORTS[each.kind].headline(each) for each in asked]
    labels = list(dict.fromkeys(label for headline in headlines for label in headline))

    def rows() -> Iterator[list[object]]:
        for each, headline in zip(asked, headlines, strict=True):
            moved = each.stability and f"{each.stability.changed} of {each.stability.n}"
            verdict = each.verdict.label if each.verdict else ""
            yield [
                f"Round {each.round}",
                each.n,
                *map(headline.get, labels),
                moved,
                verdict,
                f"Reworded: {each.text}" if each.is_reworded else "",
            ]

    return [
        Table(f"question-{key}-rounds", "Round by round", ["Round", "n", *labels, "Changed", "Verdict", "Note"], rows)
    ]


def _marked(result: AnyQuestionResult) -> QuestionName:
    return QuestionName.of(result.key, f"{result.text} (reworded)" if result.is_reworded else result.text)


def _stability(change: Stability) -> list[object]:
    test = change.wilcoxon
    p = test and (test.p if test.exact_p is None else test.exact_p)
    note = " ".join(filter(None, [change.reason, test.reason if test else ""]))
    return [change.n, change.changed, change.net_change, change.linear_kappa, p, note]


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
