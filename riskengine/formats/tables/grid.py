"""The cells of one sheet or text, and the search for the header among them."""

from collections.abc import Sequence
from dataclasses import dataclass

from riskengine.formats.tables.columns import Column, fold
from riskengine.formats.tables.numbers import readings

HEADER_SEARCH_ROWS = 60


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything, trimmed but not padded, and the number of each."""

    rows: list[list[str]]
    numbers: list[int]
    sheet: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Header:
    """The header's index among a grid's rows, or None if there is no header, and the expected columns it holds."""

    index: int | None
    found: tuple[Column, ...] = ()

    @property
    def merit(self) -> tuple[int, int]:
        return sum(column.required for column in self.found), len(self.found)


def find_header(grid: Grid, columns: Sequence[Column], *, headerless: bool = False, row: int | None = None) -> Header:
    """The row that names most of the expected columns or, if none does, the first that spans the table."""
    keys = [(column, set(column.keys)) for column in columns]

    def header_at(index: int) -> Header:
        headings = {fold(cell) for cell in grid.rows[index] if cell} if keys else set()
        return Header(index, tuple(column for column, names in keys if names & headings))

    if row is not None:
        return header_at(grid.numbers.index(row))
    if not grid.rows:
        return Header(None)
    by_shape = _first_spanning_row(grid)
    candidates = [header_at(index) for index in range(min(len(grid.rows), HEADER_SEARCH_ROWS))]
    if headerless:
        credible = [header for header in candidates if _is_unmistakable(header, grid, by_shape)]
        return max(credible, key=lambda header: header.merit, default=Header(None))
    # One optional name is no proof: it may be a title, or a cell of the data.
    credible = [header for header in candidates if header.merit >= (0, 2)]
    best = max(credible, key=lambda header: (header.merit, header.index == by_shape), default=None)
    if best is None and not candidates[by_shape].found and by_shape + 1 < len(candidates):
        # Unless it heads the first column just below: a title with a comma in it can span a narrow table.
        below = candidates[by_shape + 1]
        best = below if any(fold(grid.rows[by_shape + 1][0]) in column.keys for column in below.found) else None
    return best or candidates[by_shape]


def filled(row: Sequence[str]) -> int:
    return len(row) - row.count("")


def extent(row: Sequence[str]) -> int:
    """The width of a row without its trailing empty cells."""
    width = len(row)
    while width and not row[width - 1]:
        width -= 1
    return width


def _is_unmistakable(header: Header, grid: Grid, by_shape: int) -> bool:
    """Whether a row is a header even though the text need not have one. Rows above it would be dropped."""
    assert header.index is not None
    if len(header.found) >= 2:
        return True
    under_title = header.index == 1 and grid.numbers[1] > grid.numbers[0] + 1
    at_top = header.index in (0, by_shape) or under_title
    needed = 1 if header.merit[0] else filled(grid.rows[header.index])
    return at_top and len(header.found) >= needed


def _first_spanning_row(grid: Grid) -> int:
    rows = grid.rows[:HEADER_SEARCH_ROWS]
    fullest = max(map(filled, rows))
    if fullest == 1:
        # In a single column only a gap sets a title apart.
        numbers = grid.numbers
        return int(len(rows) > 2 and numbers[1] > numbers[0] + 1 and numbers[2] == numbers[1] + 1 and _is_text(rows[1]))
    for index, row in enumerate(rows[:-1]):
        below = rows[index + 1]
        before_gap = grid.numbers[index + 1] > grid.numbers[index] + 1
        is_caption = filled(below) > filled(row) and _is_text(below) and (before_gap or row[0].endswith(":"))
        heads_row_labels = fullest == 2 and len(row) == 2 and not row[0]
        if (2 * filled(row) > fullest and not is_caption) or heads_row_labels:
            return index
    return len(rows) - 1


def _is_text(row: Sequence[str]) -> bool:
    return all(readings(cell) == (None, None) for cell in row)
