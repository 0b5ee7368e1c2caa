"""Answers in words: pooled numbers, possibilities and probabilities."""

from collections.abc import Sequence
from functools import partial
from math import isclose
from typing import TYPE_CHECKING

from elicitation.models import Analysis
from elicitation.reports import drawing
from elicitation.reports.exhibits import Chart, Exhibit, Table
from elicitation.reports.kinds import QuestionReport
from elicitation.reports.numbers import number, percent
from elicitation.reports.questions.names import MOST_IN_A_FIGURE, cut_note, name_of
from elicitation.reports.questions.points import group_tables
from riskengine.questions.words import WordsQuestion, WordsResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SCORES = {"left-right": "the left/right score", "centroid": "the centroid", "mean": "the mean of the four corners"}
FORMULAE = {
    "left-right": "(d / (1 + d − c) + b / (1 + b − a)) / 2",
    "centroid": "the centre of the area under it",
    "mean": "(a + b + c + d) / 4",
}
ONISAWA_CAVEAT = "Onisawa's probability is a conversion of opinion, not an observed frequency."
GRADING = "The weighted votes on each condition become its fuzzy set: a share for each grade."
GRADE_NOTE = "The shares are the condition's fuzzy set, which every segment with that condition uses."


class WordsReport(QuestionReport):
    grounds_title = "The panel's grades of the conditions"

    def overview(self, analysis: Analysis, results: Sequence[WordsResult]) -> list[Exhibit]:
        if not (results := [each for each in results if not each.is_grade]):
            return []
        in_order = sorted(results, key=lambda each: each.rank or len(results) + 1)
        pooled = [each for each in in_order if each.fuzzy]
        shown = pooled[:MOST_IN_A_FIGURE]
        chart = Chart(
            "words-figure",
            "The panel's judgement, highest first",
            "Each question's pooled fuzzy number and possibility. The table below has the figures.",
            partial(_draw_ranking, shown),
            0.9 + 0.38 * len(shown),
            "The dot is the possibility: the panel's answer as one score from 0 to 1. The thick bar is the core of the "
            f"pooled fuzzy number, and the line its full range. {cut_note(len(pooled))}",
        )
        table = _ranked_table(in_order, with_probability=analysis.result.settings.onisawa)
        return [chart, table] if pooled else [table]

    def grounds(self, analysis: Analysis, results: Sequence[WordsResult]) -> list[Exhibit]:
        if not (grades := [each for each in results if each.is_grade]):
            return []
        header = ["Condition", "Leading grade", "n", "Shares of the weighted votes", "Note"]
        rows = [[name_of(each), _leading(each), each.n, _votes(each), each.problem or ""] for each in grades]
        return [Table("grades", "Grades", header, lambda: rows, GRADE_NOTE)]

    def detail(self, analysis: Analysis, result: WordsResult) -> list[Exhibit]:
        if not result.fuzzy:
            return group_tables(result)
        if result.is_grade:
            rows = list(zip(result.labels, result.spread.counts, result.shares, strict=True))
            title, header = "The working: from votes to the fuzzy set", ["Term", "Experts", "Share of the weight"]
            terms = Table(f"question-{result.key}-terms", title, header, lambda: rows, GRADE_NOTE)
            return [terms, *group_tables(result)]
        question = analysis.input.question(result.round, result.key)
        assert isinstance(question, WordsQuestion)
        name = f"question-{result.key}"
        return [
            Chart(
                f"{name}-membership",
                "The pooled fuzzy number",
                f"The pooled membership function, with corners {_corners(result.fuzzy)}, over the scale's terms.",
                partial(_draw_membership, question, result),
                2.7,
                "Membership says how well each value from 0 to 1 fits the panel's answer. The terms are in grey.",
            ),
            Table(
                f"{name}-terms",
                "The working: from answers to the pooled number",
                ["Term", "Fuzzy number (a, b, c, d)", "Experts", "Share of the pool"],
                lambda: (
                    [term.label, _corners(term.corners), count, share]
                    for term, count, share in zip(question.terms, result.spread.counts, result.shares, strict=True)
                ),
                "Each corner of the pooled number is the sum of the terms' corners times their shares.",
            ),
            Table(
                f"{name}-working",
                "The working: from the pooled number on",
                ["Step", "How", "Result"],
                partial(_working, analysis, result),
            ),
            *group_tables(result),
        ]

    def methods(self, analysis: Analysis) -> list[str]:
        settings = analysis.result.settings
        if all(each.is_grade for each in analysis.result.questions if isinstance(each, WordsResult)):
            return [GRADING]
        pooling = {
            "linear": "as a weighted mean over those who answered",
            "similarity": f"by similarity aggregation ({settings.similarity} similarity, β = {settings.beta:g})",
        }[settings.pooling]
        score = SCORES[settings.defuzzification]
        sentence = f"Answers in words become fuzzy numbers, are pooled {pooling}, and are scored by {score}"
        if not settings.onisawa:
            return [f"{sentence}."]
        return [f"{sentence}; Onisawa's function turns that possibility into a probability.", ONISAWA_CAVEAT]

    def methods_for(self, analysis: Analysis, result: WordsResult) -> list[str]:
        return [GRADING] if result.is_grade else self.methods(analysis)

    def headline(self, result: WordsResult) -> dict[str, object]:
        if result.is_grade:
            return {"Leading grade": _leading(result)}
        figures: dict[str, object] = {"Possibility": result.possibility}
        if result.probability is not None:
            figures["Probability"] = result.probability
        return figures | {"Rank": result.rank}


