from functools import cached_property

from django.db import models
from django.urls import reverse

from elicitation.models.studies import Study
from riskengine.questions import AnyQuestion, read_question


class Scale(models.Model):
    study = models.ForeignKey(Study, models.CASCADE, related_name="scales")
    name = models.CharField(max_length=100)
    terms = models.JSONField()  # [{"label", "abbreviation", "corners", "guidance"}], lowest first

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["study", "name"], name="one_scale_per_name")]

    def __str__(self) -> str:
        return self.name


class Attachment(models.Model):
    """An image or PDF. Never changed once stored, so a round freezes its briefing by referring to it."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="attachments")
    name = models.CharField(max_length=200)
    description = models.CharField(max_length=300)
    content_type = models.CharField(max_length=40)
    content = models.BinaryField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name

    @property
    def is_image(self) -> bool:
        return self.content_type.startswith("image/")


class RoundManager(models.Manager["Round"]):
    """For use on one study's rounds, which hold at most one draft and one open round."""

    def draft(self) -> "Round | None":
        return self.filter(state=Round.State.DRAFT).first()

    def running(self) -> "Round | None":
        return self.filter(state=Round.State.OPEN).first()

    def begun(self) -> models.QuerySet["Round"]:
        """Those that have opened, pilots aside."""
        return self.filter(is_pilot=False, opened_at__isnull=False)

    def counted(self) -> models.QuerySet["Round"]:
        """Those that enter the results."""
        return self.filter(is_pilot=False, state=Round.State.CLOSED)


class Round(models.Model):
    class State(models.TextChoices):
        DRAFT = "draft"
        OPEN = "open"
        CLOSED = "closed"

    study = models.ForeignKey(Study, models.CASCADE, related_name="rounds")
    number = models.PositiveSmallIntegerField()  # pilots are counted apart
    is_pilot = models.BooleanField(default=False)
    state = models.CharField(max_length=10, choices=State, default=State.DRAFT)
    briefing = models.TextField(blank=True)
    attachments = models.ManyToManyField(Attachment, blank=True, related_name="rounds")

    is_real_time = models.BooleanField(default=False)
    others_before_feedback = models.PositiveSmallIntegerField(default=3)
    shuffles_questions = models.BooleanField(default=False)
    takes_proposals = models.BooleanField(default=False)
    includes_unfinished = models.BooleanField(default=False)

    # The schedule. Each time is cleared once it has been acted on.
    opens_at = models.DateTimeField(null=True, blank=True)
    reminds_at = models.DateTimeField(null=True, blank=True)
    closes_at = models.DateTimeField(null=True, blank=True)

    opened_at = models.DateTimeField(null=True, blank=True)
    closed_at = models.DateTimeField(null=True, blank=True)
    invited = models.PositiveIntegerField(default=0)  # counted at the close

    feedback_summary = models.TextField(blank=True)
    feedback_by_group = models.BooleanField(default=False)
    feedback_released_at = models.DateTimeField(null=True, blank=True)

    objects = RoundManager()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["study", "is_pilot", "number"], name="one_round_per_number"),
            models.UniqueConstraint(
                fields=["study", "state"], condition=~models.Q(state="closed"), name="one_draft_and_one_open_round"
            ),
        ]

    def __str__(self) -> str:
        return f"{'Pilot' if self.is_pilot else 'Round'} {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("round", args=[self.study_id, self.pk])

    @property
    def lacks_seeds(self) -> bool:
        """Its quantiles are to be weighed by performance, and the study has no true value to measure that by."""
        return (
            self.study.settings.classical.weights in {"global", "item"}
            and self.questions.filter(kind="quantiles").exists()
            and not Question.objects.filter(round__study=self.study_id, seed__isnull=False).exists()
        )

    @property
    def is_draft(self) -> bool:
        return self.state == self.State.DRAFT

    @property
    def is_open(self) -> bool:
        return self.state == self.State.OPEN

    @property
    def is_closed(self) -> bool:
        return self.state == self.State.CLOSED


class Question(models.Model):
    """A question as one round asks it. `key` joins it to the same question in other rounds."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="questions")
    key = models.CharField(max_length=40)
    position = models.PositiveIntegerField()
    section = models.CharField(max_length=200, blank=True)
    text = models.TextField()
    help_text = models.TextField(blank=True)
    attachments = models.ManyToManyField(Attachment, blank=True, related_name="questions")
    in_grid = models.BooleanField(default=False)
    kind = models.CharField(max_length=20)
    definition = models.JSONField(default=dict, blank=True)  # the kind's own fields in the engine's document
    # Where `definition` got its terms. Editing the scale reaches draft rounds only.
    scale = models.ForeignKey(Scale, models.SET_NULL, null=True, blank=True, related_name="questions")
    # What experts are shown of this round's answers, frozen on release.
    feedback = models.JSONField(null=True, blank=True)

    class Meta:
        ordering = ["position", "id"]
        constraints = [models.UniqueConstraint(fields=["round", "key"], name="one_question_per_key")]

    def __str__(self) -> str:
        return self.text

    @cached_property
    def spec(self) -> AnyQuestion:
        """The question as the engine knows it."""
        return read_question(self.definition | {"kind": self.kind, "key": self.key, "text": self.text})
