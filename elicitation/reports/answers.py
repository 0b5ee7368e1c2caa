"""Answers under their pseudonyms, as analysts may have them."""

from collections.abc import Iterator
from typing import NamedTuple

from elicitation.models import Answer, Exclusion, Round
from riskengine.questions import CANNOT_JUDGE


class AnswerRow(NamedTuple):
    round: int
    expert: str
    question: str
    value: object
    answer: str
    first_value: object
    kept: bool
    rationale: str
    excluded: bool
    entered_by_facilitator: bool


def answer_rows(round_: Round) -> Iterator[AnswerRow]:
    """The answers of the responses that count, by pseudonym. Nothing tells when or in what order they were given."""
    specs = {question.pk: question.spec for question in round_.questions.defer("feedback")}
    excluded = set(Exclusion.objects.filter(response__round=round_).values_list("response_id", "question_id"))
    answers = Answer.objects.filter(response__round=round_, response__is_counted=True)
    columns = answers.order_by("response__expert__pseudonym", "question__position").values_list(
        "response_id",
        "response__expert__pseudonym",
        "response__entered_by",
        "question_id",
        "value",
        "first_value",
        "was_kept",
        "review",
        "redacted_rationale",
        "rationale",
    )
    for response, pseudonym, enterer, question, value, first, kept, review, redacted, text in columns.iterator(5000):
        spec = specs[question]
        yield AnswerRow(
            round_.number,
            pseudonym,
            spec.key,
            None if value == CANNOT_JUDGE else value,
            spec.describe(value),
            first,
            kept,
            "" if review == Answer.Review.HIDDEN else redacted or text,
            (response, question) in excluded or (response, None) in excluded,
            enterer is not None,
        )
