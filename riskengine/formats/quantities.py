"""Columns of measurements whose heading gives the unit, such as "Wall (in)" or "pressure_bar"."""

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from riskengine.arrays import Floats
from riskengine.errors import InputError
from riskengine.formats.tables import Column, Problems, Table
from riskengine.formats.tables.problems import quoted

PSI = 0.006894757293168361
MILLIMETRES = {"mm": 1.0, "cm": 10.0, "in": 25.4, "inch": 25.4, "inches": 25.4}
KILOMETRES = {"km": 1.0, "m": 0.001, "mi": 1.609344, "miles": 1.609344, "ft": 0.0003048}
GAUGE_MEGAPASCALS = {"mpa": 1.0, "mpag": 1.0, "kpa": 0.001, "bar": 0.1, "barg": 0.1, "psi": PSI, "psig": PSI}
MEGAPASCALS = {"mpa": 1.0, "n/mm2": 1.0, "psi": PSI, "ksi": 1000 * PSI}
JOULES = {"j": 1.0, "joules": 1.0, "ft_lbf": 1.3558179483, "ft_lb": 1.3558179483}
NO_UNIT = {"": 1.0}
AGREEMENT = 0.02  # between two columns that state the same thing, each rounded

_BLOCK_ROWS = 256
_DIGITS_AND_POINTS = re.compile(r"[0-9.\n]+")
_PROVES_DECIMAL_POINT = re.compile(r"\.(?:\d{1,2}|\d{4,})$|^0\.", re.MULTILINE)


class PackedColumns:
    """A table's columns, each as one string.

    The cells of a long table lie scattered in memory, so that walking down a column misses the processor's cache at
    every row. Packing takes one pass along the rows, and keeps the time in proportion to the table's length.
    """

    def __init__(self, table: Table) -> None:
        self.table = table
        blocks = (table.rows[start : start + _BLOCK_ROWS] for start in range(0, len(table.rows), _BLOCK_ROWS))
        pieces = [list(map("\n".join, zip(*block, strict=True))) for block in blocks]
        self._texts = list(map("\n".join, zip(*pieces, strict=True)))

    def cells(self, index: int) -> list[str]:
        cells = self._texts[index].split("\n")
        return cells if len(cells) == len(self.table.rows) else list(map(str, self.table.cells(index)))

    def plain_numbers(self, index: int) -> Floats | None:
        """The column if it is all plain numbers that can be read in only one way; otherwise ask `Table.numbers`."""
        text = self._texts[index]
        certain = "." not in text or (self.table.decimal != "," and _PROVES_DECIMAL_POINT.search(text))
        if certain and _DIGITS_AND_POINTS.fullmatch(text):
            with suppress(ValueError):
                values = np.array(self.cells(index), dtype=float)
                return values if np.isfinite(values).all() else None
        return None


@dataclass(frozen=True)
class Quantity:
    """A heading is one of `names` followed by one of `units`, whose factor converts to the first unit."""

    names: Sequence[str]
    units: Mapping[str, float]
    zero_allowed: bool = False

    @property
    def heading(self) -> str:
        return next(iter(self._headings))

    @property
    def column(self) -> Column:
        """For the search for the header."""
        return Column(self.heading, tuple(self._headings))

    def found_in(self, table: Table) -> dict[int, float]:
        """The factor of each column that holds the quantity, by the column's index."""
        return {index: factor for name, factor in self._headings.items() if (index := table.find(name)) is not None}

    def read(self, columns: PackedColumns, problems: Problems, *, missing: Collection[str] = ()) -> Floats:
        """A value per row, NaN where there is none. Columns in different units may complement each other."""
        table = columns.table
        merged = np.full(len(table.rows), np.nan)
        for index, factor in self.found_in(table).items():
            if (values := columns.plain_numbers(index)) is None:
                values = np.array(table.numbers(index, missing=missing, problems=problems), dtype=float)
            values = values * factor
            least = "zero or more" if self.zero_allowed else "above zero"
            for row in np.flatnonzero(values < 0 if self.zero_allowed else values <= 0).tolist():
                problems.add(f"The value must be {least}, not {table.rows[row][index]}.", table.place(row, index))
            for row in disagreements(merged, values):
                problems.add(f"Another column gives a different {self.heading}.", table.place(row, index))
            merged = np.where(np.isnan(merged), values, merged)
        return merged

    def without_unit(self, table: Table) -> InputError | None:
        """The error to raise if the only such column does not give its unit."""
        for name in () if self.found_in(table) else self.names:
            if (index := table.find(name)) is not None:
                cause = f"The heading must give the unit, as in {self.heading}. Units: {', '.join(self.units)}."
                return InputError(cause, table.place(None, index))
        return None

    @property
    def _headings(self) -> dict[str, float]:
        return {f"{name}_{unit}".rstrip("_"): factor for name in self.names for unit, factor in self.units.items()}


def disagreements(first: Floats, second: Floats) -> list[int]:
    return np.flatnonzero(np.abs(first - second) > AGREEMENT * np.abs(first)).tolist()


def no_column(table: Table, *choices: Quantity) -> InputError:
    for quantity in choices:
        if error := quantity.without_unit(table):
            return error
    wanted = " or ".join(quoted(quantity.heading) for quantity in choices)
    present = ", ".join(quoted(heading, 30) for heading in table.header[:15] if heading)
    return InputError(f"There is no column {wanted}. The header has {present}.", table.place())
