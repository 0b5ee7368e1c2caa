from zoneinfo import ZoneInfo

from django.db import models
from django.urls import reverse

from elicitation.models.accounts import User
from riskengine.settings import Settings


class Study(models.Model):
    class Part(models.TextChoices):
        """What a study uses beyond plain Delphi rounds. Pages leave the rest out."""

        WEIGHTING = "weighting", "Weighting experts by their profile"
        PROBABILITIES = "probabilities", "Probabilities from answers in words"
        CLASSICAL = "classical", "Quantile questions and the classical model"
        RISK_MODELS = "risk_models", "Risk models"
        SEGMENTS = "segments", "Asset integrity: ranking, history and upkeep"

    title = models.CharField(max_length=200)
    purpose = models.TextField(blank=True)
    consent_text = models.TextField(blank=True)
    minutes = models.PositiveSmallIntegerField(default=20)
    time_zone = models.CharField(max_length=64, default="UTC")
    is_blind = models.BooleanField(default=False)
    parts = models.JSONField(default=list, blank=True)
    method = models.JSONField(default=dict, blank=True)
    # [{"name": ..., "levels": [{"label": ..., "score": ...}]}]; with none, experts weigh equally.
    criteria = models.JSONField(default=list, blank=True)
    notice = models.TextField(blank=True)
    example = models.CharField(max_length=40, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)
    # Set when something that the results rest on changes, and cleared by the next analysis.
    results_outdated = models.BooleanField(default=False)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]
        verbose_name_plural = "studies"

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("study", args=[self.pk])

    @property
    def settings(self) -> Settings:
        return Settings.model_validate(self.method | {"onisawa": self.Part.PROBABILITIES in self.parts})

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)


class Membership(models.Model):
    class Role(models.TextChoices):
        FACILITATOR = "facilitator"
        ANALYST = "analyst"

    study = models.ForeignKey(Study, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=20, choices=Role)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["study", "user"], name="one_role_per_member")]

    def __str__(self) -> str:
        return f"{self.user} ({self.role})"

    @property
    def is_facilitator(self) -> bool:
        return self.role == self.Role.FACILITATOR


class AuditEvent(models.Model):
    """One act. `summary` names nobody: people are joined by id, so that erasing them rewrites nothing."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="audit_events")
    # Empty for the schedule, and for an expert's own act.
    actor = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    # In place of `actor`, for an act done before the study came here in an archive.
    earlier_actor = models.CharField(max_length=254, blank=True)
    action = models.CharField(max_length=40)
    summary = models.TextField()
    expert = models.ForeignKey("Expert", models.SET_NULL, null=True, blank=True, related_name="+")
    member = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.summary
