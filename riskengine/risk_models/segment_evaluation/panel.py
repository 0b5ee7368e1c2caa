"""Puts the panel's grades and weights in place of the stated ones."""

from collections.abc import Mapping, Sequence
from itertools import permutations

from riskengine.errors import InputError
from riskengine.questions import Evidence
from riskengine.questions.base import Question
from riskengine.questions.comparison import ComparisonQuestion, ComparisonResult
from riskengine.questions.words import WordsQuestion, WordsResult
from riskengine.risk_models.segment_evaluation.parts import GradedCondition, Indicator, SubIndicator
from riskengine.synthetic import THIRD_PARTY_DAMAGE
from riskengine.synthetic.grades import crisp_value
from riskengine.texts import plain

_STARTING_GRADES = {
    (sub.key, condition.label): list(condition.grade or ())
    for sub in THIRD_PARTY_DAMAGE.sub_indicators
    for condition in sub.conditions
}
_CLEAR_REVERSAL = 0.125  # half the step between two terms


def can_grade(question: Question, indicator: Indicator) -> bool:
    """Votes in other terms might run the other way, so they are never used."""
    terms = list(map(plain, indicator.built().terms))
    return isinstance(question, WordsQuestion) and list(map(plain, question.labels)) == terms


def can_weigh(question: Question, indicator: Indicator) -> bool:
    labels = sorted(plain(sub.label) for sub in indicator.sub_indicators)
    return isinstance(question, ComparisonQuestion) and sorted(map(plain, question.options)) == labels


def consult(indicators: Sequence[Indicator], evidence: Mapping[str, Evidence]) -> tuple[list[Indicator], list[str]]:
    """The indicators as they are evaluated, and warnings. A part keeps its `question` only if the panel answered it."""
    warnings: list[str] = []
    unanswered, starting, consulted = [], [], []
    for indicator in indicators:
        weights = _panel_weights(indicator, evidence, warnings)
        subs = []
        for sub, weight in zip(indicator.sub_indicators, weights or indicator.built().weights, strict=True):
            conditions = [_graded(each, indicator, evidence) for each in sub.conditions]
            subs.append(sub.model_copy(update={"weight": weight, "conditions": conditions}))
            warnings += _reversal(indicator, sub, conditions)
            for before, after in zip(sub.conditions, conditions, strict=True):
                if after.question or not after.grade:
                    continue
                if after.grade == _STARTING_GRADES.get((sub.key, after.label)):
                    starting.append(f"{sub.label}: {after.label}")
                elif before.question:
                    unanswered.append(f"{sub.label}: {after.label}")
        question = indicator.question if weights else None
        consulted.append(indicator.model_copy(update={"sub_indicators": subs, "question": question}))
    if starting:
        warnings.append(
            f"The ranking is provisional. The panel has not graded {_some(starting)}, so Castalia's starting "
            "grades are used, which come from neither the paper nor any expert."
        )
    if unanswered:
        warnings.append(f"The panel has not graded {_some(unanswered)}, so the stated grades are used.")
    return consulted, warnings


def _graded(condition: GradedCondition, indicator: Indicator, evidence: Mapping[str, Evidence]) -> GradedCondition:
    if found := evidence.get(condition.question or ""):
        if not can_grade(found.question, indicator):
            terms = ", ".join(indicator.built().terms)
            cause = f"Question {condition.question} was not answered in the terms of {indicator.label} ({terms})."
            raise InputError(f"{cause} Ask the panel again, or state the grade.", f"condition {condition.label}")
        if isinstance(found.result, WordsResult) and found.result.shares:
            return condition.model_copy(update={"grade": [min(share, 1.0) for share in found.result.shares]})
    return condition.model_copy(update={"question": None})


def _reversal(indicator: Indicator, sub: SubIndicator, graded: Sequence[GradedCondition]) -> list[str]:
    """A warning if the panel turns the stated order of two conditions round, as a misread scale would."""
    values = [
        (after.label, float(crisp_value(before.grade)), float(crisp_value(after.grade)))
        for before, after in zip(sub.conditions, graded, strict=True)
        if before.grade and after.grade and after.question
    ]
    gaps = [(low[2] - high[2], low[0], high[0]) for low, high in permutations(values, 2) if low[1] < high[1]]
    gap, lower, higher = max(gaps, default=(0, "", ""))
    if gap < _CLEAR_REVERSAL:
        return []
    riskier, safer = (higher, lower) if indicator.protective else (lower, higher)
    return [
        f"{sub.label}: by the panel's grades “{riskier}” is riskier than “{safer}”, the reverse of the stated grades. "
        "The panel's are used. Check that the experts read the scale as it was meant."
    ]


def _panel_weights(indicator: Indicator, evidence: Mapping[str, Evidence], warnings: list[str]) -> list[float]:
    if indicator.question is None:
        return []
    found = evidence.get(indicator.question)
    if found and not can_weigh(found.question, indicator):
        labels = ", ".join(sub.label for sub in indicator.sub_indicators)
        cause = f"Question {indicator.question} is not a comparison of {labels}."
        raise InputError(f"{cause} Ask the panel again, or state the weights.", f"indicator {indicator.label}")
    if not (found and isinstance(result := found.result, ComparisonResult) and result.options):
        warnings.append(f"The panel has not weighed the parts of {indicator.label}, so the stated weights are used.")
        return []
    if not result.is_consistent:
        warnings.append(
            f"The panel's comparisons for {indicator.label} contradict one another: "
            f"their consistency ratio is {result.consistency_ratio:.2f}."
        )
    weights = {plain(option.label): option.weight for option in result.options}
    return [weights[plain(sub.label)] for sub in indicator.sub_indicators]


def _some(names: list[str]) -> str:
    others = len(names) - 1
    return f"“{names[0]}”" + (f" and {others} other condition{'s' * (others > 1)}" if others else "")
