"""Runs the jobs where there is no broker."""

import threading

from django.db import connection

from elicitation.jobs.catalogue import JOBS, Job

PAUSE_SECONDS = 0.5


def run_jobs(stop: threading.Event) -> list[threading.Thread]:
    """A thread each, so that mail and deadlines never wait behind a long analysis."""
    threads = [threading.Thread(target=_repeat, args=(job, stop), daemon=True) for job in JOBS]
    for thread in threads:
        thread.start()
    return threads


def _repeat(job: Job, stop: threading.Event) -> None:
    while not stop.wait(PAUSE_SECONDS):
        job.run()
    connection.close()
