"""The jobs as Celery tasks. A message carries nothing: it tells a worker to look in the database."""

from elicitation.jobs.catalogue import JOBS, Job
from elicitation.site.celery import app


def _register(job: Job) -> None:
    @app.task(name=job.task)
    def run() -> None:
        job.run()


for each in JOBS:
    _register(each)
