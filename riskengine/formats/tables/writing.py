"""Writing tables in which numbers stay numbers and text never runs as a formula."""

import csv
import datetime
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import chain, islice
from numbers import Integral, Real
from typing import IO, Any

from riskengine.formats.tables.limits import MAX_ROWS

Rows = Iterable[Sequence[object]]

# After a semicolon too, since a European Excel starts a new cell there.
_FORMULA_START = re.compile(r"^(?=['\s]*[=+\-@])|(?<=;)(?='*[=+\-@])")
_GUARD = re.compile(r"^'(?=['\s]*[=+\-@])|(?<=;)'(?='*[=+\-@])")
_ROWS_PER_CHUNK = 500
_CELL_CHARACTERS = 32_767
_TITLE_CHARACTERS = 31


def write_csv(header: Sequence[str], rows: Rows, *, bom: bool = False) -> Iterator[str]:
    """CSV in chunks. Text that a spreadsheet would run gains a leading apostrophe, which `read_table` removes.

    None is an empty cell. Excel needs the `bom` to recognise UTF-8.
    """
    lines = chain([header], rows)
    opening = "\ufeff" if bom else ""
    while chunk := list(islice(lines, _ROWS_PER_CHUNK)):
        buffer = io.StringIO()
        csv.writer(buffer).writerows(
            [cell if type(cell) in _SAFE else _csv_cell(cell) for cell in row] for row in chunk
        )
        yield opening + buffer.getvalue()
        opening = ""


_SAFE = frozenset({int, float, bool, type(None)})


def _csv_cell(cell: object) -> str:
    if isinstance(cell, str):
        return _FORMULA_START.sub("'", cell) if ";" in cell or not cell[:1].isalnum() else cell
    return str(cell) if isinstance(cell, Real | Decimal) else _csv_cell(str(cell))


def unguard(cell: str) -> str:
    """Undo the apostrophes that `write_csv` adds."""
    return _GUARD.sub("", cell).strip()


def write_workbook(file: IO[bytes], sheets: Iterable[tuple[str, Sequence[str], Rows]]) -> None:
    """Write an XLSX workbook with a sheet for each (title, header, rows), holding one row in memory at a time.

    Rows past Excel's limit continue on another sheet, and text past a cell's limit in the cells after the last column.
    """
    # Imported here so that commands which only read start sooner.
    from xlsxwriter import Workbook

    with Workbook(file, {"constant_memory": True, "remove_timezone": True, "use_zip64": True}) as workbook:
        formats = {
            "header": workbook.add_format({"bold": True, "bottom": 1}),
            "date": workbook.add_format({"num_format": "yyyy-mm-dd"}),
            "datetime": workbook.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
        }
        taken = {"history"}  # Excel keeps this title for itself.
        for title, header, rows in sheets:
            sheet, number = _add_sheet(workbook, _free_title(title, taken), header, formats), 0
            for row in rows:
                number += 1
                if number == MAX_ROWS:
                    sheet, number = _add_sheet(workbook, _free_title(title, taken), header, formats), 1
                _write_row(sheet, number, row, formats)


def _free_title(title: str, taken: set[str]) -> str:
    stem = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", title)[:_TITLE_CHARACTERS].strip(" '") or "Sheet"
    free, copy = stem, 1
    while free.casefold() in taken:
        copy += 1
        free = f"{stem[: _TITLE_CHARACTERS - len(str(copy)) - 3]} ({copy})"
    taken.add(free.casefold())
    return free


def _add_sheet(workbook: Any, title: str, header: Sequence[str], formats: dict[str, Any]) -> Any:
    sheet = workbook.add_worksheet(title)
    sheet.freeze_panes(1, 0)
    for column, heading in enumerate(header):
        sheet.set_column(column, column, min(max(len(heading) + 2, 18), 50))
        _write_text(sheet, 0, column, heading, formats["header"])
    return sheet


def _write_row(sheet: Any, number: int, row: Sequence[object], formats: dict[str, Any]) -> None:
    overflow: list[str] = []
    for column, cell in enumerate(row):
        if cell is None or cell == "":
            continue
        if isinstance(cell, str):
            _write_text(sheet, number, column, cell[:_CELL_CHARACTERS])
            if len(cell) > _CELL_CHARACTERS:
                starts = range(_CELL_CHARACTERS, len(cell), _CELL_CHARACTERS)
                overflow += [cell[start : start + _CELL_CHARACTERS] for start in starts]
        elif isinstance(cell, bool):
            sheet.write_boolean(number, column, cell)
        elif isinstance(cell, float | int | Real | Decimal) and _fits_a_cell(cell):
            sheet.write_number(number, column, float(cell))
        elif isinstance(cell, datetime.date):
            sheet.write_datetime(number, column, cell, formats["datetime" if hasattr(cell, "hour") else "date"])
        else:
            _write_text(sheet, number, column, str(cell))
    for column, text in enumerate(overflow, len(row)):
        _write_text(sheet, number, column, text)


def _fits_a_cell(number: Any) -> bool:
    return abs(int(number)) < 10**15 if isinstance(number, int | Integral) else math.isfinite(number)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    # XlsxWriter copies text of this shape into the sheet as markup, where it could hold a formula.
    if text.startswith("<r>") and text.endswith("</r>"):
        text = text[: _CELL_CHARACTERS - 1] + " "
    sheet.write_string(row, column, text, style)
