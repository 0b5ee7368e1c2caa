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
from riskengine.formats.tables.limits import MAX_SHEETS, check_cells, check_shape
from riskengine.formats.tables.numbers import StoredNumber
from riskengine.formats.tables.problems import quoted, shortened
from riskengine.formats.tables.unpacking import Outline, outline_sheets

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND_FILE))


def read_sheets(content: bytes, *, name: str, sheet: str | None) -> list[Grid]:
    """The named sheet, or else every visible one."""
    with _unreadable_as_input_error(name):
        outlines = outline_sheets(content, name) if content.startswith(_ZIP) else _outline_xls(content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        grids, cells = [], 0
        for title in _titles(workbook, name, sheet):
            outline, place = outlines.get(title, Outline()), f"{name}, sheet {shortened(title)}"
            check_shape(outline.rows, outline.columns, place)
            worksheet = workbook.get_sheet_by_name(title)
            rows, columns = (last + 1 for last in worksheet.end or (0, 0))
            check_shape(rows, columns, place)
            cells += rows * columns
            check_cells(cells, name)
            grids.append(_grid(worksheet, outline))
        return grids


def _outline_xls(content: bytes) -> dict[str, Outline]:
    """As `outline_sheets`, for the older format."""
    # Imported here so that commands start sooner.
    import xlrd

    outlines, options = {}, {"on_demand": True, "ragged_rows": True, "ignore_workbook_corruption": True}
    with xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), **options) as book:
        for index in range(min(book.nsheets, MAX_SHEETS)):
            sheet = book.sheet_by_index(index)
            errors = {
                (row, column): xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#ERROR")
                for row in range(sheet.nrows)
                for column, cell_type in enumerate(sheet.row_types(row))
                if cell_type == xlrd.XL_CELL_ERROR
            }
            outlines[sheet.name] = Outline(sheet.nrows, sheet.ncols, errors)
            book.unload_sheet(index)
    return outlines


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
    datetime.datetime: lambda value: (value + datetime.timedelta(milliseconds=500)).isoformat(" ", "seconds"),
}


def _grid(sheet: CalamineSheet, outline: Outline) -> Grid:
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for (row, column), error in outline.errors.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = error
    grid, texts = Grid([], [], sheet=sheet.name), _Texts()
    for number, values in enumerate(rows, 1):
        # True equals 1, so it must not share the look-up.
        values[:] = [texts[value] if type(value) is not bool else str(value).upper() for value in values]
        if any(values):
            grid.rows.append(values)
            grid.numbers.append(number)
    return grid


class _Texts(dict[object, str]):
    """The text of each value, worked out once and shared: most cells of a table repeat others."""

    def __missing__(self, value: object) -> str:
        text = self[value] = _AS_TEXT.get(type(value), str)(value)
        return text
