"""A page of segments as a grid. The form carries what its editor saw, so that only their own changes are saved."""

from dataclasses import dataclass
from itertools import count, takewhile
from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render
from pydantic import TypeAdapter, ValidationError

from elicitation.models import Study
from elicitation.reports.segments import segments_response
from elicitation.web.access import StudyRequest, member_view
from elicitation.web.forms import page_of
from elicitation.workflow.frequencies import frequencies_of
from elicitation.workflow.segment_columns import NeededColumn, by_heading, missing_from, needed_columns
from elicitation.workflow.segment_edits import RowEdit, edit_segments
from elicitation.workflow.segments import first_lines, segment_lines, segment_table
from riskengine.errors import InputError
from riskengine.segment_table import SegmentLines, split_lines

ROWS_ON_A_PAGE = 50
BLANK_ROWS = 3
_cells = TypeAdapter(list[str])


@dataclass
class Row:
    seen: list[str] | None  # None for a new row
    typed: list[str]
    number: int | None = None  # as a spreadsheet would give it
    is_deleted: bool = False

    @property
    def seen_json(self) -> str:
        return "" if self.seen is None else _cells.dump_json(self.seen).decode()


@dataclass
class Cell:
    heading: str
    text: str
    has_suggestions: bool
    fault: str | None  # why a model that reads it cannot


@member_view
def segments(request: StudyRequest, study: Study) -> HttpResponse:
    errors: list[InputError] = []
    if request.method == "POST":
        header, rows = _posted(request.POST)
        try:
            edits = _edits(header, rows)
            edit_segments(study=study, actor=request.user, edits=edits)
        except InputError as error:
            errors = list(getattr(error, "errors", [error]))
            _catch_up(header, rows, segment_lines(study))
        else:
            messages.success(request, "The segments are saved." if edits else "Nothing had changed.")
            return redirect(request.get_full_path())
    table = segment_table(study)
    lines = table.lines if table else first_lines(study)
    search = request.GET.get("q", "").strip()
    wanted = search.casefold()
    page = page_of(request, [at for at, line in enumerate(lines.lines) if wanted in line.casefold()], ROWS_ON_A_PAGE)
    if not errors:
        header, cells = lines.header, split_lines(lines.lines[at] for at in page)
        rows = [Row(row, row, at + 2) for at, row in zip(page, cells, strict=True)]
        if request.membership.is_facilitator and not (search or page.has_next()):
            ids = [""] if table else _named_by_models(study) or [""] * BLANK_ROWS
            rows += [Row(None, [each, *[""] * (len(header) - 1)]) for each in ids]
    needed = needed_columns(study)
    columns = by_heading(header, needed)
    drawn = [(row, _cells_of(row, header, columns)) for row in rows]
    context = {
        "table": table,
        "count": len(lines.lines),
        "header": header,
        "header_json": _cells.dump_json(header).decode(),
        "rows": drawn,
        "columns": columns,
        "faults": [(row.number, cell) for row, cells in drawn for cell in cells if cell.fault],
        "missing": missing_from(lines.header, needed) if table else [],
        "page": page,
        "search": search,
        "is_long": len(lines.lines) > ROWS_ON_A_PAGE,
        "errors": errors[:50],
        "models": study.risk_models.defer("definition"),
    }
    return render(request, "segments/grid.html", context)


@member_view
def download(request: StudyRequest, study: Study) -> HttpResponse:
    return segments_response(study)


def _cells_of(row: Row, header: list[str], columns: list[NeededColumn | None]) -> list[Cell]:
    return [
        Cell(heading, text, bool(column and column.suggestions), column.fault_in(text) if column and row.seen else None)
        for heading, text, column in zip(header, row.typed, columns, strict=True)
    ]


def _named_by_models(study: Study) -> list[str]:
    models = study.risk_models.filter(kind="frequencies")
    return list(dict.fromkeys(segment for model in models for segment in frequencies_of(model).segments))


def _posted(data: QueryDict) -> tuple[list[str], list[Row]]:
    rows = []
    try:
        header = _cells.validate_json(str(data.get("header", "[]")))
        for at in takewhile(lambda at: f"cell-{at}" in data, count()):
            seen = _cells.validate_json(text) if (text := str(data.get(f"seen-{at}", ""))) else None
            rows.append(Row(seen, data.getlist(f"cell-{at}"), is_deleted=f"delete-{at}" in data))
    except ValidationError as error:
        raise BadRequest from error
    if any(len(cells) != len(header) for row in rows for cells in (row.typed, row.seen) if cells is not None):
        raise BadRequest
    return header, rows


def _edits(header: list[str], rows: list[Row]) -> list[RowEdit]:
    def named(cells: list[str] | None) -> Any:
        return None if cells is None else dict(zip(header, cells, strict=True))

    edits = []
    for row in rows:
        typed = None if row.is_deleted or not "".join(row.typed).strip() else row.typed
        if typed != row.seen:
            edits.append(RowEdit(named(row.seen), named(typed)))
    return edits


def _catch_up(header: list[str], rows: list[Row], present: SegmentLines) -> None:
    """Bring refused rows up to date around what was typed. Having been told, the editor may then save over it."""
    id_heading = present.header[present.id_index]
    positions = {each: at for at, each in enumerate(present.ids())}
    numbers = count(len(present.lines) + 2)
    for row in rows:
        seen = dict(zip(header, row.seen or (), strict=False))
        if (at := positions.get(seen.get(id_heading, ""))) is None:
            if row.seen is not None:
                row.seen, row.is_deleted = None, row.is_deleted or row.typed == row.seen
            if "".join(row.typed).strip() and not row.is_deleted:
                row.number = next(numbers)
            continue
        current = seen | dict(zip(present.header, split_lines([present.lines[at]])[0], strict=True))
        row.typed = [
            current[name] if cell == seen[name] else cell for name, cell in zip(header, row.typed, strict=True)
        ]
        row.seen, row.number = [current[name] for name in header], at + 2
