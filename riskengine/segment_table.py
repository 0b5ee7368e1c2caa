"""A study's table of segments, which its risk models share."""

from functools import cached_property

from pydantic import Field

from riskengine.documents import Document
from riskengine.formats.segments import Segments, read_segments


class SegmentTable(Document):
    # As one text, 100,000 segments take a tenth of the memory that lists of cells would.
    csv: str = Field(description="Separated by commas, with a header row and decimal points.")

    @cached_property
    def segments(self) -> Segments:
        return read_segments(self.csv, name="Segments", delimiter=",", decimal=".")
