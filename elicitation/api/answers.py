"""Closed rounds' answers, under pseudonyms."""

from django.db.models import QuerySet
from django.http.response import HttpResponseBase
from pydantic import Field

from elicitation import models
from elicitation.api.access import ApiRequest
from elicitation.api.routing import ROUND, STUDY, operation, route
from elicitation.api.shapes import Page, Paging, Query, Shape
from elicitation.models import Round, Study
from elicitation.reports.answers import AnswerRow, counted_answers, rows_of
from elicitation.reports.downloads import csv_response
from elicitation.workflow.answers import require_closed

Judgement = int | list[int | float] | None


class Answer(Shape):
    round: int = Field(description="The round's number.")
    expert: str = Field(description="A pseudonym.")
    question: str = Field(description="The question's key.")
    value: Judgement = Field(description="As in a StudyInput, but null for “cannot judge”.")
    answer: str = Field(description="The same in words.")
    first_value: Judgement = Field(description="In a real-time round, the value given before any feedback.")
    kept: bool = Field(description="Whether the expert chose to keep their earlier answer.")
    rationale: str = Field(description="As redacted, and empty if hidden. Also an open question's answer.")
    excluded: bool
    entered_by_facilitator: bool


class AnswerFilter(Query):
    expert: str | None = Field(None, description="A pseudonym.")
    question: str | None = Field(None, description="A question's key.")

    def answers(self, rounds: list[Round]) -> QuerySet[models.Answer]:
        lookups = self.filters(expert="response__expert__pseudonym", question="question__key")
        return counted_answers(rounds).filter(**lookups)


class AnswerQuery(Paging, AnswerFilter):
    pass


def list_answers(request: ApiRequest, study: Study, query: AnswerQuery) -> Page[Answer]:
    """List the answers of all closed rounds but pilots."""
    return _page(request, list(study.rounds.counted()), query)


@operation(downloads=["text/csv"])
def download_answers(request: ApiRequest, study: Study, query: AnswerFilter) -> HttpResponseBase:
    """Download the answers of all closed rounds but pilots, one a row."""
    return _csv(list(study.rounds.counted()), query)


def list_round_answers(request: ApiRequest, study: Study, round_: Round, query: AnswerQuery) -> Page[Answer]:
    """List one closed round's answers."""
    return _page(request, [require_closed(round_)], query)


@operation(downloads=["text/csv"])
def download_round_answers(request: ApiRequest, study: Study, round_: Round, query: AnswerFilter) -> HttpResponseBase:
    """Download one closed round's answers, one a row."""
    return _csv([require_closed(round_)], query)


def _page(request: ApiRequest, rounds: list[Round], query: AnswerQuery) -> Page[Answer]:
    answers = query.answers(rounds)
    return query.page_of(request, answers.count(), map(Answer.of, rows_of(rounds, answers, query.window)))


def _csv(rounds: list[Round], query: AnswerFilter) -> HttpResponseBase:
    return csv_response("answers", AnswerRow._fields, rows_of(rounds, query.answers(rounds)))


urlpatterns = [
    route(f"{STUDY}answers/", "api-answers", get=list_answers),
    route(f"{STUDY}answers.csv", "api-answers-csv", get=download_answers),
    route(f"{ROUND}answers/", "api-round-answers", get=list_round_answers),
    route(f"{ROUND}answers.csv", "api-round-answers-csv", get=download_round_answers),
]
