"""Writing invitations, reminders and thanks to the outbox. `elicitation.jobs.mail` sends them."""

import re
from datetime import datetime
from zoneinfo import ZoneInfo

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from elicitation.models import Expert, MailTemplate, Message, Round, Study, User
from elicitation.models.mail import MailKind
from elicitation.workflow.audit import counted, record
from elicitation.workflow.dispatch import announce
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.locks import lock_round

PLACEHOLDER = re.compile(r"\{(\w+)\}")
PLACEHOLDERS = ["name", "study", "round", "minutes", "deadline", "link"]
DEFAULT_TEMPLATES: dict[str, tuple[str, str]] = {
    MailKind.INVITATION: (
        "{study}: {round} is open",
        "Dear {name},\n\nWe would value your judgement in “{study}”. {round} is open and takes about {minutes} "
        "minutes.\nDeadline: {deadline}\n\n{link}\n\nThis link is yours alone, so please do not forward it. Your "
        "answers are saved as you go, and you can come back to them on any device.",
    ),
    MailKind.REMINDER: (
        "Reminder: {study}, {round}",
        "Dear {name},\n\n{round} of “{study}” is still open, and we would be glad to have your answers. Anything "
        "you have already entered is saved.\nDeadline: {deadline}\n\n{link}",
    ),
    MailKind.THANKS: (
        "Thank you for taking part in {study}",
        "Dear {name},\n\nThank you for your answers in “{study}”. Your link leads to whatever has been shared with "
        "the panel:\n\n{link}",
    ),
}


def zoned(moment: datetime, zone: ZoneInfo) -> str:
    local = moment.astimezone(zone)
    return f"{local.day} {local:%b %Y, %H:%M %Z}" + ("" if zone.key == "UTC" else f" ({zone.key})")


def template_for(study: Study, kind: str) -> MailTemplate:
    subject, body = DEFAULT_TEMPLATES[kind]
    stored = study.mail_templates.filter(kind=kind).first()
    return stored or MailTemplate(study=study, kind=kind, subject=subject, body=body)


def fill_in(subject: str, body: str, *, round_: Round, name: str, link: str) -> tuple[str, str]:
    study = round_.study
    deadline = zoned(round_.closes_at, study.zone) if round_.closes_at else "none set"
    values = dict(zip(PLACEHOLDERS, [name, study.title, str(round_), str(study.minutes), deadline, link], strict=True))
    # One pass, so that braces in a name or title stay as they are.
    subject, body = (PLACEHOLDER.sub(lambda match: values.get(match[1], match[0]), text) for text in (subject, body))
    return " ".join(subject.split()), body


@transaction.atomic
def save_template(*, study: Study, actor: User, kind: str, subject: str, body: str) -> None:
    if unknown := [name for name in PLACEHOLDER.findall(subject + body) if name not in PLACEHOLDERS]:
        known = ", ".join(f"{{{name}}}" for name in PLACEHOLDERS)
        raise WorkflowError(f"{{{unknown[0]}}} is not a placeholder. You can use {known}.")
    if kind != MailKind.THANKS and "{link}" not in body:
        raise WorkflowError("The message needs {link}, or experts cannot reach the questions.")
    if "{link}" in subject:
        raise WorkflowError("Keep {link} out of the subject, which mail servers write to their logs.")
    study.mail_templates.update_or_create(kind=kind, defaults={"subject": subject, "body": body})
    record(study, actor, "template.changed", f"Changed the {kind} template.")


@transaction.atomic
def invite(*, round_: Round, actor: User | None) -> int:
    """Invite everyone who has not yet been invited to this round with their present link."""
    _require_open(round_)
    return _queue(round_, actor, MailKind.INVITATION, _not_yet_sent(round_, MailKind.INVITATION))


@transaction.atomic
def send_link(*, round_: Round, actor: User, expert: Expert) -> None:
    _require_open(round_)
    if not _queue(round_, actor, MailKind.INVITATION, _reachable(round_.study).filter(pk=expert.pk)):
        raise WorkflowError(f"{expert.name} has no address, has left the panel, or has a revoked link.")


@transaction.atomic
def remind(*, round_: Round, actor: User | None) -> int:
    _require_open(round_)
    finished = round_.responses.filter(submitted_at__isnull=False).values("expert")
    waiting = round_.messages.filter(state=Message.State.WAITING, kind=MailKind.REMINDER).values("expert")
    return _queue(
        round_, actor, MailKind.REMINDER, _reachable(round_.study).exclude(pk__in=finished).exclude(pk__in=waiting)
    )


@transaction.atomic
def thank(*, round_: Round, actor: User) -> int:
    """Thank, once, everyone who has answered up to this round."""
    lock_round(round_)
    if not round_.is_closed:
        raise WorkflowError(f"{round_} has not closed yet.")
    experts = _not_yet_sent(round_, MailKind.THANKS).filter(responses__is_counted=True).distinct()
    return _queue(round_, actor, MailKind.THANKS, experts)


WRITERS = {MailKind.INVITATION: invite, MailKind.REMINDER: remind, MailKind.THANKS: thank}


@transaction.atomic
def retry_mail(*, study: Study, actor: User) -> int:
    if not settings.SENDS_MAIL:
        raise WorkflowError("This installation has no mail server.")
    stuck = Message.objects.filter(round__study=study, state__in=[Message.State.FAILED, Message.State.HELD])
    count = stuck.update(state=Message.State.WAITING, attempts=0, due_at=timezone.now())
    record(study, actor, "mail.retried", f"Queued {counted(count, 'message')} again.")
    announce("castalia.send_mail")
    return count


def _require_open(round_: Round) -> None:
    lock_round(round_)
    if not round_.is_open:
        raise WorkflowError(f"{round_} is not open.")


def _reachable(study: Study) -> QuerySet[Expert]:
    return study.experts.filter(state=Expert.State.ACTIVE, link_revoked=False).exclude(email="")


def _not_yet_sent(round_: Round, kind: str) -> QuerySet[Expert]:
    sent = round_.messages.filter(kind=kind).exclude(state=Message.State.CANCELLED)
    return _reachable(round_.study).exclude(pk__in=sent.values("expert"))


def _queue(round_: Round, actor: User | None, kind: str, experts: QuerySet[Expert]) -> int:
    template = template_for(round_.study, kind)
    state = Message.State.WAITING if settings.SENDS_MAIL else Message.State.HELD
    messages = Message.objects.bulk_create(
        Message(expert_id=pk, round=round_, kind=kind, subject=template.subject, body=template.body, state=state)
        for pk in experts.values_list("pk", flat=True)
    )
    if messages:
        record(round_.study, actor, f"mail.{kind}", f"Wrote {counted(len(messages), 'message')} for {round_}: {kind}.")
        announce("castalia.send_mail")
    return len(messages)
