"""How large a table may be. Each limit is well above real use and is checked before the memory is spent."""

from riskengine.errors import InputError

MAX_BYTES = 64 * 2**20
MAX_UNPACKED_BYTES = 400 * 2**20
MAX_ROWS = 1_048_576
MAX_COLUMNS = 5_000
MAX_CELLS = 10_000_000
MAX_SHEETS = 200


def check_shape(rows: int, columns: int, place: str) -> None:
    _check(rows, MAX_ROWS, "rows", place)
    _check(columns, MAX_COLUMNS, "columns", place)
    check_cells(rows * columns, place)


def check_cells(cells: int, place: str) -> None:
    _check(cells, MAX_CELLS, "cells", place)


def check_unpacked(size: int, place: str) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(f"The workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB.", place)


def _check(count: int, limit: int, things: str, place: str) -> None:
    if count > limit:
        cause = f"The table spans more than the limit of {limit:,} {things}. Split it, or delete stray cells."
        raise InputError(cause, place)
