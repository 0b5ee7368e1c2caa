"""Hands each StudyInput to the engine and stores its StudyResult."""

import logging
import math
import time
from datetime import datetime, timedelta

from django.conf import settings
from django.db import InterfaceError, OperationalError, connection
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from elicitation.jobs.engine import Outcome, compute
from elicitation.jobs.engine_process import EngineDiedError, EngineProcess
from elicitation.models import Analysis

logger = logging.getLogger(__name__)

MAX_ATTEMPTS = 3
GAVE_UP = (
    f"The analysis was interrupted {MAX_ATTEMPTS} times, so it was given up. "
    "The server may have run out of memory or disk space; its log has the details."
)


def due_analyses() -> QuerySet[Analysis]:
    """Those that are waiting, or whose worker has stopped renewing its lease."""
    abandoned = Q(state=Analysis.State.RUNNING, lease_until__lt=timezone.now())
    return Analysis.objects.filter(Q(state=Analysis.State.WAITING) | abandoned).order_by("pk")


def run_due_analyses(engine: EngineProcess | None = None, *, seconds: float = math.inf) -> None:
    """None is begun after `seconds`, so that a worker with a backlog still comes up for its other work."""
    deadline = time.monotonic() + seconds
    for analysis_id in list(due_analyses().values_list("pk", flat=True)):
        if time.monotonic() < deadline:
            run_analysis(analysis_id, engine)


def run_analysis(analysis_id: int, engine: EngineProcess | None = None) -> None:
    """Workers pass an `engine`, which holds the limits. Without one the work is done here, as suits an example."""
    claim = {"state": Analysis.State.RUNNING, "attempts": F("attempts") + 1, "lease_until": _lease_end()}
    if not due_analyses().filter(pk=analysis_id).update(**claim):
        return
    if (analysis := Analysis.objects.defer(None).filter(pk=analysis_id).first()) is None:
        return
    lease = Lease(analysis)
    try:
        if analysis.attempts > MAX_ATTEMPTS:
            outcome = Outcome(error=GAVE_UP)
        else:
            outcome = engine.compute(analysis.input_json, lease.renew) if engine else compute(analysis.input_json)
        if outcome.error:
            # The cause itself may quote the study, so only the facilitator's page shows it.
            logger.warning("%s failed.\n%s", analysis, outcome.trace or "Its page gives the cause.")
        lease.finish(outcome)
    except EngineDiedError:
        logger.error("The engine's process died during %s.", analysis)
        lease.row.update(state=Analysis.State.WAITING)
    except LeaseLostError:
        logger.warning("%s has been deleted, or taken over by another worker.", analysis)


class LeaseLostError(Exception):
    pass


class Lease:
    """One attempt's hold on an analysis. Once another attempt has begun, `row` matches nothing and writes nothing."""

    def __init__(self, analysis: Analysis) -> None:
        self.row = Analysis.objects.filter(
            pk=analysis.pk, created_at=analysis.created_at, state=Analysis.State.RUNNING, attempts=analysis.attempts
        )
        self._renewed = time.monotonic()

    def renew(self) -> None:
        if time.monotonic() - self._renewed < settings.LEASE_SECONDS / 3:
            return
        self._renewed = time.monotonic()
        try:
            if not self.row.update(lease_until=_lease_end()):
                raise LeaseLostError
        except (InterfaceError, OperationalError):
            logger.warning("A lease could not be renewed.")
            connection.close()

    def finish(self, outcome: Outcome) -> None:
        """Store the outcome. A database that is restarting or full is waited for, at no cost in attempts."""
        deadline = time.monotonic() + settings.ANALYSIS_SECONDS
        while True:
            try:
                self.row.update(
                    state=Analysis.State.FAILED if outcome.error else Analysis.State.DONE,
                    result_json=outcome.result_json,
                    engine_version=outcome.engine_version,
                    error=outcome.error.replace("\0", ""),
                    finished_at=timezone.now(),
                )
                return
            except (InterfaceError, OperationalError) as error:
                if connection.in_atomic_block or time.monotonic() > deadline:
                    raise
                logger.warning("A result could not be stored, and will be tried again.", exc_info=error)
            connection.close()
            time.sleep(settings.LEASE_SECONDS / 6)
            self.renew()


def _lease_end() -> datetime:
    return timezone.now() + timedelta(seconds=settings.LEASE_SECONDS)
