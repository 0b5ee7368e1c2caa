"""Edits to single rows of the table of segments, merged with those that others have made meanwhile."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from django.db import transaction

from elicitation.models import Study, User
from elicitation.workflow.audit import counted, record
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.locks import lock_study
from elicitation.workflow.segments import (
    StaleSegmentsError,
    first_lines,
    segment_table,
    store_table,
    warnings_about,
)
from riskengine import segment_table as stored
from riskengine.formats.segments import END, ID, START, Segments
from riskengine.formats.tables import Problems, Table
from riskengine.formats.tables.numbers import readings
from riskengine.segment_table import SegmentLines, join_cells, split_lines

MAX_CELL_LENGTH = 1000


@dataclass(frozen=True)
class RowEdit:
    """A row by heading, as the editor saw it and as they left it. A new row has no `seen`, a deleted one no `typed`."""

    seen: Mapping[str, str] | None
    typed: Mapping[str, str] | None


@transaction.atomic
def edit_segments(*, study: Study, actor: User, edits: Sequence[RowEdit]) -> None:
    """Apply all the edits or none. Those of others are kept, and a clash over one cell is refused."""
    lock_study(study)
    table = segment_table(study)
    present = table.lines if table else first_lines(study)
    id_heading = present.header[present.id_index]
    positions = {each: at for at, each in enumerate(present.ids())}
    rows: dict[int, list[str] | None] = {}
    problems, end = Problems(), len(present.lines)
    for edit in edits:
        with problems.collect():
            if edit.seen is None:
                at, end, current = end, end + 1, [""] * len(present.header)
            elif (name := edit.seen.get(id_heading, "")) in positions:
                at = positions[name]
                current = split_lines([present.lines[at]])[0]
            else:
                raise StaleSegmentsError("Someone else has deleted or renamed it.", f"Segment {name}".strip())
            rows[at] = _merged(dict(zip(present.header, current, strict=True)), edit, id_heading)
    problems.raise_any()
    if not rows:
        return
    # Only the edited rows are checked, so that a fault elsewhere blocks nobody.
    edited = _as_segments(present, {at: row for at, row in rows.items() if row})
    if edited.ids:
        edited.check_measurements()
    lines: dict[int, str | None] = dict(enumerate(present.lines))
    lines |= {at: join_cells(row) if row else None for at, row in rows.items()}
    if not (kept := [line for line in lines.values() if line is not None]):
        raise WorkflowError("A table needs at least one segment. Type another before deleting the last.")
    spec = stored.SegmentTable(csv=present.text(kept))
    # Reading a long table takes a second. A sound one stays sound if the edited rows are, and none has moved.
    stays_sound = table and not table.warnings and not _moves(edits, edited) and not warnings_about(edited)
    store_table(study, spec.csv, [] if stays_sound else warnings_about(spec.segments))
    record(study, actor, "segments.changed", f"Added, changed or deleted {counted(len(rows), 'segment')}.")


def _merged(current: dict[str, str], edit: RowEdit, id_heading: str) -> list[str] | None:
    seen = edit.seen or {}
    place = f"Segment {current[id_heading] or (edit.typed or {}).get(id_heading) or 'without an id'}"
    if edit.typed is None:
        if any(cell != seen.get(heading, "") for heading, cell in current.items()):
            raise StaleSegmentsError("Someone else has changed it. Check it, then save again to delete it.", place)
        return None
    problems = Problems()
    for heading, typed in edit.typed.items():
        if typed == seen.get(heading, ""):
            continue
        with problems.collect(f"{place}, column {heading}"):
            if heading not in current:
                raise StaleSegmentsError("Someone else has renamed or deleted this column.")
            cell = _tidy(typed, is_id=heading == id_heading)
            if current[heading] not in {seen.get(heading, ""), cell}:
                theirs = f"changed it to “{current[heading]}”" if current[heading] else "emptied it"
                raise StaleSegmentsError(f"Someone else has {theirs}. Save again to replace that with yours.")
            current[heading] = cell
    if not current[id_heading] and not problems:
        problems.add("Give it an id.", place)
    problems.raise_any()
    return list(current.values())


def _tidy(typed: str, *, is_id: bool) -> str:
    """A cell on one line, with a decimal point if it is a number."""
    cell = " ".join(typed.replace("\x00", "").split())
    if len(cell) > MAX_CELL_LENGTH:
        raise WorkflowError(f"A cell can hold {MAX_CELL_LENGTH:,} characters at most.")
    if is_id or "," not in cell:
        return cell
    numbers = [f"{number:.15g}" for number in readings(cell) if number is not None]
    if len(set(numbers)) > 1:
        raise WorkflowError(f"“{cell}” could mean {numbers[0]} or {numbers[1]}. Type the one you mean.")
    return numbers[0] if numbers else cell


def _as_segments(present: SegmentLines, rows: Mapping[int, list[str]]) -> Segments:
    table = Table("Segments", tuple(present.header), list(rows.values()), [at + 2 for at in rows], decimal=".")
    return Segments(table, tuple(table.cells(present.id_index)), ())


def _moves(edits: Sequence[RowEdit], edited: Segments) -> bool:
    """Whether a row is added or deleted, or has a new id or position, any of which can clash with another row."""
    table = edited.table
    placing = [table.header[at] for at in (table.find(ID) or 0, *START.found_in(table), *END.found_in(table))]
    return any(
        edit.seen is None or edit.typed is None or any(edit.seen.get(name) != edit.typed.get(name) for name in placing)
        for edit in edits
    )
