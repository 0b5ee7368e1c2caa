from django.db import models

from elicitation.models.accounts import User
from elicitation.models.panel import Expert
from elicitation.models.rounds import Question, Round


class Response(models.Model):
    round = models.ForeignKey(Round, models.CASCADE, related_name="responses")
    expert = models.ForeignKey(Expert, models.CASCADE, related_name="responses")
    submitted_at = models.DateTimeField(null=True, blank=True)
    # Whether it enters the results. Decided at the close, so that a later withdrawal changes no closed round.
    is_counted = models.BooleanField(default=False)
    # The facilitator who typed it in from paper, or imported it.
    entered_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["round", "expert"], name="one_response_per_round")]

    def __str__(self) -> str:
        return f"Response {self.pk}"


class Answer(models.Model):
    class Review(models.TextChoices):
        NONE = "", "Not reviewed"
        APPROVED = "approved"
        HIDDEN = "hidden"

    response = models.ForeignKey(Response, models.CASCADE, related_name="answers", db_index=False)
    question = models.ForeignKey(Question, models.CASCADE, related_name="answers")
    revision = models.PositiveIntegerField(default=1)
    value = models.JSONField(null=True, blank=True)  # as in a StudyInput
    first_value = models.JSONField(null=True, blank=True)  # real-time rounds: the one given before any feedback
    # The form's fields as typed, kept while they cannot be read as a value.
    entry = models.JSONField(null=True, blank=True)
    was_kept = models.BooleanField(default=False)
    # All of an expert's free text is here, an open question's answer included.
    rationale = models.TextField(blank=True)
    redacted_rationale = models.TextField(blank=True)
    review = models.CharField(max_length=10, choices=Review, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["response", "question"], name="one_answer_per_question")]

    def __str__(self) -> str:
        return f"Answer {self.pk}"

    @property
    def shared_rationale(self) -> str:
        """The rationale as other experts and analysts may read it."""
        return "" if self.review == self.Review.HIDDEN else self.redacted_rationale or self.rationale


class Exclusion(models.Model):
    """The facilitator's decision to leave out one answer or, with no question, a whole response."""

    response = models.ForeignKey(Response, models.CASCADE, related_name="exclusions")
    question = models.ForeignKey(Question, models.CASCADE, null=True, blank=True, related_name="exclusions")
    reason = models.TextField()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["response", "question"], name="one_exclusion_per_answer"),
            models.UniqueConstraint(
                fields=["response"], condition=models.Q(question=None), name="one_exclusion_per_response"
            ),
        ]

    def __str__(self) -> str:
        return self.reason


class Proposal(models.Model):
    """An item that an expert would like the next round to ask about."""

    response = models.ForeignKey(Response, models.CASCADE, related_name="proposals")
    text = models.TextField()
    adopted_as = models.ForeignKey(Question, models.SET_NULL, null=True, blank=True, related_name="proposals")

    class Meta:
        ordering = ["text"]

    def __str__(self) -> str:
        return self.text
