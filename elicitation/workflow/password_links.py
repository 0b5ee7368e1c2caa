"""The link with which a colleague chooses a password, first or new. `elicitation.jobs.account_mail` sends it."""

from datetime import timedelta

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.encoding import force_bytes
from django.utils.http import urlsafe_base64_encode

from elicitation.models import User
from elicitation.workflow.dispatch import announce

# Anyone can ask for a link to be sent, so nobody's mailbox gets them faster than this.
PAUSE = timedelta(minutes=5)


def password_link(user: User) -> str:
    """It works once, for three days."""
    arguments = [urlsafe_base64_encode(force_bytes(user.pk)), default_token_generator.make_token(user)]
    return settings.BASE_URL + reverse("set-password", args=arguments)


def request_password_link(*, email: str) -> None:
    """Says nothing of whether the address has an account."""
    rested = Q(link_requested_at=None) | Q(link_requested_at__lt=timezone.now() - PAUSE)
    for user in User.objects.filter(rested, email=email.lower(), is_active=True):
        queue_password_link(user=user)


def queue_password_link(*, user: User) -> None:
    if settings.SENDS_MAIL:
        now = timezone.now()
        User.objects.filter(pk=user.pk).update(link_requested_at=now, link_due_at=now, link_attempts=0)
        announce("castalia.send_mail")
