"""Tells Celery about work whose row is already written. If this fails, the sweep finds the row."""

import logging

from django.conf import settings
from django.db import transaction

logger = logging.getLogger(__name__)

# Someone is waiting for a page, so a broker that is down or silent gets one short try.
IMPATIENT = {"max_retries": 0, "socket_connect_timeout": 1, "socket_timeout": 1}


def announce(task: str) -> None:
    if settings.CELERY_BROKER_URL:
        transaction.on_commit(lambda: _send(task))


def _send(task: str) -> None:
    from elicitation.site.celery import app

    try:
        with app.connection_for_write(transport_options=IMPATIENT) as broker:
            app.send_task(task, connection=broker, retry=False, ignore_result=True)
    except Exception:  # the act is committed, and must not be reported as failed
        logger.warning("The broker did not take %s; the sweep will pick it up.", task)
