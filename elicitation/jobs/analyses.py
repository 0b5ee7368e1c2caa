"""Hands each StudyInput to the engine and stores its StudyResult."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.db import DatabaseError, connection
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from elicitation.models import Analysis
from riskengine import InputError, analyse

logger = logging.getLogger(__name__)

LEASE = timedelta(seconds=30)
MAX_ATTEMPTS = 3


def due_analyses() -> QuerySet[Analysis]:
    """Those that are waiting, or whose worker has stopped renewing its lease."""
    abandoned = Q(state=Analysis.State.RUNNING, lease_until__lt=timezone.now())
    return Analysis.objects.filter(Q(state=Analysis.State.WAITING) | abandoned).order_by("pk")


def run_due_analyses() -> None:
    for analysis_id in due_analyses().values_list("pk", flat=True):
        run_analysis(analysis_id)


def run_analysis(analysis_id: int) -> None:
    claim = {"state": Analysis.State.RUNNING, "attempts": F("attempts") + 1, "lease_until": timezone.now() + LEASE}
    if not due_analyses().filter(pk=analysis_id).update(**claim):
        return
    analysis = Analysis.objects.get(pk=analysis_id)
    # A worker that has lost its lease to another attempt no longer matches, and so writes nothing.
    held = Analysis.objects.filter(pk=analysis_id, state=Analysis.State.RUNNING, attempts=analysis.attempts)
    if analysis.attempts > MAX_ATTEMPTS:
        _fail(held, f"The worker stopped {MAX_ATTEMPTS} times during this analysis, perhaps for lack of memory.")
        return
    try:
        with _renewing(held):
            result = analyse(analysis.input)
    except InputError as error:
        _fail(held, str(error))
    except DatabaseError:
        raise
    except Exception as error:
        logger.exception("%s failed.", analysis)
        _fail(held, f"The engine met an unexpected {type(error).__name__}. The server's log has the details.")
    else:
        held.update(
            state=Analysis.State.DONE,
            result_json=result.model_dump_json(),
            engine_version=result.engine_version,
            finished_at=timezone.now(),
        )


def _fail(held: QuerySet[Analysis], cause: str) -> None:
    held.update(state=Analysis.State.FAILED, error=cause, finished_at=timezone.now())


@contextmanager
def _renewing(held: QuerySet[Analysis]) -> Iterator[None]:
    finished = threading.Event()

    def renew() -> None:
        while not finished.wait(LEASE.total_seconds() / 3):
            try:
                held.update(lease_until=timezone.now() + LEASE)
            except DatabaseError:
                logger.warning("A lease could not be renewed.")
            finally:
                connection.close()

    threading.Thread(target=renew, daemon=True).start()
    try:
        yield
    finally:
        finished.set()
