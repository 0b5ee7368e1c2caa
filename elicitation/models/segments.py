from functools import cached_property

from django.db import models

from elicitation.models.studies import Study
from riskengine import segment_table


class SegmentTable(models.Model):
    study = models.OneToOneField(Study, models.CASCADE, related_name="segment_table")
    # A header and then one line for each segment, so that a page need parse only its own lines.
    csv = models.TextField()
    # What a method would stumble over. Found on saving, since that takes a reading of the whole table.
    warnings = models.JSONField(default=list, blank=True)
    revision = models.PositiveIntegerField(default=1)

    def __str__(self) -> str:
        return f"Segments of {self.study}"

    @cached_property
    def spec(self) -> segment_table.SegmentTable:
        """The table as the engine knows it."""
        return segment_table.SegmentTable(csv=self.csv)

    @cached_property
    def lines(self) -> segment_table.SegmentLines:
        return segment_table.SegmentLines.of(self.csv)
