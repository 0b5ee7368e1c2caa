"""Setting up, opening, closing and reopening a round."""

from datetime import datetime
from itertools import pairwise
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from elicitation.models import Answer, Expert, Response, Round, User
from elicitation.workflow.analyses import request_analysis
from elicitation.workflow.audit import counted, record
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.feedback import release_feedback, unreleased_round
from elicitation.workflow.locks import lock_round
from elicitation.workflow.mail import invite
from elicitation.workflow.questionnaire import lock_draft
from elicitation.workflow.rationales import mask_identities

LEAVING = ["expert.left", "expert.erased"]
OPTIONS = ["is_pilot", "is_real_time", "others_before_feedback", "shuffles_questions", "takes_proposals"]


def blockers(round_: Round) -> list[str]:
    """Everything that keeps a draft round from opening."""
    study = round_.study
    panel = study.experts.filter(state=Expert.State.ACTIVE)
    running = study.rounds.running()
    checks = {
        "The questionnaire has no questions.": not round_.questions.exists(),
        "The panel has no experts.": not panel.exists(),
        "The study has no consent text.": not study.consent_text.strip(),
        f"{running} is still open.": running is not None,
        "A blind study sends its links by mail, and this installation has no mail server.": (
            study.is_blind and not settings.SENDS_MAIL
        ),
        "A blind study sends its links by mail, and some experts have no address.": (
            study.is_blind and panel.filter(email="").exists()
        ),
    }
    return [blocker for blocker, applies in checks.items() if applies]


@transaction.atomic
def set_options(*, round_: Round, actor: User, **options: Any) -> None:
    lock_draft(round_)
    changed = [name for name in OPTIONS if name in options and options[name] != getattr(round_, name)]
    for name in changed:
        setattr(round_, name, options[name])
    if round_.others_before_feedback < 2:
        raise WorkflowError("Live feedback needs at least two other answers, or it would show one expert's answer.")
    if round_.is_pilot and round_.is_real_time:
        raise WorkflowError("A pilot round gives no feedback, so it cannot be real-time.")
    if "is_pilot" in changed:
        round_.number = round_.study.rounds.filter(is_pilot=round_.is_pilot).count() + 1
    if changed:
        round_.save()
        record(round_.study, actor, "round.changed", f"Changed the options of {round_}.")


@transaction.atomic
def set_schedule(
    *,
    round_: Round,
    actor: User,
    opens_at: datetime | None = None,
    reminds_at: datetime | None = None,
    closes_at: datetime | None = None,
    includes_unfinished: bool = False,
) -> None:
    lock_round(round_)
    if round_.is_closed:
        raise WorkflowError(f"{round_} has closed.")
    if opens_at and round_.is_open:
        raise WorkflowError(f"{round_} is already open.")
    if opens_at and (reasons := blockers(round_)):
        raise WorkflowError(f"{round_} could not open as things stand. {' '.join(reasons)}")
    times = [time for time in (timezone.now(), opens_at, reminds_at, closes_at) if time]
    if any(earlier >= later for earlier, later in pairwise(times)):
        raise WorkflowError("The times must be in the future, and in the order: opening, reminder, close.")
    round_.opens_at, round_.reminds_at, round_.closes_at = opens_at, reminds_at, closes_at
    round_.includes_unfinished = includes_unfinished
    round_.save()
    record(round_.study, actor, "round.scheduled", f"Changed the schedule of {round_}.")


@transaction.atomic
def open_round(*, round_: Round, actor: User | None, with_feedback: bool = False, with_mail: bool = True) -> None:
    """Freeze the questionnaire and start taking answers. `with_feedback` releases the last round's feedback too."""
    lock_round(round_)
    if not round_.is_draft:
        raise WorkflowError(f"{round_} has already opened.")
    if reasons := blockers(round_):
        raise WorkflowError(f"{round_} cannot open yet. {' '.join(reasons)}")
    if with_feedback and (previous := unreleased_round(round_.study)):
        release_feedback(round_=previous, actor=actor)
    now = timezone.now()
    round_.state, round_.opened_at, round_.opens_at = Round.State.OPEN, now, None
    if round_.closes_at and round_.closes_at <= now:
        round_.closes_at = round_.reminds_at = None
    round_.save()
    record(round_.study, actor, "round.opened", f"Opened {round_}.")
    if with_mail:
        invite(round_=round_, actor=actor)


@transaction.atomic
def close_round(*, round_: Round, actor: User | None, include_unfinished: bool = False) -> None:
    """Stop taking answers, freeze the StudyInput and queue its analysis."""
    lock_round(round_)
    if not round_.is_open:
        raise WorkflowError(f"{round_} is not open, so it cannot be closed.")
    finished = Q(submitted_at__isnull=False)
    begun = Q(Exists(Answer.objects.filter(response=OuterRef("pk"))))
    responses = Response.objects.filter(round=round_, expert__state=Expert.State.ACTIVE)
    included = responses.filter(finished | begun if include_unfinished else finished).update(is_counted=True)
    round_.state, round_.closed_at = Round.State.CLOSED, timezone.now()
    round_.closes_at = round_.reminds_at = None
    round_.includes_unfinished = include_unfinished
    # Those who left before the round opened were never asked; those who left during it were.
    left_during = round_.study.audit_events.filter(action__in=LEAVING, at__gte=round_.opened_at).values("expert")
    round_.invited = round_.study.experts.filter(Q(state=Expert.State.ACTIVE) | Q(pk__in=left_during)).count()
    round_.save()
    mask_identities(round_.study, Answer.objects.filter(question__round=round_))
    unfinished = "included" if include_unfinished else "left out"
    summary = f"Closed {round_} with {counted(included, 'response')}; unfinished ones are {unfinished}."
    record(round_.study, actor, "round.closed", summary)
    if not round_.is_pilot:
        request_analysis(study=round_.study, actor=None)


def can_reopen(round_: Round) -> bool:
    has_moved_on = round_.study.rounds.filter(pk__gt=round_.pk, opened_at__isnull=False).exists()
    return round_.is_closed and not (round_.feedback_released_at or has_moved_on)


@transaction.atomic
def reopen_round(*, round_: Round, actor: User) -> None:
    lock_round(round_)
    if not can_reopen(round_):
        raise WorkflowError(
            "Only the latest round can be reopened, after its close and before its feedback is released."
        )
    study = round_.study
    round_.state, round_.closed_at = Round.State.OPEN, None
    round_.save()
    round_.responses.update(is_counted=False)
    record(study, actor, "round.reopened", f"Reopened {round_}.")
    if not round_.is_pilot:
        study.analyses.update(is_superseded=True)
        if study.rounds.counted().exists():
            request_analysis(study=study, actor=None)
