"""Runs the jobs where there is no broker."""

import logging
import threading
from collections.abc import Callable

from django.db import close_old_connections, connection

from elicitation.jobs.analyses import run_due_analyses
from elicitation.jobs.deadlines import keep_schedule
from elicitation.jobs.imports import run_due_imports
from elicitation.jobs.mail import send_due_mail

logger = logging.getLogger(__name__)

PAUSE_SECONDS = 0.5


def run_jobs(stop: threading.Event) -> list[threading.Thread]:
    """A thread each, so that mail and deadlines never wait behind a long analysis."""
    jobs = (run_due_analyses, run_due_imports, keep_schedule, send_due_mail)
    threads = [threading.Thread(target=_repeat, args=(job, stop), daemon=True) for job in jobs]
    for thread in threads:
        thread.start()
    return threads


def _repeat(job: Callable[[], None], stop: threading.Event) -> None:
    while not stop.wait(PAUSE_SECONDS):
        try:
            close_old_connections()
            job()
        except Exception:
            logger.exception("The job %s failed and will be tried again.", job.__name__)
    connection.close()
