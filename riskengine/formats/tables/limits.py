"""How large a table may be. Each limit is well above real use and is checked before the memory is spent."""

from riskengine.errors import InputError

MAX_BYTES = 64 * 2**20
MAX_UNPACKED_BYTES = 400 * 2**20
MAX_ROWS = 1_048_576
MAX_COLUMNS = 5_000
MAX_CELLS = 10_000_000
MAX_SHEETS = 200


def check_shape(rows: int, columns: int, place: str) -> None:
    for count, limit, things in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(
                f"The table spans more than the limit of {limit:,} {things}. Split it, or delete stray cells.", place
            )
