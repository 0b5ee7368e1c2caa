"""Carries out the imports that are too large for a request."""

import logging
from datetime import timedelta

from django.conf import settings
from django.db import InterfaceError, OperationalError, transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from elicitation.models import Upload
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.imports import store
from elicitation.workflow.imports.answers import AnswerImporter
from elicitation.workflow.imports.uploads import CONFIRMED, delete_stale_uploads, preview_upload
from riskengine import InputError

logger = logging.getLogger(__name__)

IMPORTERS = {AnswerImporter.name: AnswerImporter}
# It need only outlast the reading: while the answers are stored, the transaction holds the row.
LEASE = timedelta(seconds=3 * settings.LEASE_SECONDS)
MAX_ATTEMPTS = 3


def run_due_imports() -> None:
    """Carry out the confirmed imports that are waiting, or whose worker has stopped."""
    delete_stale_uploads()
    for upload_id in _due().values_list("pk", flat=True):
        _run(upload_id)


def _due() -> QuerySet[Upload]:
    abandoned = Q(state=Upload.State.RUNNING, lease_until__lt=timezone.now())
    return Upload.objects.filter(Q(state=Upload.State.WAITING) | abandoned).order_by("pk")


def _run(upload_id: int) -> None:
    claim = {"state": Upload.State.RUNNING, "attempts": F("attempts") + 1, "lease_until": timezone.now() + LEASE}
    if not _due().filter(pk=upload_id).update(**claim, percent=10, message="Reading the table"):
        return
    upload = Upload.objects.get(pk=upload_id)
    # A worker that has lost its lease to another attempt no longer matches, and so writes nothing.
    held = Upload.objects.filter(pk=upload_id, state=Upload.State.RUNNING, attempts=upload.attempts)
    if upload.attempts > MAX_ATTEMPTS:
        _fail(held, f"The worker stopped {MAX_ATTEMPTS} times during this import, perhaps for lack of memory.")
        return
    try:
        _carry_out(upload, held)
    except InputError as error:
        _fail(held, str(error))
    except (InterfaceError, OperationalError):
        raise  # the database is busy or away, so try again once the lease has run out
    except Exception as error:
        logger.exception("%s failed.", upload)
        _fail(held, f"The import met an unexpected {type(error).__name__}. The server's log has the details.")


def _carry_out(upload: Upload, held: QuerySet[Upload]) -> None:
    importer = IMPORTERS[upload.importer](upload.study)
    found = preview_upload(importer, upload)
    found.problems.raise_any()
    if not found.says(upload.choices[CONFIRMED]):
        raise WorkflowError("The study has changed since the preview, so the import would now do something else.")
    held.update(percent=40, message="Storing the answers", lease_until=timezone.now() + LEASE)
    with transaction.atomic():
        if held.select_for_update().values_list("pk"):
            outcome = store(importer, found, upload.actor)
            emptied = {"content": b"", "choices": {}, "changed_at": timezone.now()}
            held.update(state=Upload.State.DONE, percent=100, message=outcome, **emptied)


def _fail(held: QuerySet[Upload], cause: str) -> None:
    held.update(state=Upload.State.FAILED, message=cause, changed_at=timezone.now())