def _leading(grade: WordsResult) -> str | None:
    most = max(grade.shares, default=0)
    leaders = [label for label, share in zip(grade.labels, grade.shares, strict=False) if isclose(share, most)]
    return " or ".join(leaders) or None


def _votes(grade: WordsResult) -> str:
    votes = zip(grade.labels, grade.shares, strict=False)
    return ", ".join(f"{label} {percent(share)}" for label, share in votes if share)


def _corners(corners: Sequence[float]) -> str:
    return f"({', '.join(number(float(corner)) for corner in corners)})"


def _ranked_table(results: Sequence[WordsResult], *, with_probability: bool) -> Table:
    def row(each: WordsResult) -> list[object]:
        low, *_, high = each.fuzzy_probability or (None, None)
        probability = [each.probability, low, high, each.exposure] if with_probability else []
        return [name_of(each), each.rank, each.n, each.possibility, *probability, each.problem or ""]

    probability = ["Probability", "Range from", "Range to", "Exposure"] if with_probability else []
    return Table(
        "words",
        "Answers in words, ranked",
        ["Question", "Rank", "n", "Possibility", *probability, "Note"],
        lambda: map(row, results),
        "The range is that of the fuzzy probability, not a confidence interval." if with_probability else "",
    )


def _working(analysis: Analysis, result: WordsResult) -> list[list[object]]:
    method = analysis.result.settings.defuzzification
    steps: list[list[object]] = [
        ["Pooled number", "(a, b, c, d)", _corners(result.fuzzy or ())],
        ["Possibility, s", f"{SCORES[method].capitalize()}: {FORMULAE[method]}", result.possibility],
    ]
    if result.fuzzy_probability:
        steps += [
            ["Onisawa's K", "2.301 × ∛((1 − s) / s)", result.k],
            ["Probability", "10 to the power of −K", result.probability],
            ["Fuzzy probability", "The same function at each corner", _corners(result.fuzzy_probability)],
        ]
    return steps


def _draw_ranking(results: Sequence[WordsResult], figure: "Figure") -> None:
    axes, narrow = figure.add_subplot(), drawing.is_narrow(figure)
    for row, result in enumerate(results):
        assert result.fuzzy
        a, b, c, d = result.fuzzy
        axes.plot([a, d], [row, row], color=drawing.MAIN, linewidth=1.2)
        axes.plot([b, c], [row, row], color=drawing.MAIN, linewidth=7, solid_capstyle="butt")
        axes.plot(result.possibility or 0, row, "o", color=drawing.ACCENT, markeredgecolor="white", markersize=8)
    drawing.name_rows(axes, [name_of(each) for each in results])
    axes.set(xlabel="Possibility", xlim=(-0.02, 1.02))
    axes.grid(axis="x")
    if results[0].probability is not None and not narrow:
        right = axes.secondary_yaxis("right")
        right.set_ticks(range(len(results)), [number(each.probability) for each in results])
        right.set_ylabel("Probability")


def _draw_membership(question: WordsQuestion, result: WordsResult, figure: "Figure") -> None:
    axes, shape = figure.add_subplot(), [0, 1, 1, 0]
    for term in question.terms:
        axes.plot(term.corners, shape, color=drawing.MUTED, alpha=0.35, linewidth=1)
        name = drawing.label(term.abbreviation or term.label, 8, lines=1)
        axes.text((term.corners[1] + term.corners[2]) / 2, 1.04, name, ha="center", color=drawing.MUTED)
    corners = result.fuzzy or ()
    axes.fill(corners, shape, color=drawing.MAIN, alpha=0.2)
    axes.plot(corners, shape, color=drawing.MAIN, linewidth=2, label="Pooled")
    label = f"Possibility {number(result.possibility)}"
    axes.plot([result.possibility or 0] * 2, [0, 1], color=drawing.ACCENT, linewidth=2, linestyle="--", label=label)
    axes.set(xlim=(-0.01, 1.01), ylim=(0, 1.15), ylabel="Membership", yticks=[0, 0.5, 1])
    figure.legend(loc="outside lower center", ncols=2)
