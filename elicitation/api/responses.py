"""Who has responded, responses given on paper, and exclusions."""

from typing import Annotated

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.shortcuts import get_object_or_404
from pydantic import Field

from elicitation import models
from elicitation.api.access import ApiRequest
from elicitation.api.routing import ROUND, operation, route
from elicitation.api.shapes import Page, Paging, Shape, one_of
from elicitation.models import Answer, Expert, Round, Study
from elicitation.workflow import answers, exclusions
from elicitation.workflow.progress import Participation, participation
from elicitation.workflow.rationales import Masker
from riskengine.errors import InputError
from riskengine.questions import Value

OFF_THE_PANEL = [state for state in Expert.State.values if state != Expert.State.ACTIVE]
Status = Annotated[str, one_of(["not started", "unfinished", "finished", *OFF_THE_PANEL])]


class Response(Shape):
    expert_id: int
    name: str
    status: Status
    answered: int | None = Field(description="How many questions. Null in a blind study.")
    entered_by_facilitator: bool


class ResponseQuery(Paging):
    status: Status | None = None


class PaperAnswer(Shape):
    value: Value | None = Field(None, description="As in a StudyInput.")
    rationale: str = Field("", max_length=answers.MAX_TEXT, description="Also an open question's answer.")


class PaperResponse(Shape):
    answers: dict[str, PaperAnswer] = Field(min_length=1, description="By question key.")


class NewExclusion(Shape):
    expert: str = Field(description="A pseudonym.")
    question: str | None = Field(None, min_length=1, description="A question's key, or null for the whole response.")
    reason: str = Field(min_length=1, max_length=2000, description="It is reported with the results, so name nobody.")


class Exclusion(NewExclusion):
    id: int


@operation(facilitators_only=True)
def list_responses(request: ApiRequest, study: Study, round_: Round, query: ResponseQuery) -> Page[Response]:
    """List who has responded, without their answers."""
    rows = [row for row in participation(round_, list(study.experts.all())) if query.status in {None, row.status}]
    return query.page(request, rows, lambda row: _show_response(row, study))


@transaction.atomic
def enter_response(request: ApiRequest, study: Study, round_: Round, expert: Expert, body: PaperResponse) -> Response:
    """Enter an expert's answers for them in the open round.

    The response is marked as finished and as entered by a facilitator. Answers to other questions stay as they are.
    """
    if study.is_blind:
        raise PermissionDenied("In a blind study a facilitator cannot enter a response.")
    if not round_.is_open:
        raise InputError(f"{round_} is not open.")
    questions = {question.key: question for question in round_.questions.defer("feedback")}
    given = Answer.objects.filter(response__round=round_, response__expert=expert)
    revisions = dict(given.values_list("question__key", "revision"))
    for key, answer in body.model_dump(mode="json")["answers"].items():
        try:
            if key not in questions:
                raise InputError(f"{round_} has no question with this key.")
            content = answers.Content(answer["value"], answers.clean_text(answer["rationale"]))
            answers.save_answer(expert=expert, question=questions[key], content=content, revision=revisions.get(key, 0))
        except InputError as error:
            raise InputError(error.cause, f"answers.{key}") from error
    answers.enter_paper_response(expert=expert, round_=round_, actor=request.user)
    return _show_response(participation(round_, [expert])[0], study)


def list_exclusions(request: ApiRequest, study: Study, round_: Round, query: Paging) -> Page[Exclusion]:
    """List what is left out of a round's results, and why."""
    found = models.Exclusion.objects.filter(response__round=round_).select_related("response__expert", "question")
    mask = Masker(study)
    return query.page(request, found, lambda exclusion: _show_exclusion(exclusion, mask))


@operation(status=201)
def add_exclusion(request: ApiRequest, study: Study, round_: Round, body: NewExclusion) -> Exclusion:
    """Exclude an answer or a whole response, and analyse again.

    The results then give the findings both with and without it.
    """
    exclusion = exclusions.exclude(
        round_=round_, actor=request.user, pseudonym=body.expert, key=body.question or "", reason=body.reason
    )
    return _show_exclusion(exclusion, Masker(study))


def remove_exclusion(request: ApiRequest, study: Study, round_: Round, exclusion_id: int) -> None:
    """Restore what was excluded, and analyse again."""
    exclusion = get_object_or_404(models.Exclusion, response__round=round_, pk=exclusion_id)
    exclusions.restore(exclusion=exclusion, actor=request.user)


def _show_response(row: Participation, study: Study) -> Response:
    return Response(
        expert_id=row.expert.pk,
        name=row.expert.name,
        status=row.status,
        # Beside the pseudonymous answers, a count could tell whose they are.
        answered=None if study.is_blind else row.answered,
        entered_by_facilitator=bool(row.response and row.response.entered_by_id),
    )


def _show_exclusion(exclusion: models.Exclusion, mask: Masker) -> Exclusion:
    key = exclusion.question.key if exclusion.question else None
    return Exclusion.of(
        exclusion, expert=exclusion.response.expert.pseudonym, question=key, reason=mask(exclusion.reason)
    )


urlpatterns = [
    route(f"{ROUND}responses/", "api-responses", get=list_responses),
    route(f"{ROUND}responses/<int:expert_id>/", "api-response", post=enter_response),
    route(f"{ROUND}exclusions/", "api-exclusions", get=list_exclusions, post=add_exclusion),
    route(f"{ROUND}exclusions/<int:exclusion_id>/", "api-exclusion", delete=remove_exclusion),
]
