"""What goes back to the panel: feedback, rationales, and the items that experts propose."""

from datetime import datetime
from typing import Annotated, Literal

from django.shortcuts import get_object_or_404
from pydantic import Field

from elicitation import models
from elicitation.api.access import ApiRequest
from elicitation.api.questions import Question, new_question, show_question
from elicitation.api.routing import ROUND, operation, route
from elicitation.api.shapes import Change, Page, Paging, Shape, Text
from elicitation.models import Answer, Round, Study
from elicitation.workflow import feedback, next_round, rationales
from elicitation.workflow.answers import MAX_TEXT, require_closed
from elicitation.workflow.rationales import Masker
from riskengine.errors import InputError
from riskengine.questions import AnyQuestionResult

Review = Literal["none", "approved", "hidden"]


class FeedbackSettings(Shape):
    summary: Text = Field(description="The facilitator's, in Markdown. Experts read it first.")
    by_group: bool = Field(description="Whether each stakeholder group's answers are shown too.")


class FeedbackChange(FeedbackSettings, Change):
    pass


class QuestionFeedback(Shape):
    result: AnyQuestionResult
    rationales: dict[str, list[str]] = Field(description="By the side that they argue.")


class Feedback(FeedbackSettings):
    released_at: datetime | None
    questions: list[QuestionFeedback]


class Rationale(Shape):
    id: int
    question: str = Field(description="The question's key.")
    text: str = Field(description="With panellists' names and addresses removed, and any redaction made.")
    review: Review
    is_redacted: bool


class RationaleQuery(Paging):
    question: str | None = Field(None, description="A question's key.")
    review: Review | None = None


class RationaleReview(Shape):
    hidden: bool = Field(description="False approves it.")
    text: str | None = Field(None, max_length=MAX_TEXT, description="What others read in its place.")


class Proposal(Shape):
    id: int
    text: str
    adopted_as: str | None = Field(description="The key of the question that stands for it.")


class Adoption(Shape):
    question: Question
    proposal_ids: list[Annotated[int, Field(ge=1)]] = Field(min_length=1, max_length=500)


@operation(facilitators_only=True)
def read_feedback(request: ApiRequest, study: Study, round_: Round) -> Feedback:
    """Read a closed round's feedback, as experts see it or would on its release."""
    questions = [
        QuestionFeedback.of(each, rationales={side: list(texts.values()) for side, texts in each.rationales.items()})
        for each in feedback.preview_feedback(round_).values()
    ]
    return Feedback.of(_settings(round_), released_at=round_.feedback_released_at, questions=questions)


def change_feedback(request: ApiRequest, study: Study, round_: Round, body: FeedbackChange) -> FeedbackSettings:
    """Change a round's feedback, until it is released."""
    feedback.edit_feedback(round_=round_, actor=request.user, **dict(_settings(round_)) | body.changes)
    return _settings(round_)


def release_feedback(request: ApiRequest, study: Study, round_: Round) -> Feedback:
    """Release a round's feedback. The round can then no longer be reopened."""
    feedback.release_feedback(round_=round_, actor=request.user)
    return read_feedback(request, study, round_)


@operation(facilitators_only=True)
def list_rationales(request: ApiRequest, study: Study, round_: Round, query: RationaleQuery) -> Page[Rationale]:
    """List a round's rationales for review, without their authors.

    An open round's can be read only if it is real-time, where experts see those that you approve.
    """
    written = rationales.rationales_for_review(round_).filter(**query.filters(question="question__key"))
    if query.review:
        written = written.filter(review="" if query.review == "none" else query.review)
    mask = Masker(study)
    return query.page(request, written, lambda answer: _show_rationale(answer, mask))


def review_rationale(
    request: ApiRequest, study: Study, round_: Round, rationale_id: int, body: RationaleReview
) -> Rationale:
    """Approve, redact or hide a rationale. The original is kept."""
    answer = get_object_or_404(rationales.rationales_for_review(round_), pk=rationale_id)
    rationales.review_rationale(answer=answer, actor=request.user, **dict(body))
    return _show_rationale(answer, Masker(study))


@operation(facilitators_only=True)
def list_proposals(request: ApiRequest, study: Study, round_: Round, query: Paging) -> Page[Proposal]:
    """List the items that experts proposed in a closed round."""
    mask = Masker(study)

    def show(proposal: models.Proposal) -> Proposal:
        key = proposal.adopted_as.key if proposal.adopted_as else None
        return Proposal(id=proposal.pk, text=mask(proposal.text), adopted_as=key)

    proposals = models.Proposal.objects.filter(response__round=require_closed(round_))
    return query.page(request, proposals.select_related("adopted_as").order_by("text", "pk"), show)


@operation(status=201)
def adopt_proposals(request: ApiRequest, study: Study, round_: Round, body: Adoption) -> Question:
    """Add to a draft round one question that stands for one or more proposals."""
    waiting = models.Proposal.objects.filter(
        response__round__study=study, response__round__state=Round.State.CLOSED, adopted_as=None
    )
    proposals = list(waiting.filter(pk__in=body.proposal_ids))
    if missing := set(body.proposal_ids) - {proposal.pk for proposal in proposals}:
        raise InputError(f"No proposal with the id {min(missing)} is waiting.", "proposal_ids")
    adoption = next_round.Adoption(new_question(study, body.question, "question"), proposals)
    next_round.adopt(round_=round_, actor=request.user, adoptions=[adoption])
    return show_question(round_.questions.get(proposals=proposals[0]))


def _settings(round_: Round) -> FeedbackSettings:
    return FeedbackSettings.of(None, summary=round_.feedback_summary, by_group=round_.feedback_by_group)


def _show_rationale(answer: Answer, mask: Masker) -> Rationale:
    text = mask(answer.redacted_rationale or answer.rationale)
    review = answer.review or "none"
    return Rationale.of(
        answer, question=answer.question.key, text=text, review=review, is_redacted=text != answer.rationale
    )


urlpatterns = [
    route(f"{ROUND}feedback/", "api-feedback", get=read_feedback, patch=change_feedback),
    route(f"{ROUND}feedback/release/", "api-feedback-release", post=release_feedback),
    route(f"{ROUND}rationales/", "api-rationales", get=list_rationales),
    route(f"{ROUND}rationales/<int:rationale_id>/", "api-rationale", put=review_rationale),
    route(f"{ROUND}proposals/", "api-proposals", get=list_proposals),
    route(f"{ROUND}proposals/adopt/", "api-proposals-adopt", post=adopt_proposals),
]
