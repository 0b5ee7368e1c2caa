from django.db import models
from django.utils import timezone

from elicitation.models.panel import Expert
from elicitation.models.rounds import Round
from elicitation.models.studies import Study


class MailKind(models.TextChoices):
    INVITATION = "invitation"
    REMINDER = "reminder"
    THANKS = "thanks"


class MailTemplate(models.Model):
    study = models.ForeignKey(Study, models.CASCADE, related_name="mail_templates")
    kind = models.CharField(max_length=20, choices=MailKind)
    subject = models.CharField(max_length=200)
    body = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["study", "kind"], name="one_template_per_kind")]

    def __str__(self) -> str:
        return self.subject


class Message(models.Model):
    """One mail to one expert. Their name and link are filled in on sending, so the outbox holds neither."""

    class State(models.TextChoices):
        WAITING = "waiting"
        SENT = "sent"
        FAILED = "failed"
        HELD = "held", "Not sent"  # there is no mail server
        CANCELLED = "cancelled"

    expert = models.ForeignKey(Expert, models.CASCADE, related_name="messages")
    round = models.ForeignKey(Round, models.CASCADE, related_name="messages")
    kind = models.CharField(max_length=20, choices=MailKind)
    subject = models.CharField(max_length=200)
    body = models.TextField()
    state = models.CharField(max_length=10, choices=State, default=State.WAITING, db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    due_at = models.DateTimeField(default=timezone.now)
    error = models.TextField(blank=True)
    created_at = models.DateTimeField(auto_now_add=True)
    sent_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Message {self.pk}"
