"""The first account, and API tokens."""

import hashlib
import secrets
from datetime import datetime, timedelta

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from elicitation.models import ApiToken, User
from elicitation.workflow.errors import WorkflowError


def needs_first_account() -> bool:
    return not User.objects.exclude(password__startswith=UNUSABLE_PASSWORD_PREFIX).exists()


@transaction.atomic
def create_first_account(*, email: str, name: str, password: str) -> User:
    if not needs_first_account():
        raise WorkflowError("This installation already has an account. Sign in instead.")
    if User.objects.filter(email=email.lower()).exists():
        raise WorkflowError("That address has been invited to a study. Use the invitation's link, or another address.")
    return User.objects.create_superuser(email, password, name=name)


def create_token(
    *, user: User, name: str, can_write: bool = False, expires_at: datetime | None = None, secret: str = ""
) -> str:
    """Make a token and return its secret, which cannot be shown again."""
    secret = secret or f"castalia_{secrets.token_urlsafe(32)}"
    ApiToken.objects.create(user=user, name=name, digest=_digest(secret), can_write=can_write, expires_at=expires_at)
    return secret


def revoke_token(*, token: ApiToken) -> None:
    token.delete()


def use_token(secret: str) -> ApiToken | None:
    now = timezone.now()
    live = ApiToken.objects.filter(Q(expires_at=None) | Q(expires_at__gt=now), user__is_active=True)
    token = live.select_related("user").filter(digest=_digest(secret)).first()
    # A script's every read need not be a write.
    if token and (token.last_used_at is None or now - token.last_used_at > timedelta(minutes=1)):
        live.filter(pk=token.pk).update(last_used_at=now)
    return token


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()
