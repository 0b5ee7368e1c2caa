"""Opens, reminds and closes on schedule. Whatever fell due during downtime is done on the next sweep."""

import logging
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime

from django.core.exceptions import ObjectDoesNotExist
from django.db import InterfaceError, OperationalError, transaction
from django.utils import timezone

from elicitation.models import Round
from elicitation.workflow.audit import record
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.locks import lock_round
from elicitation.workflow.mail import remind
from elicitation.workflow.rounds import close_round, open_round

logger = logging.getLogger(__name__)

MAX_ATTEMPTS = 3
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
            with transaction.atomic(), suppress(ObjectDoesNotExist):  # the study may just have been deleted
                lock_round(round_)
                if due.filter(pk=round_.pk).exists() and _is_settled(act, round_, getattr(round_, time_field)):
                    Round.objects.filter(pk=round_.pk).update(**{time_field: None})


def _is_settled(act: Callable[[Round], object], round_: Round, due_at: datetime) -> bool:
    """Try the act. False if it is to be tried again."""
    try:
        with transaction.atomic():
            act(round_)
    except WorkflowError as error:
        record(round_.study, None, "schedule.missed", f"The schedule could not be kept. {error}")
    except (InterfaceError, OperationalError):
        raise  # the database's trouble passes, and costs no attempt
    except Exception as error:
        # One study's fault must not hold up the others' deadlines.
        logger.exception("The schedule of round %s could not be kept.", round_.pk)
        cause = f"The schedule of {round_} met an unexpected {type(error).__name__}"
        if round_.study.audit_events.filter(action="schedule.failed", at__gte=due_at).count() + 1 < MAX_ATTEMPTS:
            record(round_.study, None, "schedule.failed", f"{cause}, and will be tried again.")
            return False
        record(round_.study, None, "schedule.missed", f"{cause}, and was given up. The server's log has the details.")
    return True
