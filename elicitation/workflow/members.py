"""Who runs and who reads a study."""

from django.db import transaction

from elicitation.models import Membership, Study, User
from elicitation.workflow.accounts import invite_user
from elicitation.workflow.audit import record
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.locks import lock_study


@transaction.atomic
def add_member(*, study: Study, actor: User, email: str, role: str) -> Membership:
    """Add a colleague. One who is new to this installation gets an account with no password yet."""
    lock_study(study)
    user = User.objects.filter(email=email.lower()).first() or invite_user(email=email)
    if study.memberships.filter(user=user).exists():
        raise WorkflowError(f"{user.email} is already a member of this study.")
    record(study, actor, "member.added", f"Added a member as {role}.", member=user)
    return Membership.objects.create(study=study, user=user, role=role)


@transaction.atomic
def change_role(*, membership: Membership, actor: User, role: str) -> None:
    lock_study(membership.study)
    if role != Membership.Role.FACILITATOR:
        _keep_a_facilitator(membership)
    membership.role = role
    membership.save(update_fields=["role"])
    record(membership.study, actor, "member.changed", f"Changed a member's role to {role}.", member=membership.user)


@transaction.atomic
def remove_member(*, membership: Membership, actor: User) -> None:
    lock_study(membership.study)
    _keep_a_facilitator(membership)
    membership.delete()
    record(membership.study, actor, "member.removed", "Removed a member.", member=membership.user)


def _keep_a_facilitator(leaving: Membership) -> None:
    others = leaving.study.memberships.filter(role=Membership.Role.FACILITATOR, user__is_active=True)
    if not others.exclude(pk=leaving.pk).exists():
        raise WorkflowError("A study needs a facilitator. Add another one first.")
