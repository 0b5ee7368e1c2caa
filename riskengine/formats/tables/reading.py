"""From a file's bytes or pasted text to a table."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from riskengine.errors import InputError
from riskengine.formats.tables.columns import Column
from riskengine.formats.tables.decoding import decode, tidy
from riskengine.formats.tables.delimited import split_text
from riskengine.formats.tables.grid import Grid, Header, extent, filled, find_header
from riskengine.formats.tables.limits import MAX_BYTES
from riskengine.formats.tables.numbers import MARKS
from riskengine.formats.tables.problems import AmbiguityError, Problems, quoted
from riskengine.formats.tables.table import Table
from riskengine.formats.tables.workbooks import is_workbook, read_sheets

_LISTED_HEADINGS = 12


def read_table(
    content: bytes | str,
    *,
    name: str,
    columns: Sequence[Column] = (),
    headerless: bool = False,
    whole_lines: bool = False,
    suits: Callable[[Table], bool] | None = None,
    insist: bool = True,
    encoding: str | None = None,
    sheet: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
) -> Table:
    """Read CSV, TSV, XLSX, XLS or ODS bytes, or pasted text. The content decides the format; `name` is for messages.

    `columns` are those expected. They guide the search for the sheet, delimiter and header, and a required one must
    be there unless `insist` is off. With `headerless`, a table that names none of them is taken to hold them in
    order. With `whole_lines`, only tabs or a header split a line, so wording keeps its commas. `suits` picks among
    sheets by their contents.

    The other options replace a guess, and answer an `AmbiguityError`.
    """
    _check_options(content, name, delimiter, decimal)
    if isinstance(content, bytes) and is_workbook(content):
        grids = read_sheets(content, name=name, sheet=sheet)
    else:
        text, codec, notes = (
            (content, None, ()) if isinstance(content, str) else decode(content, name=name, encoding=encoding)
        )
        grid = split_text(
            tidy(text), name=name, columns=columns, delimiter=delimiter, headerless=headerless, whole_lines=whole_lines
        )
        grids = [replace(grid, encoding=codec, notes=notes)]
    if not (grids := [grid for grid in grids if grid.rows]):
        raise InputError("There is nothing to read: the table is empty.", name)
    if header_row is not None and not (grids := [grid for grid in grids if header_row in grid.numbers]):
        raise InputError("The row named as the header is empty.", f"{name}, row {header_row}")
    headerless = headerless and bool(columns)
    headers = [find_header(grid, columns, headerless=headerless, row=header_row) for grid in grids]
    tables = [_table(grid, header, columns, name) for grid, header in zip(grids, headers, strict=True)]
    table = _choose_sheet(tables, headers, suits)
    if insist:
        _check_required(table, columns)
    return replace(table, decimal=decimal, sheets=tuple(grid.sheet for grid in grids if grid.sheet))


def _check_options(content: bytes | str, name: str, delimiter: str | None, decimal: str | None) -> None:
    if len(content) > MAX_BYTES:
        raise InputError(f"The file is larger than the limit of {MAX_BYTES // 2**20} MB.", name)
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n '):
        raise InputError(f"The delimiter must be one character such as a comma, not {quoted(delimiter)}.", name)
    if decimal is not None and decimal not in MARKS:
        raise InputError(f"The decimal mark must be a point or a comma, not {quoted(decimal)}.", name)


def _table(grid: Grid, header: Header, columns: Sequence[Column], name: str) -> Table:
    start = 0 if header.index is None else header.index + 1
    headings = [column.name for column in columns] if header.index is None else grid.rows[header.index]
    rows, numbers, notes = grid.rows[start:], grid.numbers[start:], list(grid.notes)
    if start > 1:
        title = next(cell for cell in grid.rows[0] if cell)
        notes.append(f"The header is row {grid.numbers[start - 1]}. What is above it was skipped: {quoted(title)}.")
    if header.index is not None and headings in rows:
        kept = [index for index, row in enumerate(rows) if row != headings]
        notes.append(f"Row {numbers[rows.index(headings)]} repeats the header. Such rows were skipped.")
        rows, numbers = [rows[index] for index in kept], [numbers[index] for index in kept]
    width = extent(headings)
    if any(len(row) > width for row in rows):
        width = max(width, *(extent(row) for row in rows))
    if grid.delimiter and width > len(headings):
        _refuse_long_rows(grid, start, len(headings), name)
    short = [number for number, row in zip(numbers, rows, strict=True) if 1 < len(row) < width]
    if start and grid.delimiter and 0 < len(short) < len(rows) / 2:
        notes.append(f"Row {short[0]} has fewer cells than the header. Check that none is missing from its middle.")
    rows = [row if len(row) == width else _resized(row, width) for row in rows]
    return Table(
        name,
        tuple(_resized(headings, width)),
        rows,
        numbers,
        header_row=grid.numbers[start - 1] if start else None,
        sheet=grid.sheet,
        encoding=grid.encoding,
        delimiter=grid.delimiter,
        notes=tuple(notes),
    )


def _resized(row: list[str], width: int) -> list[str]:
    return row[:width] + [""] * (width - len(row))


def _refuse_long_rows(grid: Grid, start: int, width: int, name: str) -> None:
    """A row with cells to spare has been split in the wrong place, so any of its cells may be in the wrong column."""
    problems = Problems()
    advice = f'If a cell contains "{grid.delimiter}", put it in double quotes.' if grid.delimiter != "\t" else ""
    for number, row in zip(grid.numbers[start:], grid.rows[start:], strict=True):
        if extent(row) > width:
            cause = f"The row has {extent(row)} cells where {width} {'is' if width == 1 else 'are'} expected. {advice}"
            problems.add(cause.strip(), f"{name}, row {number}")
    problems.raise_any()


def _choose_sheet(tables: list[Table], headers: list[Header], suits: Callable[[Table], bool] | None) -> Table:
    if len(tables) == 1:
        return tables[0]

    def merit(table: Table, header: Header) -> tuple[bool | int, ...]:
        if suits is not None and suits(table):
            return True, header.merit[0]
        # Among sheets with every required column, an optional one more does not say which is meant.
        required, named = header.merit
        return False, required, bool(table.rows), 0 if required else named, filled(table.header) > 1

    merits = [merit(table, header) for table, header in zip(tables, headers, strict=True)]
    best = [table for table, found in zip(tables, merits, strict=True) if found == max(merits)]
    if len(best) > 1:
        titles = [table.sheet or "" for table in best]
        cause = f"More than one sheet could hold the table: {', '.join(map(quoted, titles))}. Name the sheet to read."
        raise AmbiguityError(cause, best[0].name, "sheet", titles)
    return replace(
        best[0], notes=(f"Of the workbook's sheets, {quoted(best[0].sheet or '')} was read.", *best[0].notes)
    )


def _check_required(table: Table, columns: Sequence[Column]) -> None:
    if missing := [quoted(column.name) for column in columns if column.required and table.find(column) is None]:
        headings = [quoted(heading, 30) for heading in table.header if heading]
        listed = ", ".join(headings[:_LISTED_HEADINGS]) + (" and more" if len(headings) > _LISTED_HEADINGS else "")
        cause = f"There is no column {' or '.join(missing)}. The header has {listed}."
        raise InputError(cause, f"{table.place()}, row {table.header_row}")
