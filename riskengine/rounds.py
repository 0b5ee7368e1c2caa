"""One round's results, and how they compare with the rounds before."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from riskengine import delphi
from riskengine.questions import Ballot, Evidence, Panel
from riskengine.questions.base import Question, QuestionResult
from riskengine.questions.points import PointsQuestion
from riskengine.questions.words import WordsResult
from riskengine.study_input import RoundInput
from riskengine.study_result import ScaleConcordance
from riskengine.weighing import ballots


def weigh_evidence(round_: RoundInput, panel: Panel, earlier: Mapping[str, Evidence]) -> dict[str, Evidence]:
    """By key, each of the round's questions with its answers and result."""
    return {
        question.key: Evidence(question, ballot, _result(question, ballot, earlier.get(question.key)))
        for question, ballot in zip(round_.questions, ballots(round_, panel).values(), strict=True)
    }


def _result(question: Question, ballot: Ballot, before: Evidence | None) -> QuestionResult:
    result = question.summarise(ballot)
    changes: dict[str, Any] = {}
    if ballot.first_values is not None:
        changes["live_revision"] = question.stability(replace(ballot, values=ballot.first_values), ballot)
    if before:
        changes["is_reworded"] = question != before.question
        changes["leavers"] = before.question.leavers(before.ballot, ballot)
        if question.is_answered_like(before.question):
            changes["stability"] = question.stability(before.ballot, ballot)
        else:
            changes["stability"] = delphi.Stability(
                0, reason="The way of answering has changed since it was last asked."
            )
    if result.verdict:
        rule = ballot.panel.settings.consensus
        changes["status"] = delphi.item_status(
            result.verdict,
            changes.get("stability"),
            measure=rule.stability_measure,
            stable_below=rule.stable_below / 100,
        )
    return result.model_copy(update=changes)


def ranked(results: Iterable[QuestionResult]) -> list[Any]:
    """The same results, with those in words ranked by possibility."""
    results = list(results)
    in_words = (each for each in results if isinstance(each, WordsResult) and not each.is_grade)
    scores = {each.key: each.possibility for each in in_words if each.possibility is not None}
    rising = np.sort(list(scores.values()))
    # Scores that differ only by rounding share a rank.
    ranks = {key: len(rising) + 1 - int(rising.searchsorted(score + 1e-12, "right")) for key, score in scores.items()}
    return [each.model_copy(update={"rank": ranks[each.key]}) if each.key in ranks else each for each in results]


def concordances(evidence: Mapping[str, Evidence]) -> list[ScaleConcordance]:
    by_scale = defaultdict(list)
    for key, each in evidence.items():
        if isinstance(each.question, PointsQuestion) and each.question.is_ordered:
            by_scale[tuple(each.question.labels)].append(key)
    return [
        ScaleConcordance(
            keys=keys, concordance=delphi.kendall_w(np.column_stack([evidence[key].ballot.numbers() for key in keys]))
        )
        for keys in by_scale.values()
        if len(keys) > 1
    ]
