from functools import cached_property

from django.db import models

from elicitation.models.studies import Study
from riskengine import segment_table


class SegmentTable(models.Model):
    study = models.OneToOneField(Study, models.CASCADE, related_name="segment_table")
    csv = models.TextField()
    revision = models.PositiveIntegerField(default=1)

    def __str__(self) -> str:
        return f"Segments of {self.study}"

    @cached_property
    def spec(self) -> segment_table.SegmentTable:
        """The table as the engine knows it."""
        return segment_table.SegmentTable(csv=self.csv)
