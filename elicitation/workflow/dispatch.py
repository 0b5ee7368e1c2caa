"""Tells Celery about work whose row is already written. If this fails, the sweep finds the row."""

import logging

from django.conf import settings
from django.db import transaction

logger = logging.getLogger(__name__)


def announce(task: str, *arguments: int) -> None:
    if settings.CELERY_BROKER_URL:
        transaction.on_commit(lambda: _send(task, arguments))


def _send(task: str, arguments: tuple[int, ...]) -> None:
    from kombu.exceptions import OperationalError

    from elicitation.site.celery import app

    try:
        app.send_task(task, arguments, retry=False, ignore_result=True)
    except OperationalError:
        logger.warning("The broker did not take %s; the sweep will pick it up.", task)
