"""A study's table of segments."""

from collections.abc import Sequence

from django.db import transaction

from elicitation.models import SegmentTable, Study, User
from elicitation.workflow.analyses import mark_outdated
from elicitation.workflow.audit import counted, record
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.locks import lock_study
from elicitation.workflow.segment_columns import missing_from, needed_columns
from riskengine import segment_table as stored
from riskengine.formats.segments import ID, LENGTH, Segments
from riskengine.formats.tables import Problems, Table, write_csv
from riskengine.segment_table import MAX_COLUMNS, SegmentLines, check_header, plain_csv, split_lines

FIRST_HEADER = ["id", "start_km", "end_km"]
MAX_WARNINGS = 5


class StaleSegmentsError(WorkflowError):
    """Someone else has changed the table since the caller read it."""


def segment_table(study: Study) -> SegmentTable | None:
    return SegmentTable.objects.filter(study=study).first()


def segment_lines(study: Study) -> SegmentLines:
    """The stored table, or the empty one that a study starts from."""
    table = segment_table(study)
    return table.lines if table else first_lines(study)


def first_lines(study: Study) -> SegmentLines:
    """An empty table with the columns that the study's risk models read."""
    needed = missing_from(FIRST_HEADER, needed_columns(study))
    return SegmentLines([*FIRST_HEADER, *(each.heading for each in needed)][:MAX_COLUMNS], [])


def set_segments(*, study: Study, actor: User, csv: str) -> SegmentTable:
    """Replace the table. `csv` is separated by commas, with decimal points."""
    segments = stored.SegmentTable(csv=csv).segments
    return _replace(study, actor, segments, None)


def replace_segments(*, study: Study, actor: User, segments: Segments, revision: int | None = None) -> SegmentTable:
    """Replace the table by one read from a file, if `revision` is not given or is still the latest."""
    segments.check_measurements()
    return _replace(study, actor, segments, revision)


@transaction.atomic
def set_columns(*, study: Study, actor: User, revision: int, columns: Sequence[tuple[int | None, str]]) -> None:
    """Keep these columns only. Each is its present index, or None for a new one, and its heading."""
    lock_study(study)
    _check_revision(study, revision)
    present = segment_lines(study)
    header = [" ".join(heading.split()) for _, heading in columns]
    if not all(header):
        raise WorkflowError("Every column needs a heading.")
    check_header(header)
    id_index = Table("Segments", tuple(header), [], []).find(ID)
    if id_index is None or columns[id_index][0] != present.id_index:
        raise WorkflowError(f"The column of ids must stay, headed “{present.header[present.id_index]}” or “id”.")
    rows = ([("" if at is None else row[at]) for at, _ in columns] for row in split_lines(present.lines))
    spec = stored.SegmentTable(csv="".join(write_csv(header, rows)))
    spec.segments.check_measurements()
    store_table(study, spec.csv, warnings_about(spec.segments))
    record(study, actor, "segments.changed", "Changed the columns of the table of segments.")


def warnings_about(segments: Segments) -> list[str]:
    """What would stop or mislead a method that reads this table."""
    problems = Problems()
    with problems.collect():
        if segments.lengths_km() is None and (error := LENGTH.without_unit(segments.table)):
            raise error
        if overlaps := segments.overlaps():
            others = f", as do {counted(len(overlaps) - 1, 'more pair')}" if overlaps[1:] else ""
            first, second = overlaps[0]
            problems.add(f"{first} and {second} overlap{others}. That is a mistake unless they lie on different lines.")
    if segments.has_pipe_data:
        with problems.collect():
            segments.pipes()
    found = [str(problem) for problem in problems]
    more = len(found) - MAX_WARNINGS
    return found[:MAX_WARNINGS] + ([f"And {more:,} more."] if more > 0 else [])


def _replace(study: Study, actor: User, segments: Segments, revision: int | None) -> SegmentTable:
    spec = stored.SegmentTable(csv=plain_csv(segments))
    count, warnings = len(spec.segments.ids), warnings_about(spec.segments)  # before the lock is taken
    with transaction.atomic():
        lock_study(study)
        if revision is not None:
            _check_revision(study, revision)
        table = store_table(study, spec.csv, warnings)
        record(study, actor, "segments.set", f"Stored {counted(count, 'segment')}.")
    return table


def store_table(study: Study, csv: str, warnings: list[str]) -> SegmentTable:
    table = SegmentTable.objects.filter(study=study).defer("csv").first() or SegmentTable(study=study, revision=0)
    table.csv, table.warnings, table.revision = csv, warnings, table.revision + 1
    table.save()
    if Study.Part.SEGMENTS not in study.parts:
        study.parts = [*study.parts, Study.Part.SEGMENTS.value]
        study.save(update_fields=["parts"])
    mark_outdated(study)
    return table


def _check_revision(study: Study, revision: int) -> None:
    if revision != (SegmentTable.objects.filter(study=study).values_list("revision", flat=True).first() or 0):
        raise StaleSegmentsError(
            "The table of segments has changed since you opened it, so your change was not saved. "
            "Check the table as it is now, then make your change again."
        )
