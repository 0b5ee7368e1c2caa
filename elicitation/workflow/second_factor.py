"""Time-based one-time codes (RFC 6238), with recovery codes for a lost phone."""

import hashlib
import secrets

import pyotp
from django.db import transaction
from django.utils import timezone

from elicitation.models import User
from elicitation.workflow.errors import WorkflowError

STEP_SECONDS = 30
RECOVERY_CODES = 8


def add_second_factor(*, user: User, secret: str, code: str, password: str) -> list[str]:
    """Switch it on once `code` shows that the app has the secret. Returns the recovery codes, this once."""
    _require_password(user, password)
    if (step := _step_of(secret, _tidy(code))) is None:
        raise WorkflowError("That code is not the one for this key. Check that your phone's clock is right.")
    codes = ["-".join(secrets.token_hex(2) for _ in range(4)) for _ in range(RECOVERY_CODES)]
    _store(user, secret, step, [_digest(_tidy(each)) for each in codes])
    return codes


def remove_own_second_factor(*, user: User, password: str) -> None:
    _require_password(user, password)
    remove_second_factor(user=user)


def remove_second_factor(*, user: User) -> None:
    _store(user, "", 0, [])


@transaction.atomic
def spend_code(*, user: User, code: str) -> bool:
    """Whether the code is right. None works twice."""
    user.refresh_from_db(from_queryset=User.objects.select_for_update(no_key=True))
    code = _tidy(code)
    step = _step_of(user.totp_secret, code) if user.totp_secret else None
    unused = [digest for digest in user.recovery_digests if digest != _digest(code)]
    if (step or 0) <= user.totp_last_step and unused == user.recovery_digests:
        return False
    _store(user, user.totp_secret, step or user.totp_last_step, unused)
    return True


def _step_of(secret: str, code: str) -> int | None:
    """The time step that the code belongs to. A clock may be one step out."""
    now = int(timezone.now().timestamp()) // STEP_SECONDS
    return next((step for step in (now + 1, now, now - 1) if pyotp.HOTP(secret).verify(code, counter=step)), None)


def _store(user: User, secret: str, step: int, digests: list[str]) -> None:
    user.totp_secret, user.totp_last_step, user.recovery_digests = secret, step, digests
    user.save(update_fields=["totp_secret", "totp_last_step", "recovery_digests"])


def _require_password(user: User, password: str) -> None:
    if not user.check_password(password):
        raise WorkflowError("That is not your password.")


def _tidy(code: str) -> str:
    return "".join(filter(str.isalnum, code)).lower()


def _digest(code: str) -> str:
    return hashlib.sha256(code.encode()).hexdigest()
