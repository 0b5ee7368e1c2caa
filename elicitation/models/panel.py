import secrets

from django.conf import settings
from django.db import models
from django.urls import reverse

from elicitation.models.studies import Study


def new_link_token() -> str:
    return secrets.token_urlsafe(32)


class Expert(models.Model):
    class State(models.TextChoices):
        ACTIVE = "active"
        DECLINED = "declined"
        WITHDRAWN = "withdrawn"
        ERASED = "erased"

    study = models.ForeignKey(Study, models.CASCADE, related_name="experts")
    name = models.CharField(max_length=200)
    email = models.EmailField("email address", blank=True)
    group = models.CharField("stakeholder group", max_length=100, blank=True)
    pseudonym = models.CharField(max_length=20)
    token = models.CharField(max_length=64, unique=True, default=new_link_token)
    link_revoked = models.BooleanField(default=False)
    state = models.CharField(max_length=20, choices=State, default=State.ACTIVE)
    consented_at = models.DateTimeField(null=True, blank=True)
    profile = models.JSONField(default=dict, blank=True)  # criterion's name: level's label
    score_override = models.FloatField(null=True, blank=True)
    override_reason = models.TextField(blank=True)

    class Meta:
        ordering = ["name", "id"]
        constraints = [
            models.UniqueConstraint(fields=["study", "pseudonym"], name="one_expert_per_pseudonym"),
            models.UniqueConstraint(
                fields=["study", "email"], condition=~models.Q(email=""), name="one_expert_per_address"
            ),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def link(self) -> str:
        return settings.BASE_URL + reverse("expert-home", args=[self.token])
