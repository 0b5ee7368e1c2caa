"""The sheets of an XLSX, XLS or ODS workbook, as text."""

import datetime
import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from riskengine.errors import InputError
from riskengine.formats.tables.decoding import tidy
from riskengine.formats.tables.grid import Grid
from riskengine.formats.tables.limits import MAX_SHEETS, check_shape
from riskengine.formats.tables.numbers import StoredNumber
from riskengine.formats.tables.problems import quoted

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND_FILE))


def read_sheets(content: bytes, *, name: str, sheet: str | None) -> list[Grid]:
    """The named sheet, or else every visible one."""
    with _unreadable_as_input_error(name):
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        grids, cells = [], 0
        for title in _titles(workbook, name, sheet):
            cells_of_sheet = workbook.get_sheet_by_name(title)
            last_row, last_column = cells_of_sheet.end or (0, 0)
            check_shape(last_row + 1, last_column + 1, name)
            cells += cells_of_sheet.height * cells_of_sheet.width
            check_shape(1, 1, name)
            grids.append(_grid(cells_of_sheet))
        return grids


@contextmanager
def _unreadable_as_input_error(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the Rust reader is not an Exception.
        cause = "The workbook cannot be read: it is damaged, has a password, or is not XLSX, XLS or ODS."
        raise InputError(cause, name) from error


def _titles(workbook: CalamineWorkbook, name: str, wanted: str | None) -> list[str]:
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if len(sheets) > MAX_SHEETS:
        raise InputError(f"The workbook has more than the limit of {MAX_SHEETS} sheets.", name)
    if wanted is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    titles = [sheet.name for sheet in sheets]
    by_name = [title for title in titles if title.strip().casefold() == wanted.strip().casefold()]
    by_position = [title for position, title in enumerate(titles, 1) if str(position) == wanted]
    if not (found := by_name or by_position):
        raise InputError(f"There is no sheet {quoted(wanted)}. The sheets are {', '.join(map(quoted, titles))}.", name)
    return found[:1]


def _number_text(value: float) -> str:
    if value.is_integer() and abs(value) < 1e16:
        return str(int(value))
    return StoredNumber(repr(value))


def _text(value: str) -> str:
    return value.strip() if value.isascii() and "\r" not in value else tidy(value).strip()


_AS_TEXT: dict[type, Callable[[Any], str]] = {
    str: _text,
    float: _number_text,
    int: str,
    bool: lambda value: "TRUE" if value else "FALSE",
    datetime.datetime: lambda value: (value + datetime.timedelta(milliseconds=500)).isoformat(" ", "seconds"),
    datetime.date: str,
    datetime.time: str,
    datetime.timedelta: str,
}


def _grid(sheet: CalamineSheet) -> Grid:
    grid = Grid([], [], sheet=sheet.name)
    for number, values in enumerate(sheet.to_python(skip_empty_area=False), 1):
        row = ["" if value == "" else _AS_TEXT[type(value)](value) for value in values]
        if any(row):
            grid.rows.append(row)
            grid.numbers.append(number)
    return grid
