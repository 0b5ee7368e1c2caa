"""Splitting text into cells, and finding the delimiter that does it."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from riskengine.errors import InputError
from riskengine.formats.tables.columns import Column
from riskengine.formats.tables.grid import Grid, find_header
from riskengine.formats.tables.limits import MAX_COLUMNS, check_shape
from riskengine.formats.tables.writing import unguard

# In order of preference: commas and semicolons also occur within cells, tabs hardly ever.
DELIMITERS = ("\t", ";", ",", "|")
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"[+-]?[\d.]+(,\d+)?")
_NOT_DELIMITED = re.compile(r'\s*(<(!doctype|\?xml|html|table)|\{\\rtf|\[?\s*\{\s*"[^"\n]*"\s*:)', re.IGNORECASE)
# Text copied from a chat or a wiki. The opening fence's line is kept, empty, so that rows keep their numbers.
_FENCED = re.compile(r"(\s*+)```[\w ]*+(\n.*)\n```\s*+", re.DOTALL)
_SAMPLE_ROWS = 200
_SAMPLE_CHARACTERS = 2**20


def split_text(
    text: str, *, name: str, columns: Sequence[Column], delimiter: str | None, headerless: bool, whole_lines: bool
) -> Grid:
    if _NOT_DELIMITED.match(text[:1000]):
        raise InputError("This is a web page or a document, not a table. Save it as CSV or XLSX.", name)
    text = text.rstrip("\x00\x1a")
    if fenced := _FENCED.fullmatch(text):
        text = fenced[1] + fenced[2]
    if re.fullmatch(r'[\s,;"]*', text):
        return Grid([], [])
    if declared := _DECLARED.match(text):
        delimiter, text = delimiter or declared[1], text[declared.end() - 1 :]
    delimiter = delimiter or _find_delimiter(text[:_SAMPLE_CHARACTERS], columns, headerless, whole_lines)
    rows, numbers, widest = [], [], 0
    for number, row in _records(text, delimiter, name):
        rows.append(row)
        numbers.append(number)
        if len(row) > widest or not number % 1024:
            widest = max(widest, len(row))
            check_shape(len(rows), widest, name)
    check_shape(len(rows), widest, name)
    if re.search(r"'['\s]*[=+\-@]", text):
        rows = [[unguard(cell) if "'" in cell else cell for cell in row] for row in rows]
    return Grid(rows, numbers, delimiter=delimiter)


def _records(text: str, delimiter: str, name: str) -> Iterator[tuple[int, list[str]]]:
    """Each row that holds anything, with the number a spreadsheet would give it."""
    lines = io.StringIO(text)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 0
    while True:
        number += 1
        start = lines.tell()
        try:
            cells = next(reader)
        except StopIteration:
            return
        except csv.Error:
            cells, end = _loosely_quoted(text, start, delimiter, f"{name}, row {number}")
            lines.seek(end)
        if len(cells) > MAX_COLUMNS:
            # A spreadsheet with formatted empty columns writes them all out.
            while cells and not cells[-1]:
                cells.pop()
        row = list(map(str.strip, cells))
        if any(row):
            yield number, row
        elif not number % 1024:
            check_shape(number, 1, name)


def _loosely_quoted(text: str, start: int, delimiter: str, place: str) -> tuple[list[str], int]:
    """A row that strict CSV refuses: spaces follow a closing quote, or a cell merely begins with a quotation."""
    gap = re.escape(delimiter)
    cell = re.compile(
        rf' *(?:"((?:[^"]++|"")*+)"[ \u00a0]*|("[^"\n{gap}]*"[^\n{gap}]*|[^" \n{gap}][^\n{gap}]*|))({gap}|\n|\Z)'
    )
    cells = []
    while match := cell.match(text, start):
        cells.append(match[2] if match[1] is None else match[1].replace('""', '"'))
        start = match.end()
        if match[3] != delimiter:
            return cells, start
    raise InputError('A cell opens with a quotation mark (") that is not closed at its end.', place)


def _find_delimiter(sample: str, columns: Sequence[Column], headerless: bool, whole_lines: bool) -> str:
    grids = [_sample(sample, delimiter) for delimiter in DELIMITERS]
    merits = {}
    for grid in grids:
        header = find_header(grid, columns, headerless=headerless)
        if whole_lines and grid.delimiter != "\t" and len(header.found) < 2:
            continue
        is_whole = header.index is not None and len(grid.rows[header.index]) == 1
        fit = _regularity(grid.rows[header.index or 0 :], has_header=header.index is not None)
        if not headerless and _is_one_column_of_numbers(grid):
            fit = 0
        merits[grid.delimiter or ""] = (header.merit, fit, is_whole)
    best = max(merits, key=merits.__getitem__)
    # Nothing splits the header, so the table has one column; commas in it are part of the text.
    return best if merits[best][1] else "\t"


def _sample(text: str, delimiter: str) -> Grid:
    grid = Grid([], [], delimiter=delimiter)
    try:
        for number, row in islice(_records(text, delimiter, ""), _SAMPLE_ROWS):
            grid.rows.append(row)
            grid.numbers.append(number)
    except InputError:
        pass  # The sample may end inside a quoted cell. A real fault is reported when the whole text is read.
    return grid


def _regularity(rows: list[list[str]], *, has_header: bool) -> int:
    """How many rows are as wide as the header, less those with quotes that the split has left dangling."""
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return 0
    width = len(rows[0]) if has_header else widths.most_common(1)[0][0]
    dangling = sum(any(cell.count('"') % 2 for cell in row) for row in rows if len(row) == width)
    return 2 * widths[width] - dangling


def _is_one_column_of_numbers(grid: Grid) -> bool:
    if grid.delimiter != "," or len(grid.rows) < 2 or len(grid.rows[0]) > 1:
        return False
    return all(_DECIMAL_COMMA.fullmatch(",".join(row)) for row in grid.rows[1:])
