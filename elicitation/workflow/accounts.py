"""Accounts, and their API tokens."""

import hashlib
import secrets
from datetime import datetime, timedelta

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from elicitation.models import ApiToken, Membership, Study, User
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.password_links import queue_password_link


def needs_first_account() -> bool:
    return not User.objects.exclude(password__startswith=UNUSABLE_PASSWORD_PREFIX).exists()


@transaction.atomic
def create_first_account(*, email: str, name: str, password: str) -> User:
    if not needs_first_account():
        raise WorkflowError("This installation already has an account. Sign in instead.")
    if User.objects.filter(email=email.lower()).exists():
        raise WorkflowError("That address has been invited to a study. Use the invitation's link, or another address.")
    return User.objects.create_superuser(email, password, name=name)


@transaction.atomic
def invite_user(*, email: str) -> User:
    """An account with no password yet. If there is a mail server, its owner is sent a link to choose one."""
    if User.objects.filter(email=email.lower()).exists():
        raise WorkflowError(f"{email} already has an account.")
    user = User.objects.create_user(email)
    queue_password_link(user=user)
    return user


def rename_user(*, user: User, name: str) -> None:
    user.name = name
    user.save(update_fields=["name"])


@transaction.atomic
def set_active(*, user: User, is_active: bool) -> None:
    if not is_active:
        _keep_an_administrator(user)
        facilitators = Membership.objects.filter(role=Membership.Role.FACILITATOR, user__is_active=True)
        own = Study.objects.filter(pk__in=facilitators.filter(user=user).values("study"))
        list(own.select_for_update(no_key=True).order_by("pk"))
        if alone := own.exclude(pk__in=facilitators.exclude(user=user).values("study")).count():
            studies = "1 study" if alone == 1 else f"{alone} studies"
            raise WorkflowError(f"They are the only facilitator of {studies}, which must get another one first.")
    user.is_active = is_active
    user.save(update_fields=["is_active"])


@transaction.atomic
def set_administrator(*, user: User, is_administrator: bool) -> None:
    if not is_administrator:
        _keep_an_administrator(user)
    user.is_administrator = is_administrator
    user.save(update_fields=["is_administrator"])


def _keep_an_administrator(leaving: User) -> None:
    administrators = User.objects.filter(is_administrator=True, is_active=True).select_for_update(no_key=True)
    if list(administrators.order_by("pk")) == [leaving]:
        raise WorkflowError("The site needs an administrator. Make someone else one first.")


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
