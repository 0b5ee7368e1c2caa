"""Pasting or uploading the table of segments."""

from collections.abc import Sequence
from functools import cached_property

from django.urls import reverse

from elicitation.models import SegmentTable, User
from elicitation.workflow.audit import counted
from elicitation.workflow.imports import Expected, Importer, Option, Reading, Sample
from elicitation.workflow.imports.importer import Choices
from elicitation.workflow.imports.previews import SAMPLE_COLUMNS, SAMPLE_ROWS
from elicitation.workflow.segment_columns import PIPE_DATA, missing_from, needed_columns
from elicitation.workflow.segments import (
    FIRST_HEADER,
    StaleSegmentsError,
    replace_segments,
    segment_table,
    warnings_about,
)
from riskengine.formats import segments as known
from riskengine.formats.tables import Table
from riskengine.segment_table import SegmentLines, plain_csv, split_lines


class SegmentImporter(Importer):
    name = "segments"
    title = "Paste or upload segments"
    lead = "The table takes the place of the study's present one."
    advice = (
        "A header, then a row for each segment. Give only the columns that your models need: ids and lengths are "
        "enough for frequencies and maintenance plans. A measurement's heading ends in its unit, as in “Wall (in)”.",
        "Other columns are kept, such as the conditions that a segment evaluation grades.",
    )
    expected = (
        Expected("Id", known.ID, "A unique name. Without one, segments are numbered from 1."),
        Expected.measured("Start", known.START, "Where the segment starts along the line."),
        Expected.measured("End", known.END, "Where it ends."),
        Expected.measured("Length", known.LENGTH, "In place of a start and an end."),
        Expected.measured("Diameter", known.DIAMETER, "Outside diameter. This and the rest are for a damage model."),
        Expected.measured("Wall", known.WALL, "Wall thickness."),
        Expected("Grade", known.GRADE, "Of the steel, such as X52 or L360."),
        Expected.measured("Design factor", known.DESIGN_FACTOR, "Hoop stress over yield strength, such as 0.72."),
        Expected.measured("Pressure", known.PRESSURE, "Gauge pressure, in place of a design factor."),
        Expected.measured("Charpy energy", known.CHARPY, "Toughness, measured on a two-thirds-size specimen."),
    )

    @property
    def template(self) -> Sequence[Sequence[object]]:  # type: ignore[override]
        """With the columns that the study's models read, or else those for pipe data."""
        columns = needed_columns(self.study) or PIPE_DATA
        header, cells = [each.heading for each in columns], [each.example for each in columns]
        return [[*FIRST_HEADER, *header], ["A", 0, 2.5, *cells], ["B", 2.5, 6, *cells]]

    @cached_property
    def present(self) -> SegmentTable | None:
        return segment_table(self.study)

    def corrections(self, table: Table, choices: Choices) -> Sequence[Option]:
        """The revision travels with the preview, so that a change made since then is not replaced unseen."""
        latest = str(self.present.revision) if self.present else "0"
        now = f"The present table (revision {latest})" if self.present else "Nothing: there are no segments yet"
        values = {choices.get("revision", latest): "An earlier table"} | {latest: now}
        return [Option("revision", "Replace", values, latest)]

    def read(self, table: Table, choices: Choices) -> Reading:
        revision = self.present.revision if self.present else 0
        if choices["revision"] != str(revision):
            raise StaleSegmentsError(
                "Someone has changed the study's segments since this preview began. To replace their work too, "
                f"choose the present table (revision {revision}) under “Replace”."
            )
        segments = known.segments_in(table)
        segments.check_measurements()
        lines = SegmentLines.of(plain_csv(segments))
        summary = f"{counted(len(segments.ids), 'segment')} will be stored"
        notes = [*segments.notes, *warnings_about(segments)]
        if missing := [each.heading for each in missing_from(lines.header, needed_columns(self.study))]:
            notes.append(f"The study's risk models also need: {', '.join(missing)}. You can add columns later.")
        if self.present:
            summary += f", in place of the present {len(self.present.lines.lines):,}"
        rows = [row[:SAMPLE_COLUMNS] for row in split_lines(lines.lines[:SAMPLE_ROWS])]
        sample = Sample("As it will be stored", lines.header[:SAMPLE_COLUMNS], rows, len(lines.lines))
        return Reading((segments, revision), f"{summary}.", notes, [sample])

    def store(self, value: tuple[known.Segments, int], actor: User) -> str:
        segments, revision = value
        replace_segments(study=self.study, actor=actor, segments=segments, revision=revision)
        return f"Stored {counted(len(segments.ids), 'segment')}."

    def destination(self) -> str:
        return reverse("segments", args=[self.study.pk])
