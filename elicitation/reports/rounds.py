"""How the rounds went: turnout, concordance, stability and leavers."""

from collections.abc import Iterator

from elicitation.models import Analysis
from elicitation.reports.exhibits import Exhibit, QuestionName, Table
from elicitation.reports.questions import QUESTION_REPORTS
from elicitation.reports.questions.names import name_of
from riskengine import StudyResult
from riskengine.delphi import Stability
from riskengine.questions import AnyQuestionResult

STABILITY_HEADER = ["Answered both", "Changed", "Net change", "Weighted kappa", "Wilcoxon p", "Note"]
STABILITY_NOTE = (
    "On the experts who answered both times. Net change is the share of the distribution that moved. Kappa (linear "
    "weights) is 1 if nobody moved and 0 at chance. A large p from a small panel does not show stability."
)


def process_exhibits(analysis: Analysis) -> list[Exhibit]:
    result = analysis.result
    asked = [each for round_ in result.rounds for each in round_.questions]
    tables = [
        Table(
            "rounds",
            "Response by round",
            ["Round", "On the panel", "Responded", "Left since the round before", "Joined", "Questions"],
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
