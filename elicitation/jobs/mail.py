"""Sends the outbox, one recipient a message, trying again after a failure."""

import logging
import math
import smtplib
import time
from datetime import timedelta

from django.conf import settings
from django.core.mail import EmailMessage
from django.db import InterfaceError, OperationalError
from django.db.models import F
from django.utils import timezone

from elicitation.models import Expert, Message
from elicitation.models.mail import MailKind
from elicitation.workflow.mail import fill_in

logger = logging.getLogger(__name__)

RETRY_AFTER = [timedelta(minutes=minutes) for minutes in (1, 5, 15, 60, 240, 720)]
LEASE = timedelta(minutes=3)


def send_due_mail(*, seconds: float = math.inf) -> None:
    """None is begun after `seconds`; the next sweep goes on from there."""
    if not settings.SENDS_MAIL:
        return
    deadline = time.monotonic() + seconds
    due = Message.objects.filter(state=Message.State.WAITING, due_at__lte=timezone.now())
    for message_id in due.order_by("pk").values_list("pk", flat=True):
        if time.monotonic() > deadline:
            return
        # Putting off the due time claims the message, and brings it back if this process dies.
        if due.filter(pk=message_id).update(due_at=timezone.now() + LEASE, attempts=F("attempts") + 1):
            for message in Message.objects.select_related("expert", "round__study").filter(pk=message_id):
                _attempt(message)


def _attempt(message: Message) -> None:
    row = Message.objects.filter(pk=message.pk)
    if message.attempts > len(RETRY_AFTER) + 1:
        row.update(state=Message.State.FAILED, error=message.error or "The worker stopped each time that it tried.")
        return
    try:
        if reason := _reason_to_cancel(message):
            row.update(state=Message.State.CANCELLED, error=reason)
            return
        _send(message)
    except (InterfaceError, OperationalError):
        raise
    except Exception as error:
        if isinstance(error, OSError | ValueError):
            cause = f"{type(error).__name__}: {error}"
        else:
            logger.exception("%s could not be sent.", message)
            cause = f"An unexpected {type(error).__name__}. The server's log has the details."
        if _is_permanent(error) or message.attempts > len(RETRY_AFTER):
            row.update(state=Message.State.FAILED, error=cause)
        else:
            row.update(due_at=timezone.now() + RETRY_AFTER[message.attempts - 1], error=cause)
    else:
        row.update(state=Message.State.SENT, sent_at=timezone.now(), error="")


def _send(message: Message) -> None:
    expert = message.expert
    subject, body = fill_in(message.subject, message.body, round_=message.round, name=expert.name, link=expert.link)
    EmailMessage(subject, body, to=[expert.email], headers={"Auto-Submitted": "auto-generated"}).send()


def _reason_to_cancel(message: Message) -> str:
    expert, round_ = message.expert, message.round
    if expert.state != Expert.State.ACTIVE or expert.link_revoked or not expert.email:
        return "The expert has left, or has no address or link."
    if message.kind != MailKind.THANKS and not round_.is_open:
        return "The round closed first."
    if (
        message.kind == MailKind.REMINDER
        and round_.responses.filter(expert=expert, submitted_at__isnull=False).exists()
    ):
        return "The expert finished first."
    return ""


def _is_permanent(error: Exception) -> bool:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        return all(code >= 500 for code, _ in error.recipients.values())
    return isinstance(error, ValueError)
