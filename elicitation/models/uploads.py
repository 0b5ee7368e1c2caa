from django.db import models

from elicitation.models.accounts import User
from elicitation.models.rounds import Round
from elicitation.models.studies import Study


class UploadManager(models.Manager["Upload"]):
    def get_queryset(self) -> models.QuerySet["Upload"]:
        return super().get_queryset().defer("content")


class Upload(models.Model):
    """A table between its upload and its import. It names people, so it is kept no longer than that.

    A large round is imported by a job, and the row is then also that job.
    """

    class State(models.TextChoices):
        UNCONFIRMED = "unconfirmed"
        WAITING = "waiting"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"

    study = models.ForeignKey(Study, models.CASCADE, related_name="uploads")
    actor = models.ForeignKey(User, models.CASCADE, related_name="+")
    importer = models.CharField(max_length=100)
    name = models.CharField(max_length=200)
    content = models.BinaryField()
    choices = models.JSONField(default=dict, blank=True)  # the user's corrections to what was guessed
    changed_at = models.DateTimeField(auto_now=True)

    state = models.CharField(max_length=12, choices=State, default=State.UNCONFIRMED, db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    lease_until = models.DateTimeField(null=True, blank=True)
    percent = models.PositiveSmallIntegerField(default=0)
    message = models.TextField(blank=True)  # the step under way, and then the outcome

    objects = UploadManager()

    def __str__(self) -> str:
        return f"Upload {self.pk}"

    @property
    def is_under_way(self) -> bool:
        return self.state in (self.State.WAITING, self.State.RUNNING)


class ImportReceipt(models.Model):
    """Lets a round's table be known again: by its cells however they are read, by its answers however it is saved."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="import_receipts")
    cells_digest = models.CharField(max_length=64)
    answers_digest = models.CharField(max_length=64)

    def __str__(self) -> str:
        return f"Import receipt {self.pk}"
