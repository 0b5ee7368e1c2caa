from elicitation.models import AuditEvent, Expert, Study, User


def record(
    study: Study,
    actor: User | None,
    action: str,
    summary: str,
    *,
    expert: Expert | None = None,
    member: User | None = None,
) -> None:
    """Log an act. Pass people as `expert` or `member`, never inside `summary`."""
    AuditEvent.objects.create(study=study, actor=actor, action=action, summary=summary, expert=expert, member=member)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
