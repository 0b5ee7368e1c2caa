"""Setting up, opening, watching and closing rounds, and starting the next."""

from datetime import datetime
from typing import Annotated

from django.db import transaction
from pydantic import Field

from elicitation import models
from elicitation.api.access import ApiRequest
from elicitation.api.routing import ROUND, STUDY, operation, route
from elicitation.api.shapes import Change, Moment, Page, Paging, Shape, Text, one_of
from elicitation.models import Study
from elicitation.workflow import next_round, progress, rounds
from elicitation.workflow.briefing import set_briefing
from riskengine.errors import InputError

State = Annotated[str, one_of(models.Round.State.values)]


class RoundOptions(Shape):
    is_pilot: bool = Field(description="A pilot collects comments on the wording, and never enters the results.")
    is_real_time: bool = Field(description="Whether an expert who has answered sees the panel's answers so far.")
    others_before_feedback: int = Field(ge=2, le=1000, description="In real time, how many must have answered first.")
    shuffles_questions: bool
    takes_proposals: bool
    briefing: Text = Field(description="In Markdown.")


class RoundChange(RoundOptions, Change):
    pass


class Schedule(Shape):
    """A time is cleared once it has been acted on. Null leaves that step to be done by hand."""

    opens_at: Moment | None = None
    reminds_at: Moment | None = None
    closes_at: Moment | None = None
    include_unfinished: bool = Field(False, description="Whether responses never submitted count at that close.")


class RoundSummary(Shape):
    id: int
    number: int = Field(description="Pilots are counted apart.")
    is_pilot: bool
    state: State
    opened_at: datetime | None
    closed_at: datetime | None
    feedback_released_at: datetime | None


class Turnout(Shape):
    panel: int
    finished: int
    unfinished: int
    not_started: int


class Round(RoundOptions, RoundSummary):
    schedule: Schedule
    turnout: Turnout
    blockers: list[str] = Field(description="What keeps a draft from opening.")


class RoundQuery(Paging):
    state: State | None = None
    is_pilot: bool | None = None


class NextRound(Shape):
    carry: list[str] | None = Field(
        None, description="The keys of earlier rounds' questions to ask again. Left out, all of the last round's."
    )
    reword: dict[str, Text] = Field({}, description="By key, new wording for questions that are carried.")


class Opening(Shape):
    with_feedback: bool = Field(False, description="Whether to release the last round's feedback too.")
    with_mail: bool = Field(True, description="Whether to invite the panel by mail.")


class Closing(Shape):
    include_unfinished: bool = Field(False, description="Whether responses that were never submitted count.")


def list_rounds(request: ApiRequest, study: Study, query: RoundQuery) -> Page[RoundSummary]:
    """List the rounds."""
    found = study.rounds.filter(**query.filters(state="state", is_pilot="is_pilot"))
    return query.page(request, found, RoundSummary.of)


@operation(status=201)
def start_next_round(request: ApiRequest, study: Study, body: NextRound) -> Round:
    """Start the next round as a draft, once every round has closed."""
    asked, last = next_round.candidates(study), next_round.last_round(study)
    wording = {question.key: question.text for question in asked}
    keys = [question.key for question in asked if question.round == last] if body.carry is None else body.carry
    if stray := body.reword.keys() - keys:
        raise InputError(f"“{min(stray)}” is not among the questions carried.", "reword")
    carry = {key: wording.get(key, "") for key in keys} | body.reword
    return read_round(request, study, next_round.start_next_round(study=study, actor=request.user, carry=carry))


def read_round(request: ApiRequest, study: Study, round_: models.Round) -> Round:
    """Read a round, with its turnout."""
    return Round.of(
        round_,
        schedule=Schedule.of(round_, include_unfinished=round_.includes_unfinished),
        turnout=Turnout.of(progress.turnout(round_)),
        blockers=rounds.blockers(round_) if round_.is_draft else [],
    )


@transaction.atomic
def change_round(request: ApiRequest, study: Study, round_: models.Round, body: RoundChange) -> Round:
    """Change a draft round's options or briefing."""
    options = body.changes
    if "briefing" in options:
        set_briefing(round_=round_, actor=request.user, text=options.pop("briefing"))
    rounds.set_options(round_=round_, actor=request.user, **options)
    return read_round(request, study, round_)


def discard_round(request: ApiRequest, study: Study, round_: models.Round) -> None:
    """Discard a draft round."""
    next_round.discard_draft(round_=round_, actor=request.user)


def schedule_round(request: ApiRequest, study: Study, round_: models.Round, body: Schedule) -> Round:
    """Replace a round's schedule."""
    times = body.model_dump(exclude={"include_unfinished"})
    rounds.set_schedule(round_=round_, actor=request.user, includes_unfinished=body.include_unfinished, **times)
    return read_round(request, study, round_)


def open_round(request: ApiRequest, study: Study, round_: models.Round, body: Opening) -> Round:
    """Freeze the questionnaire and start taking answers."""
    rounds.open_round(round_=round_, actor=request.user, **dict(body))
    return read_round(request, study, round_)


def close_round(request: ApiRequest, study: Study, round_: models.Round, body: Closing) -> Round:
    """Stop taking answers and queue the analysis."""
    rounds.close_round(round_=round_, actor=request.user, **dict(body))
    return read_round(request, study, round_)


def reopen_round(request: ApiRequest, study: Study, round_: models.Round) -> Round:
    """Reopen the latest round, until its feedback is released."""
    rounds.reopen_round(round_=round_, actor=request.user)
    return read_round(request, study, round_)


urlpatterns = [
    route(f"{STUDY}rounds/", "api-rounds", get=list_rounds, post=start_next_round),
    route(ROUND, "api-round", get=read_round, patch=change_round, delete=discard_round),
    route(f"{ROUND}schedule/", "api-round-schedule", put=schedule_round),
    route(f"{ROUND}open/", "api-round-open", post=open_round),
    route(f"{ROUND}close/", "api-round-close", post=close_round),
    route(f"{ROUND}reopen/", "api-round-reopen", post=reopen_round),
]
