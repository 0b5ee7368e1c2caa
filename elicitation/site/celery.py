"""The Celery application."""

import os

from celery import Celery
from django.conf import settings

from elicitation.site.queues import QUEUE_OF_TASK, QUEUES

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "elicitation.site.settings")
os.environ.setdefault("CELERY_SKIP_CHECKS", "true")  # they would load every page into every worker

app = Celery("castalia", include=["elicitation.jobs.tasks"])
app.conf.update(
    broker_url=settings.CELERY_BROKER_URL,
    broker_connection_max_retries=None,
    broker_connection_retry_on_startup=True,
    broker_transport_options={"socket_connect_timeout": 2, "socket_timeout": 30, "socket_keepalive": True},
    task_queues={queue: {} for queue in QUEUES},
    task_default_queue="schedule",
    task_routes={task: {"queue": queue} for task, queue in QUEUE_OF_TASK.items()},
    task_ignore_result=True,
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    worker_prefetch_multiplier=1,
    # The sweep: a message only says "look", so one that is lost is made good by the next.
    beat_schedule={
        task: {"task": task, "schedule": settings.SWEEP_SECONDS, "options": {"expires": 300}} for task in QUEUE_OF_TASK
    },
    beat_scheduler="celery.beat:Scheduler",  # keeps no file
)
