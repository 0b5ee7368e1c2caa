from django.db import models

from elicitation.models.rounds import Question


class Seed(models.Model):
    """A quantile question's true value, for every round that asks it by the same key.

    It is kept apart from the question, so that no page which loads questions for an expert has it to show.
    """

    question = models.OneToOneField(Question, models.CASCADE, related_name="seed")
    realisation = models.FloatField()
    is_revealed = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"Seed {self.pk}"
