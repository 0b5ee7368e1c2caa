"""Opens, reminds and closes on schedule. Whatever fell due during downtime is done on the next sweep."""

import logging
from collections.abc import Callable

from django.db import transaction
from django.utils import timezone

from elicitation.models import Round
from elicitation.workflow.audit import record
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.locks import lock_round
from elicitation.workflow.mail import remind
from elicitation.workflow.rounds import close_round, open_round

logger = logging.getLogger(__name__)

# Closing comes before reminding, so that nobody is reminded of a round whose time has also passed.
ACTS: list[tuple[str, str, Callable[[Round], object]]] = [
    (
        "closes_at",
        Round.State.OPEN,
        lambda round_: close_round(round_=round_, actor=None, include_unfinished=round_.includes_unfinished),
    ),
    ("reminds_at", Round.State.OPEN, lambda round_: remind(round_=round_, actor=None)),
    ("opens_at", Round.State.DRAFT, lambda round_: open_round(round_=round_, actor=None)),
]


def keep_schedule() -> None:
    for time_field, state, act in ACTS:
        due = Round.objects.filter(state=state, **{f"{time_field}__lte": timezone.now()})
        for round_ in due.select_related("study"):
            try:
                with transaction.atomic():
                    lock_round(round_)
                    if due.filter(pk=round_.pk).update(**{time_field: None}):
                        _attempt(act, round_)
            except Exception:
                # One study's fault must not hold up the others' deadlines.
                logger.exception("The schedule of round %s could not be kept.", round_.pk)


def _attempt(act: Callable[[Round], object], round_: Round) -> None:
    try:
        act(round_)
    except WorkflowError as error:
        record(round_.study, None, "schedule.missed", f"The schedule could not be kept. {error}")
