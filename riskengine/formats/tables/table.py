"""A table of text, and the reading of its columns."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from riskengine.errors import InputError
from riskengine.formats.tables.columns import Column, column_letters, fold
from riskengine.formats.tables.numbers import MARKS, StoredNumber, marks_shown, readings
from riskengine.formats.tables.problems import AmbiguityError, Problems, quoted, shortened
from riskengine.texts import plain

# Where the decimal mark is a comma, spreadsheets separate cells by semicolons.
_USUAL_MARK = {",": ".", ";": ","}
_EVIDENCE_ROWS = 2_000


@dataclass(frozen=True)
class Table:
    """Trimmed text under a header. Every row is as wide as the header, and none is empty.

    `row_numbers` are those a spreadsheet shows. `notes` tell the user what was guessed or skipped.
    """

    name: str
    header: tuple[str, ...]
    rows: Sequence[Sequence[str]] = field(repr=False)
    row_numbers: Sequence[int] = field(repr=False)
    header_row: int | None = None
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    notes: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()  # those among which `sheet` was chosen

    def find(self, column: Column | str) -> int | None:
        """The index of a column, whatever its case, spacing and punctuation. A repeated heading is refused."""
        for key in column.keys if isinstance(column, Column) else [fold(column)]:
            found = self._indices.get(key, [])
            if len(found) > 1:
                letters = " and ".join(map(column_letters, found[:2]))
                cause = f"Columns {letters} are both headed {quoted(self.header[found[0]])}. Rename or delete one."
                raise InputError(cause, self.place())
            if found:
                return found[0]
        return None

    def place(self, row_index: int | None = None, column_index: int | None = None) -> str:
        """Where a cell, row or column is, as in "answers.csv, row 4, column Poverty"."""
        parts = [self.name]
        if self.sheet is not None:
            parts.append(f"sheet {shortened(self.sheet)}")
        if row_index is not None:
            parts.append(f"row {self.row_numbers[row_index]}")
        if column_index is not None:
            parts.append(f"column {shortened(self.header[column_index]) or column_letters(column_index)}")
        return ", ".join(parts)

    def cells(self, column_index: int) -> list[str]:
        return [row[column_index] for row in self.rows]

    def numbers(
        self, column_index: int, *, missing: Collection[str] = (), problems: Problems | None = None
    ) -> list[float | None]:
        """A column's numbers, with None for an empty cell or one of the `missing` words.

        A cell such as 1,234 follows the decimal mark shown by its column, or else by the rest of the table.
        Bad cells are raised together or, given `problems`, added to them and read as None.
        """
        cells = self.cells(column_index)
        blanks = {"", *(word.casefold() for word in missing)}
        texts = {cell for cell in cells if not isinstance(cell, StoredNumber)}
        values, faults = self._values({text for text in texts if plain(text) not in blanks})
        if faults:
            found = Problems() if problems is None else problems
            self._report(column_index, faults, found)
            if problems is None:
                found.raise_any()
        return [float(cell) if isinstance(cell, StoredNumber) else values.get(cell) for cell in cells]

    def _values(self, texts: set[str]) -> tuple[dict[str, float], set[str]]:
        both = {text: readings(text) for text in texts}
        shown = marks_shown(both.values())
        values, settled = {}, {}
        for text, (point, comma) in both.items():
            if self.decimal:
                value = point if self.decimal == "." else comma
            elif point is None or comma is None or point == comma:
                value = comma if point is None else point
            else:
                if (written := "." if "." in text else ",") not in settled:
                    settled[written] = self._mark_for(written, shown)
                value = {".": point, ",": comma}.get(settled[written])
            if value is not None:
                values[text] = value
        return values, texts - values.keys()

    def _mark_for(self, written: str, shown_by_column: set[str]) -> str:
        """The decimal mark, or nothing if it cannot be told, for a cell whose only separator is `written`."""
        if shown := shown_by_column or self._marks_shown:
            return next(iter(shown)) if len(shown) == 1 else ""
        return written if written == _USUAL_MARK.get(self.delimiter or "") else ""

    def _report(self, column_index: int, faults: set[str], problems: Problems) -> None:
        asked = False
        for row_index, cell in enumerate(self.cells(column_index)):
            if cell not in faults or isinstance(cell, StoredNumber):
                continue
            place, (point, comma) = self.place(row_index, column_index), readings(cell)
            if point is None and comma is None:
                problems.add(f"{quoted(cell)} is not a number.", place)
            elif self.decimal:
                problems.add(f'{quoted(cell)} is not a number when the decimal mark is "{self.decimal}".', place)
            elif not asked:
                asked = True
                cause = (
                    f"{quoted(cell)} could be {point:g} or {comma:g}. Say which decimal mark the table uses, "
                    "or write the number without a thousands separator and with other than three decimals."
                )
                with problems.collect():
                    raise AmbiguityError(cause, place, "decimal", MARKS)

    @cached_property
    def _marks_shown(self) -> set[str]:
        shown: set[str] = set()
        for column in zip(*self.rows[:_EVIDENCE_ROWS], strict=True):
            both = [readings(cell) for cell in set(column) if cell and not isinstance(cell, StoredNumber)]
            if (None, None) not in both:
                shown |= marks_shown(both)
        # Labels such as 1.1 and 1.2 look like decimals, so they do not outvote a semicolon.
        return {".", ","} if shown == {"."} and self.delimiter == ";" and not self._has_true_decimals() else shown

    def _has_true_decimals(self) -> bool:
        """Whether some cell, such as 0.72 or 914.4, is too unlike a section number to be one."""
        cells = (cell for row in self.rows[:_EVIDENCE_ROWS] for cell in row if "." in cell)
        return any(comma is None and point is not None and not 1 <= point < 20 for point, comma in map(readings, cells))

    @cached_property
    def _indices(self) -> dict[str, list[int]]:
        indices: dict[str, list[int]] = {}
        for index, heading in enumerate(self.header):
            indices.setdefault(fold(heading), []).append(index)
        return indices
