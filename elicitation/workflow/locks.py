"""Locks that last until the transaction ends. SQLite needs none: its transactions already run one at a time."""

from django.db import connection

from elicitation.models import Round, Study


def lock_study(study: Study) -> None:
    """Wait for other facilitators' acts on this study, then reload it."""
    study.refresh_from_db(from_queryset=Study.objects.select_for_update(no_key=True))


def lock_round(round_: Round) -> None:
    """Wait for other facilitators and for saves under way, then reload the round."""
    study = round_.study
    lock_study(study)
    _advisory_lock("pg_advisory_xact_lock", round_)
    round_.refresh_from_db()
    round_.study = study


def stays_open(round_: Round) -> bool:
    """Whether the round is open. If so, it cannot close before this transaction ends; other saves do not wait."""
    _advisory_lock("pg_advisory_xact_lock_shared", round_)
    return Round.objects.filter(pk=round_.pk, state=Round.State.OPEN).exists()


def holding_open(statement: str) -> str:
    """`statement`, made to wait for any close of the round `%(round)s` under way, and to hold off the next."""
    # PostgreSQL runs the two as one transaction, and the second sees whatever was committed during the wait.
    return (
        f"SELECT pg_advisory_xact_lock_shared(%(round)s); {statement}"
        if connection.vendor == "postgresql"
        else statement
    )


def _advisory_lock(function: str, round_: Round) -> None:
    # Unlike shared row locks these queue fairly, so a stream of saves cannot keep a close waiting.
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT {function}(%s)", [round_.pk])
