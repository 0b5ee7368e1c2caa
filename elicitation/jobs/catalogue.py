"""The jobs, as both Celery and the one-machine job process run them."""

import logging
import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from django.conf import settings
from django.db import Error, close_old_connections, connection

from elicitation.jobs.account_mail import send_due_links
from elicitation.jobs.analyses import run_due_analyses
from elicitation.jobs.deadlines import keep_schedule
from elicitation.jobs.engine_process import EngineProcess
from elicitation.jobs.imports import run_due_imports
from elicitation.jobs.mail import send_due_mail
from elicitation.site.queues import QUEUE_OF_TASK
from elicitation.workflow.heartbeats import beat

logger = logging.getLogger(__name__)


@dataclass
class Job:
    task: str
    work: Callable[[], None]
    last_beat: float = -math.inf

    def run(self) -> None:
        """Do whatever is due. A failure is logged here, since Celery's own report would quote the error."""
        finished = threading.Event()
        threading.Thread(target=self._beat_while_busy, args=(finished,), daemon=True).start()
        try:
            close_old_connections()
            self.work()
            self._beat()
        except Exception:
            logger.exception("The job %s failed and will be tried again.", self.task)
        finally:
            finished.set()

    def _beat(self) -> None:
        if time.monotonic() - self.last_beat >= settings.LEASE_SECONDS / 3:
            beat([QUEUE_OF_TASK[self.task]])
            self.last_beat = time.monotonic()

    def _beat_while_busy(self, finished: threading.Event) -> None:
        # Busy is not stalled, until a job has taken longer than any may.
        deadline = time.monotonic() + settings.ANALYSIS_SECONDS + settings.LEASE_SECONDS
        while not finished.wait(settings.LEASE_SECONDS / 3) and time.monotonic() < deadline:
            with suppress(Error):
                self._beat()
            connection.close()


def _send_mail() -> None:
    send_due_links()
    send_due_mail(seconds=settings.LEASE_SECONDS)


ENGINE = EngineProcess()
JOBS = [
    Job("castalia.analyse", lambda: run_due_analyses(ENGINE, seconds=settings.LEASE_SECONDS)),
    Job("castalia.run_imports", run_due_imports),
    Job("castalia.send_mail", _send_mail),
    Job("castalia.keep_schedule", keep_schedule),
]
