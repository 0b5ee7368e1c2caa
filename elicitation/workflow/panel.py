"""Who is on the panel, and their links."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from elicitation.models import Expert, Study, User
from elicitation.models.panel import new_link_token
from elicitation.workflow.analyses import mark_outdated
from elicitation.workflow.audit import counted, record
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.locks import lock_study

# No vowels, so no words; no look-alikes such as 0 and O.
PSEUDONYM_ALPHABET = "BCDFGHJKMNPQRSTVWXZ23456789"


@dataclass(frozen=True)
class Invitee:
    name: str
    email: str = ""
    group: str = ""
    place: str = ""  # where they stand in a pasted or uploaded table


@transaction.atomic
def add_experts(*, study: Study, actor: User, invitees: Sequence[Invitee]) -> list[Expert]:
    """Add all of them or none. Anyone already on the panel, by address or else by name, is passed over."""
    lock_study(study)
    present = list(study.experts.values_list("email", "name", "pseudonym"))
    known = {email or name.casefold() for email, name, _ in present}
    pseudonyms = {pseudonym for _, _, pseudonym in present}
    # "nurses" beside "Nurses" would split one stakeholder group in two.
    groups = {group.casefold(): group for group in study.experts.values_list("group", flat=True)}
    experts = []
    for invitee in invitees:
        expert = Expert(study=study, pseudonym=_new_pseudonym(pseudonyms))
        fill_expert(expert, invitee)
        expert.group = groups.setdefault(expert.group.casefold(), expert.group)
        if (identity := expert.email or expert.name.casefold()) not in known:
            known.add(identity)
            experts.append(expert)
    Expert.objects.bulk_create(experts)
    if experts:
        only = experts[0] if len(experts) == 1 else None
        record(study, actor, "expert.added", f"Added {counted(len(experts), 'expert')}.", expert=only)
    return experts


@transaction.atomic
def update_expert(*, expert: Expert, actor: User, invitee: Invitee) -> None:
    study = expert.study
    lock_study(study)
    _refuse_if_erased(expert)
    email, group = expert.email, expert.group
    fill_expert(expert, invitee)
    if expert.email and study.experts.filter(email=expert.email).exclude(pk=expert.pk).exists():
        raise WorkflowError(f"Another expert on this panel has the address {expert.email}.")
    if study.is_blind and expert.responses.exists() and (email, group) != (expert.email, expert.group):
        raise WorkflowError(
            "In a blind study an expert's address and group are fixed once they have answered: "
            "changing either could reveal which answers are theirs."
        )
    expert.save(update_fields=["name", "email", "group"])
    if group != expert.group:
        mark_outdated(study)
    record(study, actor, "expert.changed", "Changed an expert's details.", expert=expert)


@transaction.atomic
def remove_expert(*, expert: Expert, actor: User) -> None:
    lock_study(expert.study)
    if expert.responses.exists():
        raise WorkflowError(f"{expert.name} has answered, so cannot be removed. Mark them as withdrawn instead.")
    expert.delete()
    record(expert.study, actor, "expert.removed", "Removed an expert who had not answered.")


@transaction.atomic
def replace_link(*, expert: Expert, actor: User) -> None:
    _refuse_if_erased(expert)
    expert.token, expert.link_revoked = new_link_token(), False
    expert.save(update_fields=["token", "link_revoked"])
    record(expert.study, actor, "link.replaced", "Replaced an expert's link.", expert=expert)


@transaction.atomic
def revoke_link(*, expert: Expert, actor: User) -> None:
    expert.link_revoked = True
    expert.save(update_fields=["link_revoked"])
    record(expert.study, actor, "link.revoked", "Revoked an expert's link.", expert=expert)


@transaction.atomic
def give_consent(*, expert: Expert) -> None:
    if expert.state != Expert.State.ACTIVE:
        rejoin(expert=expert, actor=None)
    expert.consented_at = expert.consented_at or timezone.now()
    expert.save(update_fields=["consented_at"])


@transaction.atomic
def leave(*, expert: Expert, actor: User | None) -> None:
    """Decline, or withdraw after having agreed. Closed rounds keep their answers; an open one leaves them out."""
    _refuse_if_erased(expert)
    has_joined = expert.consented_at is not None or expert.responses.exists()
    expert.state = Expert.State.WITHDRAWN if has_joined else Expert.State.DECLINED
    expert.save(update_fields=["state"])
    record(expert.study, actor, "expert.left", f"An expert has {expert.state}.", expert=expert)


@transaction.atomic
def rejoin(*, expert: Expert, actor: User | None) -> None:
    _refuse_if_erased(expert)
    expert.state = Expert.State.ACTIVE
    expert.save(update_fields=["state"])
    record(expert.study, actor, "expert.rejoined", "An expert has rejoined the panel.", expert=expert)


def fill_expert(expert: Expert, invitee: Invitee) -> None:
    expert.email = invitee.email.strip().lower()
    expert.name = " ".join(invitee.name.split()) or expert.email
    expert.group = " ".join(invitee.group.split())
    if not expert.name:
        raise WorkflowError("Give a name or an email address.", invitee.place)
    try:
        expert.clean_fields(exclude=["study"])
    except ValidationError as error:
        field, causes = next(iter(error.message_dict.items()))
        raise WorkflowError(f"“{getattr(expert, field)[:60]}”: {causes[0]}", invitee.place) from error


def _refuse_if_erased(expert: Expert) -> None:
    if expert.state == Expert.State.ERASED:
        raise WorkflowError("This expert has been erased.")


def _new_pseudonym(taken: set[str]) -> str:
    """Random, so that it betrays neither the name nor the order of joining."""
    while (pseudonym := "E-" + "".join(secrets.choice(PSEUDONYM_ALPHABET) for _ in range(4))) in taken:
        pass
    taken.add(pseudonym)
    return pseudonym
