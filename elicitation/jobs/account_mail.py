"""Mails colleagues their link to choose a password. The link is made on sending, so it is stored nowhere."""

import logging
from datetime import timedelta

from django.conf import settings
from django.core.mail import send_mail
from django.db.models import F
from django.utils import timezone

from elicitation.models import User
from elicitation.workflow.password_links import password_link

logger = logging.getLogger(__name__)

RETRY_AFTER = timedelta(minutes=5)
MAX_ATTEMPTS = 12

INVITATION = ("You are invited to Castalia", "A colleague has invited you to Castalia, where Delphi studies are run.")
RESET = ("Your Castalia password", "Someone asked for a new password for your account. If not you, ignore this mail.")


def send_due_links() -> None:
    if not settings.SENDS_MAIL:
        return
    due = User.objects.filter(link_due_at__lte=timezone.now(), link_attempts__lt=MAX_ATTEMPTS, is_active=True)
    for user in due:
        # Putting off the due time claims it, and is also the retry.
        if due.filter(pk=user.pk).update(
            link_due_at=timezone.now() + RETRY_AFTER, link_attempts=F("link_attempts") + 1
        ):
            subject, opening = RESET if user.has_usable_password() else INVITATION
            body = f"{opening}\n\nChoose a password here. The link works once, for three days.\n\n{password_link(user)}"
            try:
                send_mail(subject, body, None, [user.email])
            except (OSError, ValueError) as error:
                logger.warning("The link of account %s was not sent: %s.", user.pk, type(error).__name__)
            else:
                User.objects.filter(pk=user.pk).update(link_due_at=None)
