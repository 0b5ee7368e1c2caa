"""Answers under their pseudonyms, as analysts may have them."""

import json
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast

from elicitation.models import Answer, Exclusion, Question, Response, Round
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


def counted_answers(rounds: Sequence[Round]) -> QuerySet[Answer]:
    """The answers of the responses that count, by pseudonym. Nothing tells when or in what order they were given."""
    answers = Answer.objects.filter(response__round__in=rounds, response__is_counted=True)
    return answers.order_by("response__round_id", "response__expert__pseudonym", "question__position")


def rows_of(rounds: Sequence[Round], answers: QuerySet[Answer], window: slice = slice(None)) -> Iterator[AnswerRow]:
    """Some of these rounds' `counted_answers`."""
    specs = {question.pk: question.spec for question in Question.objects.filter(round__in=rounds).defer("feedback")}
    excluded = set(Exclusion.objects.filter(response__round__in=rounds).values_list("response_id", "question_id"))
    responses = Response.objects.filter(round__in=rounds, is_counted=True)
    authors: dict[int, list[Any]] = {
        pk: rest for pk, *rest in responses.values_list("pk", "round__number", "expert__pseudonym", "entered_by")
    }

    # A large panel repeats a few values many times, so each is decoded and put into words once.
    @lru_cache(maxsize=20_000)
    def read(question: int, stored: str | None) -> tuple[Any, str]:
        value = json.loads(stored or "null")
        return None if value == CANNOT_JUDGE else value, specs[question].describe(value)

    columns = answers.values_list(
        "response_id",
        "question_id",
        Cast("value", TextField()),
        Cast("first_value", TextField()),
        "was_kept",
        "review",
        "redacted_rationale",
        "rationale",
    )
    hidden = Answer.Review.HIDDEN.value
    for response, question, stored, first, kept, review, redacted, text in columns[window].iterator(5000):
        number, pseudonym, enterer = authors[response]
        yield AnswerRow(
            number,
            pseudonym,
            specs[question].key,
            *read(question, stored),
            first and read(question, first)[0],
            kept,
            "" if review == hidden else redacted or text,
            (response, question) in excluded or (response, None) in excluded,
            enterer is not None,
        )
