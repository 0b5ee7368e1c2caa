"""An expert's answers in an open round."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from elicitation.models import Answer, Expert, Proposal, Question, Response, Round, User
from elicitation.workflow.answer_rows import write_answer
from elicitation.workflow.audit import record
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.locks import stays_open
from riskengine.questions import CANNOT_JUDGE

MAX_TEXT = 10_000
MAX_PROPOSALS = 20


@dataclass(frozen=True)
class Content:
    """Everything an expert gives for one question, as JSON values."""

    value: Any = None
    rationale: str = ""
    entry: dict[str, str] | None = None
    was_kept: bool = False

    @classmethod
    def of(cls, answer: Answer | None) -> "Content":
        return cls(answer.value, answer.rationale, answer.entry, answer.was_kept) if answer else cls()


class RoundClosedError(WorkflowError):
    def __init__(self) -> None:
        super().__init__(
            _("This round has closed, so your change was not saved. What you wrote is still on this page.")
        )


class NewerAnswerError(WorkflowError):
    """The answer has changed since the caller last saw it."""

    def __init__(self, answer: Answer) -> None:
        super().__init__(_("You have changed this answer in another window or on another device."))
        self.answer = answer


def clean_text(text: str) -> str:
    """Browsers differ in line ends, and PostgreSQL cannot store NUL."""
    return text.replace("\r\n", "\n").replace("\0", "").strip()


def save_answer(*, expert: Expert, question: Question, content: Content, revision: int) -> Answer:
    """Store an answer, if `revision` is still its latest (0 for none yet). Repeating a save changes nothing."""
    if content.value is not None:
        question.spec.check(content.value)
    if len(content.rationale) > MAX_TEXT:
        raise WorkflowError(_("Please shorten your text to %(limit)d characters.") % {"limit": MAX_TEXT})
    round_ = question.round
    if content.was_kept:
        kept = keepable_value(question, last_answers(expert, round_, key=question.key).get(question.key))
        content = replace(content, was_kept=kept is not None and content.value == kept)
    first_value = content.value if round_.is_real_time and content.value != CANNOT_JUDGE else None
    write = partial(write_answer, expert, question, vars(content), first_value=first_value, revision=revision)
    if expert.state == Expert.State.ACTIVE and (answer := write()):
        return answer

    # Less usual: a repeat, or a save that must be refused. The round is held while we find out which.
    stored = Answer.objects.filter(question=question, response__round=round_, response__expert=expert)
    with transaction.atomic():
        is_open = stays_open(round_)
        if (answer := stored.first()) and Content.of(answer) == content:
            return answer
        _require_taking_part(expert, is_open=is_open)
        answer = write() or stored.get()
    if Content.of(answer) != content:
        raise NewerAnswerError(answer)
    return answer


@transaction.atomic
def submit_response(*, expert: Expert, round_: Round) -> None:
    """Mark the response finished. Later changes count without submitting again."""
    _require_taking_part(expert, is_open=stays_open(round_))
    response = Response.objects.get_or_create(round=round_, expert=expert)[0]
    if not (response.answers.exists() or round_.is_pilot):
        raise WorkflowError(_("Please answer at least one question before you submit."))
    response.submitted_at = response.submitted_at or timezone.now()
    response.save(update_fields=["submitted_at"])


@transaction.atomic
def enter_paper_response(*, expert: Expert, round_: Round, actor: User) -> None:
    """Mark as finished, and as the facilitator's entry, a response whose answers they have just saved."""
    if round_.study.is_blind:
        raise WorkflowError("In a blind study a facilitator cannot enter a response, as they would see whose it is.")
    submit_response(expert=expert, round_=round_)
    Response.objects.filter(round=round_, expert=expert).update(entered_by=actor)
    record(round_.study, actor, "response.entered", f"Entered a paper response in {round_}.", expert=expert)


@transaction.atomic
def store_responses(
    *, round_: Round, responses: Mapping[Expert, Mapping[str, Content]], entered_by: User | None = None
) -> None:
    """Store finished responses collected elsewhere, each by question key, for experts who have none in this round."""
    if not stays_open(round_):
        raise RoundClosedError
    questions = {question.key: question for question in round_.questions.all()}
    stored = Response.objects.bulk_create(
        Response(round=round_, expert=expert, submitted_at=timezone.now(), entered_by=entered_by)
        for expert in responses
    )
    for response, contents in zip(stored, responses.values(), strict=True):
        for key, content in contents.items():
            if content.value is not None:
                questions[key].spec.check(content.value)
        Answer.objects.bulk_create(
            Answer(response=response, question=questions[key], **vars(content)) for key, content in contents.items()
        )


@transaction.atomic
def propose_item(*, expert: Expert, round_: Round, text: str) -> None:
    _require_taking_part(expert, is_open=stays_open(round_))
    if not round_.takes_proposals:
        raise WorkflowError(_("This round does not take new items."))
    if len(text) > MAX_TEXT:
        raise WorkflowError(_("Please shorten your text to %(limit)d characters.") % {"limit": MAX_TEXT})
    response = Response.objects.get_or_create(round=round_, expert=expert)[0]
    if response.proposals.count() >= MAX_PROPOSALS:
        raise WorkflowError(_("You can propose at most %(limit)d items.") % {"limit": MAX_PROPOSALS})
    Proposal.objects.get_or_create(response=response, text=text)


@transaction.atomic
def retract_proposal(*, proposal: Proposal) -> None:
    _require_taking_part(proposal.response.expert, is_open=stays_open(proposal.response.round))
    proposal.delete()


def last_answers(expert: Expert, round_: Round, *, key: str = "") -> dict[str, Answer]:
    """By key, the expert's latest answer before this round."""
    earlier = Answer.objects.filter(
        response__expert=expert, response__round__lt=round_.pk, response__round__is_pilot=False
    )
    if key:
        earlier = earlier.filter(question__key=key)
    answers = earlier.select_related("question").defer("question__feedback").order_by("response__round_id")
    return {answer.question.key: answer for answer in answers if answer.value is not None or answer.rationale}


def keepable_value(question: Question, last: Answer | None) -> Any:
    """The earlier value, if it still means the same: the way of answering must not have changed."""
    return last.value if last and question.spec.is_answered_like(last.question.spec) else None


def require_closed(round_: Round) -> Round:
    if not round_.is_closed:
        raise WorkflowError(f"What experts give in {round_} can be read once it has closed.")
    return round_


def _require_taking_part(expert: Expert, *, is_open: bool) -> None:
    if not is_open:
        raise RoundClosedError
    if expert.state != Expert.State.ACTIVE:
        raise WorkflowError(_("You have left this study, so your change was not saved. Open your link to rejoin."))
