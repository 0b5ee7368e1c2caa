from functools import cached_property

from django.db import models
from django.urls import reverse

from elicitation.models.fields import OrderedJSONField
from elicitation.models.rounds import Round
from elicitation.models.studies import Study
from riskengine import StudyInput, StudyResult
from riskengine.risk_models import AnyRiskModel, read_risk_model

LARGE_RESULT = 1_000_000  # characters of JSON
last_large_result: dict[object, StudyResult] = {}


class RiskModel(models.Model):
    study = models.ForeignKey(Study, models.CASCADE, related_name="risk_models")
    key = models.CharField(max_length=40)
    name = models.CharField(max_length=200)
    kind = models.CharField(max_length=30)
    definition = OrderedJSONField(default=dict, blank=True)  # the kind's own fields in the engine's document
    revision = models.PositiveIntegerField(default=1)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["study", "key"], name="one_risk_model_per_key")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("risk-model", args=[self.study_id, self.key])

    @cached_property
    def spec(self) -> AnyRiskModel:
        """The model as the engine knows it."""
        return read_risk_model(self.definition | {"kind": self.kind, "key": self.key, "name": self.name})


class AnalysisManager(models.Manager["Analysis"]):
    def get_queryset(self) -> models.QuerySet["Analysis"]:
        # The documents run to megabytes, and most pages want only the state.
        return super().get_queryset().defer("input_json", "result_json")


class Analysis(models.Model):
    """A StudyInput and its StudyResult. Until it has finished, the row is also the job."""

    class State(models.TextChoices):
        WAITING = "waiting"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"

    study = models.ForeignKey(Study, models.CASCADE, related_name="analyses")
    round = models.ForeignKey(Round, models.CASCADE, null=True, blank=True, related_name="analyses")
    state = models.CharField(max_length=10, choices=State, default=State.WAITING, db_index=True)
    is_superseded = models.BooleanField(default=False)
    # Text, so that the documents come back byte for byte on every database.
    input_json = models.TextField()
    result_json = models.TextField(blank=True)
    engine_version = models.CharField(max_length=40, blank=True)
    error = models.TextField(blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    lease_until = models.DateTimeField(null=True, blank=True)
    created_at = models.DateTimeField(auto_now_add=True)
    finished_at = models.DateTimeField(null=True, blank=True)

    objects = AnalysisManager()

    class Meta:
        ordering = ["-id"]
        verbose_name_plural = "analyses"

    def __str__(self) -> str:
        return f"Analysis {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("analysis", args=[self.study_id, self.pk])

    @property
    def is_done(self) -> bool:
        return self.state == self.State.DONE

    @property
    def is_pending(self) -> bool:
        return self.state in {self.State.WAITING, self.State.RUNNING}

    @cached_property
    def input(self) -> StudyInput:
        return StudyInput.model_validate_json(self.input_json)

    @cached_property
    def result(self) -> StudyResult:
        """A result never changes, so requests share the last large one rather than each parse and hold a copy."""
        identity = (self.pk, self.created_at, self.finished_at)
        if (result := last_large_result.get(identity)) is None:
            result = StudyResult.model_validate_json(self.result_json)
            if len(self.result_json) > LARGE_RESULT:
                last_large_result.clear()
                last_large_result[identity] = result
        return result
