"""Each round's results on their own, and how the questionnaire changed between them."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

from elicitation.models import Analysis
from elicitation.reports.exhibits import Exhibit, Table
from elicitation.reports.numbers import number
from elicitation.reports.questions import QUESTION_REPORTS
from riskengine.questions.base import QuestionResult
from riskengine.study_result import RoundResult


def by_round(analysis: Analysis) -> list[Exhibit]:
    rounds = analysis.result.rounds
    header = ["Question", "n", "Result", "Verdict"]
    tables = [Table(f"round-{each.number}", f"Round {each.number}", header, partial(_results, each)) for each in rounds]
    return [*tables] if len(rounds) > 1 else []


def changes(analysis: Analysis) -> list[Exhibit]:
    rows = list(_changes(analysis.result.rounds))
    return [Table("changes", "Changes to questions", ["Question", "Round", "Change"], lambda: rows)] if rows else []


def _results(round_: RoundResult) -> Iterator[list[object]]:
    for each in round_.questions:
        figures = QUESTION_REPORTS[each.kind].headline(each).items()
        text = "; ".join(f"{label} {number(value)}" for label, value in figures if value is not None)
        wording = f"{each.text} (reworded)" if each.is_reworded else each.text
        yield [wording, each.n, each.problem or text, each.verdict.label if each.verdict else ""]


def _changes(rounds: list[RoundResult]) -> Iterator[list[object]]:
    last: dict[str, QuestionResult] = {}
    for before, after in pairwise(rounds):
        last |= (asked := {each.key: each for each in before.questions})
        for each in after.questions:
            if each.key not in asked:
                yield [each.text, after.number, "Asked again" if each.key in last else "Added"]
            if each.is_reworded:
                old = last[each.key].text
                yield [each.text, after.number, f"Reworded from “{old}”" if old != each.text else "Its format changed"]
        carried = {each.key for each in after.questions}
        for each in before.questions:
            if each.key not in carried:
                standing = f" ({each.status.label})" if each.status and each.status.label else ""
                yield [each.text, after.number, f"No longer asked{standing}"]
