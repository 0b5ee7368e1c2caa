"""An archive can come from anyone, so each row must be one that the verbs could have written."""

from collections.abc import Callable
from typing import Any
from zoneinfo import available_timezones

from pydantic import TypeAdapter

from elicitation import models
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.risk_models import definition_of
from riskengine.documents import Document
from riskengine.fuzzy import Term
from riskengine.questions import read_question_result
from riskengine.questions.words import check_terms


class _Level(Document):
    label: str
    score: float


class _Criterion(Document):
    name: str
    levels: list[_Level]


class _Feedback(Document):
    result: str
    rationales: list[tuple[str, list[int]]]


_terms = TypeAdapter(list[Term])
_words = TypeAdapter(list[str])
_criteria = TypeAdapter(list[_Criterion])
_texts = TypeAdapter(dict[str, str])
_definition = TypeAdapter(dict[str, Any])


def _require(condition: object, cause: str) -> None:
    if not condition:
        raise WorkflowError(cause)


def _study(study: models.Study) -> None:
    _require(study.time_zone in available_timezones(), "The time zone is unknown.")
    _require(set(_words.validate_python(study.parts)) <= set(models.Study.Part.values), "A part is unknown.")
    criteria = _criteria.validate_python(study.criteria, strict=False)
    _require(all(each.levels and min(level.score for level in each.levels) >= 0 for each in criteria), "Bad levels.")
    study.criteria = _criteria.dump_python(criteria)
    _definition.validate_python(study.method)
    _require(study.settings, "")


def _scale(scale: models.Scale) -> None:
    check_terms(terms := _terms.validate_python(scale.terms))
    scale.terms = _terms.dump_python(terms, mode="json")


def _expert(expert: models.Expert) -> None:
    _texts.validate_python(expert.profile)
    _require(expert.pseudonym.replace("-", "").isalnum(), "A pseudonym has only letters, digits and hyphens.")
    _require(0 <= (expert.score_override or 0) <= 1e12, "The score is out of range.")


def _question(question: models.Question) -> None:
    _definition.validate_python(question.definition)
    question.definition = question.spec.model_dump(mode="json", exclude={"kind", "key", "text"})
    is_released = question.round.feedback_released_at is not None
    _require(is_released == (question.feedback is not None), "Feedback belongs to released rounds, and to all of them.")
    if is_released:
        result = read_question_result(_Feedback.model_validate(question.feedback).result)
        _require(result.kind == question.kind, "The feedback is that of another kind of question.")


def _answer(answer: models.Answer) -> None:
    _require(answer.question.round_id == answer.response.round_id, "The question is of another round.")
    for value in (answer.value, answer.first_value):
        if value is not None:
            answer.question.spec.check(value)
    if answer.entry is not None:
        _texts.validate_python(answer.entry)


def _segments(table: models.SegmentTable) -> None:
    _words.validate_python(table.warnings)
    _require(len(table.spec.segments.ids) == len(table.lines.lines), "The table must have one line for each segment.")


def _risk_model(model: models.RiskModel) -> None:
    _definition.validate_python(model.definition)
    model.definition = definition_of(model.spec)


CHECKS: dict[str, Callable[[Any], None]] = {
    "study": _study,
    "scales": _scale,
    "experts": _expert,
    "questions": _question,
    "answers": _answer,
    "segments": _segments,
    "risk_models": _risk_model,
}
