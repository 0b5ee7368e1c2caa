"""A study's table of segments, which its risk models share, and the plain form in which it is stored."""

import csv
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from pydantic import Field

from riskengine.documents import Document
from riskengine.errors import InputError
from riskengine.formats.quantities import PackedColumns
from riskengine.formats.segments import ID, Segments, read_segments
from riskengine.formats.tables import Problems, Table, write_csv
from riskengine.formats.tables.columns import column_letters, fold
from riskengine.formats.tables.numbers import readings
from riskengine.formats.tables.problems import quoted
from riskengine.formats.tables.writing import unguard

MAX_COLUMNS = 200


class SegmentTable(Document):
    # As one text, 100,000 segments take a tenth of the memory that lists of cells would.
    csv: str = Field(description="Separated by commas, with a header row and decimal points.")

    @cached_property
    def segments(self) -> Segments:
        return read_segments(self.csv, name="Segments", delimiter=",", decimal=".", header_row=1)


@dataclass(frozen=True)
class SegmentLines:
    """A stored table, split into lines but not yet into cells."""

    header: list[str]
    lines: list[str]

    @classmethod
    def of(cls, text: str) -> Self:
        first, *lines = text.rstrip("\r\n").split("\r\n")
        return cls(split_lines([first])[0], lines)

    @property
    def id_index(self) -> int:
        return Table("Segments", tuple(self.header), [], []).find(ID) or 0

    def ids(self) -> list[str]:
        index = self.id_index
        return [unguard(row[index]) for row in csv.reader(self.lines)]

    def lengths_km(self, ids: Iterable[str]) -> dict[str, float]:
        """The lengths of those of these segments that have one."""
        wanted = set(ids)
        lines = [line for line, each in zip(self.lines, self.ids(), strict=True) if each in wanted]
        return SegmentTable(csv=self.text(lines)).segments.known_lengths_km() if lines else {}

    def text(self, lines: Iterable[str]) -> str:
        return "\r\n".join([join_cells(self.header), *lines, ""])


def split_lines(lines: Iterable[str]) -> list[list[str]]:
    return [list(map(unguard, row)) for row in csv.reader(lines)]


def join_cells(cells: Sequence[str]) -> str:
    return "".join(write_csv(cells, [])).removesuffix("\r\n")


def plain_csv(segments: Segments) -> str:
    """The table with decimal points, a line for each segment, a heading for each column, and ids."""
    table, problems = segments.table, Problems()
    id_index, packed = table.find(ID), PackedColumns(table)
    header, columns = ([ID.name], [list(segments.ids)]) if id_index is None else ([], [])
    for index, heading in enumerate(table.header):
        cells = packed.cells(index)
        if heading or any(cells):
            header.append(" ".join(heading.split()) or f"Column {column_letters(index)}")
            if index != id_index and packed.plain_numbers(index) is None:
                cells = _with_decimal_points(table, index, cells, problems)
            columns.append([" ".join(cell.split()) if "\n" in cell or "\r" in cell else cell for cell in cells])
    problems.raise_any()
    check_header(header, table.place())
    return "".join(write_csv(header, zip(*columns, strict=True)))


def check_header(header: Sequence[str], place: str = "") -> None:
    if len(header) > MAX_COLUMNS:
        raise InputError(f"A table of segments can have {MAX_COLUMNS} columns at most, not {len(header):,}.", place)
    seen = set()
    for heading in header:
        if fold(heading) in seen:
            raise InputError(f"Two columns are headed {quoted(heading)}. Rename or delete one.", place)
        seen.add(fold(heading))


def _with_decimal_points(table: Table, index: int, cells: list[str], problems: Problems) -> list[str]:
    """Text stays as it is, and so does a number that needs no change, such as 72% or 1.50."""
    both = {cell: readings(cell) for cell in set(cells)}
    words = {cell for cell, found in both.items() if found == (None, None)}
    if not any("," in cell or "." in cell for cell in both.keys() - words):
        return cells
    numbers = table.numbers(index, missing=words, problems=problems)
    return [
        cell if number is None or ("," not in cell and number == both[cell][0]) else f"{number:.15g}"
        for cell, number in zip(cells, numbers, strict=True)
    ]
