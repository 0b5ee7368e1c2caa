"""Keeping a table while its preview is being looked at."""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from elicitation.models import Upload, User
from elicitation.workflow.dispatch import announce
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.imports.importer import Choices, Importer
from elicitation.workflow.imports.previews import TABLE_OPTIONS, Preview, preview, store

KEPT_FOR = timedelta(hours=2)
CONFIRMED = "confirmed"  # among the choices of a queued import: the summary that the user agreed to


def printable(file_name: str) -> str:
    return "".join(filter(str.isprintable, file_name))[-200:]


def hold(*, importer: Importer, actor: User, name: str, content: bytes, choices: Choices) -> Upload:
    return importer.study.uploads.create(
        actor=actor, importer=importer.name, name=printable(name), content=content, choices=dict(choices)
    )


def preview_upload(importer: Importer, upload: Upload) -> Preview:
    return preview(importer, bytes(upload.content), name=upload.name, choices=upload.choices)


def correct(importer: Importer, upload: Upload, found: Preview, changes: Choices) -> None:
    # The preview has put its default in place of any choice that is no longer on offer.
    choices = {name: found.choices[name] for name in upload.choices} | dict(changes)
    general = {*TABLE_OPTIONS, *(option.name for option in importer.options())}
    if changes.keys() & {"sheet", "header_row", "delimiter", *importer.guessed_from}:
        # Corrections to one reading's columns would be applied blindly to another's.
        choices = {name: value for name, value in choices.items() if name in general}
    upload.choices = choices
    unconfirmed = Upload.objects.filter(pk=upload.pk, state=Upload.State.UNCONFIRMED)
    unconfirmed.update(choices=upload.choices, changed_at=timezone.now())


@transaction.atomic
def confirm(*, importer: Importer, upload: Upload, found: Preview, actor: User) -> str:
    if not discard(upload):
        raise WorkflowError("This table has already been imported.")
    return store(importer, found, actor)


@transaction.atomic
def queue(*, upload: Upload, summary: str) -> None:
    """Leave the import to a job, which reads the table again and goes on only if it comes to this summary."""
    choices = upload.choices | {CONFIRMED: summary}
    Upload.objects.filter(pk=upload.pk, state=Upload.State.UNCONFIRMED).update(
        state=Upload.State.WAITING, choices=choices, attempts=0, percent=0, message="Waiting to start"
    )
    announce("castalia.run_imports")


def take_back(upload: Upload) -> None:
    """Return an import that has failed to its preview."""
    failed = Upload.objects.filter(pk=upload.pk, state=Upload.State.FAILED)
    failed.update(state=Upload.State.UNCONFIRMED, changed_at=timezone.now())


def discard(upload: Upload) -> bool:
    deleted, _ = Upload.objects.filter(pk=upload.pk, state=Upload.State.UNCONFIRMED).delete()
    return bool(deleted)


def delete_stale_uploads() -> None:
    states = [Upload.State.UNCONFIRMED, Upload.State.FAILED, Upload.State.DONE]
    stale = Upload.objects.filter(state__in=states, changed_at__lt=timezone.now() - KEPT_FOR)
    # This runs twice a second, and on SQLite even an empty delete would take the write lock.
    if stale.exists():
        stale.delete()
