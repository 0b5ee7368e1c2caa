"""A table of pipeline segments: ids, positions, pipe data, modifiers and indicator values."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from riskengine.arrays import Floats
from riskengine.damage import MODIFIERS, Modifier, Pipes
from riskengine.damage.pipes import PipeError, yield_strength
from riskengine.errors import InputError
from riskengine.formats import quantities
from riskengine.formats.quantities import PackedColumns, Quantity, disagreements, no_column
from riskengine.formats.tables import Column, Problems, Table, read_table
from riskengine.formats.tables.numbers import readings
from riskengine.formats.tables.problems import quoted

if TYPE_CHECKING:
    from riskengine.synthetic import Hierarchy, SubIndicator

__all__ = ["Segments", "read_segments"]

ID = Column("id", ("segment id", "segment", "section", "pipe id", "pipeline", "name"))
GRADE = Column("grade", ("steel grade", "pipe grade", "material grade"))
START = Quantity(("start", "from"), quantities.KILOMETRES, zero_allowed=True)
END = Quantity(("end", "to"), quantities.KILOMETRES)
LENGTH = Quantity(("length",), quantities.KILOMETRES)
DIAMETER = Quantity(("diameter", "outside_diameter", "outer_diameter", "od"), quantities.MILLIMETRES)
WALL = Quantity(("wall", "wall_thickness", "thickness", "wt"), quantities.MILLIMETRES)
SMYS = Quantity(("smys", "yield_strength", "yield"), quantities.MEGAPASCALS)
DESIGN_FACTOR = Quantity(("design_factor",), quantities.NO_UNIT)
PRESSURE = Quantity(("pressure", "operating_pressure", "maop", "mop"), quantities.GAUGE_MEGAPASCALS)
CHARPY = Quantity(("charpy_two_thirds", "charpy_2/3", "charpy_2/3_size"), quantities.JOULES)
FULL_CHARPY = Quantity(("charpy_full_size", "charpy_full"), quantities.JOULES)
QUANTITIES = (START, END, LENGTH, DIAMETER, WALL, SMYS, DESIGN_FACTOR, PRESSURE, CHARPY, FULL_CHARPY)
TOTALS = {"total", "totals", "sum", "grand total"}
FACTORS = {name: Quantity((f"{name}_factor", f"{name}_modifier"), quantities.NO_UNIT) for name in MODIFIERS}


@dataclass(frozen=True, eq=False)
class Segments:
    """Each method reads only the columns that it needs, so one table can serve every model."""

    table: Table
    ids: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def has_pipe_data(self) -> bool:
        return bool(DIAMETER.found_in(self.table) or WALL.found_in(self.table))

    @property
    def lacks_all_pipe_data(self) -> bool:
        """Not even under a heading that forgets its unit, which deserves its own error."""
        return not (self.has_pipe_data or DIAMETER.without_unit(self.table) or WALL.without_unit(self.table))

    def positions_km(self) -> tuple[Floats, Floats] | None:
        """Each segment's start and end, or None if the table gives neither."""
        if not (START.found_in(self.table) or END.found_in(self.table)):
            if error := START.without_unit(self.table):
                raise error
            return None
        start, end = self._complete((START,), (END,))
        problems = Problems()
        for row in np.flatnonzero(end <= start).tolist():
            problems.add("The segment must end after it starts.", self.table.place(row))
        problems.raise_any()
        return start, end

    def lengths_km(self) -> Floats | None:
        if positions := self.positions_km():
            return positions[1] - positions[0]
        return self._complete((LENGTH,))[0] if LENGTH.found_in(self.table) else None

    def known_lengths_km(self) -> dict[str, float]:
        """By id, the lengths of those segments that have one."""
        start, end, length = (each.read(self._columns, Problems()) for each in (START, END, LENGTH))
        lengths = np.where(np.isnan(end - start), length, end - start).tolist()
        return {each: length for each, length in zip(self.ids, lengths, strict=True) if length > 0}

    def check_measurements(self) -> None:
        """Refuse what is wrong for every method. Cells may be empty, so that a table can be filled in by stages."""
        problems = Problems()
        start, end, *_ = (each.read(self._columns, problems) for each in (*QUANTITIES, *FACTORS.values()))
        for row in np.flatnonzero(end <= start).tolist():
            problems.add("The segment must end after it starts.", self.table.place(row))
        problems.raise_any()

    def overlaps(self) -> list[tuple[str, str]]:
        """Pairs of ids that share a stretch. That is a mistake unless the table holds several lines."""
        if not (positions := self.positions_km()):
            return []
        order = np.argsort(positions[0], kind="stable")
        clashes = np.flatnonzero(positions[0][order[1:]] < positions[1][order[:-1]] - 1e-9)
        return [(self.ids[order[each]], self.ids[order[each + 1]]) for each in clashes]

    def pipes(self) -> Pipes:
        """The pipe data in mm, MPa and J, whatever units the headings give."""
        problems, smys = Problems(), np.empty(0)
        with problems.collect():
            columns = self._complete((DIAMETER,), (WALL,), (DESIGN_FACTOR, PRESSURE), (CHARPY, FULL_CHARPY))
        with problems.collect():
            smys = self._yield_strengths()
        problems.raise_any()

        diameter, wall, stated, pressure, charpy, full_charpy = columns
        with np.errstate(over="ignore"):
            factor = pressure * diameter / (2 * wall * smys)
        for row in disagreements(stated, factor):
            cause = f"The pressure gives a design factor of {factor[row]:.3g}, not {stated[row]:g}. Leave one empty."
            problems.add(cause, self.table.place(row))
        for row in disagreements(charpy, full_charpy * 2 / 3):
            problems.add("The two Charpy energies disagree. Leave one empty.", self.table.place(row))
        problems.raise_any()
        with self.located():
            return Pipes.of(
                ids=self.ids,
                diameter_mm=diameter,
                wall_mm=wall,
                smys_mpa=smys,
                design_factor=np.where(np.isnan(stated), factor, stated),
                charpy_two_thirds_j=np.where(np.isnan(charpy), full_charpy * 2 / 3, charpy),
            )

    def modifiers(self) -> list[Modifier]:
        """Factors from columns such as `cover_factor`, with the column as their source. An empty cell is 1."""
        problems = Problems()
        found = [
            Modifier(
                name, np.nan_to_num(factor.read(self._columns, problems), nan=1), self.table.place(None, min(columns))
            )
            for name, factor in FACTORS.items()
            if (columns := factor.found_in(self.table))
        ]
        problems.raise_any()
        return found

    def indicator_values(self, hierarchy: "Hierarchy") -> dict[str, list[str | float]]:
        """The values for `riskengine.synthetic.evaluate`, from columns headed by a sub-indicator's key or label."""
        problems = Problems()
        values: dict[str, list[str | float]] = {}
        for sub in hierarchy.sub_indicators:
            index = self.table.find(column_of(sub))
            if index is None:
                problems.add(f"There is no column {quoted(sub.key)} for {sub.label}.", self.table.place())
            else:
                values[sub.key] = self._values(index, problems)
        problems.raise_any()
        return values

    @contextmanager
    def located(self) -> Iterator[None]:
        """Add the file and row to an error that the damage model raises about a pipe."""
        try:
            yield
        except PipeError as error:
            raise InputError(error.cause, f"{self.table.place(error.position)}, {error.place}") from None

    @cached_property
    def _columns(self) -> PackedColumns:
        return PackedColumns(self.table)

    def _values(self, index: int, problems: Problems) -> list[str | float]:
        """Numbers follow the table's decimal mark, and everything else stays text."""
        if (plain := self._columns.plain_numbers(index)) is not None:
            return plain.tolist()
        cells = self._columns.cells(index)
        distinct = {cell: cell for cell in cells}
        words = {cell for cell in distinct if readings(cell) == (None, None)}
        if len(words) == len(distinct):
            return [distinct[cell] for cell in cells]  # one copy of each condition's label
        numbers = self.table.numbers(index, missing=words, problems=problems)
        return [cell if number is None else number for cell, number in zip(cells, numbers, strict=True)]

    def _complete(self, *needs: tuple[Quantity, ...]) -> list[Floats]:
        """The values of every quantity named. Each row must have one from each group of alternatives."""
        problems, columns = Problems(), []
        for choices in needs:
            columns += [quantity.read(self._columns, problems) for quantity in choices]
            if indices := [index for quantity in choices for index in quantity.found_in(self.table)]:
                self._report_empty(np.isnan(columns[-len(choices) :]).all(axis=0), indices, problems)
            else:
                error = no_column(self.table, *choices)
                problems.add(error.cause, error.place)
        problems.raise_any()
        return columns

    def _report_empty(self, unread: ArrayLike, indices: list[int], problems: Problems) -> None:
        for row in np.flatnonzero(unread).tolist():
            if not any(self.table.rows[row][index] for index in indices):
                problems.add("The cell is empty.", self.table.place(row, indices[0]))

    def _yield_strengths(self) -> Floats:
        """A stated yield strength wins, so it can stand in for a grade that is unknown."""
        if (index := self.table.find(GRADE)) is None:
            if not (SMYS.found_in(self.table) or SMYS.without_unit(self.table)):
                raise no_column(self.table, Quantity((GRADE.name,), quantities.NO_UNIT), SMYS)
            return self._complete((SMYS,))[0]
        problems = Problems()
        stated, grades = SMYS.read(self._columns, problems), self._columns.cells(index)
        known, causes = {}, {"": "The cell is empty."}
        for grade in set(grades) - {""}:
            try:
                known[grade] = yield_strength(grade)
            except InputError as error:
                causes[grade] = error.cause
        by_grade = np.array([known.get(grade, np.nan) for grade in grades])
        for row in np.flatnonzero(np.isnan(stated) & np.isnan(by_grade)).tolist():
            problems.add(causes[grades[row]], self.table.place(row, index))
        for row in disagreements(by_grade, stated):
            cause = f"The grade means {by_grade[row]:g} MPa, but the row states {stated[row]:.4g}. Leave one empty."
            problems.add(cause, self.table.place(row, index))
        problems.raise_any()
        return np.where(np.isnan(stated), by_grade, stated)


def column_of(sub: "SubIndicator") -> Column:
    return Column(sub.key, (sub.label, f"{sub.key} {sub.unit}", f"{sub.label} {sub.unit}"))


def read_segments(content: bytes | str, *, name: str, **options: Any) -> Segments:
    """Read a file's bytes or pasted text. `options` are those of `read_table`."""
    columns = [ID, GRADE, *(each.column for each in QUANTITIES)]
    return segments_in(read_table(content, name=name, columns=columns, **options))


def segments_in(table: Table) -> Segments:
    if not table.rows:
        raise InputError("There are no segments under the header.", table.place())
    if (index := table.find(ID)) is None:
        numbered = tuple(map(str, range(1, len(table.rows) + 1)))
        return Segments(table, numbered, (*table.notes, 'There is no column "id", so segments are numbered from 1.'))
    ids, problems = tuple(map(str, table.cells(index))), Problems()
    first_rows: dict[str, int] = {}
    for row, each in enumerate(ids):
        if not each:
            problems.add("The segment has no id.", table.place(row, index))
        elif (first := first_rows.setdefault(each, row)) != row:
            problems.add(f"Row {table.row_numbers[first]} has the id {quoted(each)} too.", table.place(row, index))
    problems.raise_any()
    if ids[-1].casefold().rstrip(":") in TOTALS:
        doubt = f"Row {table.row_numbers[-1]}, {quoted(ids[-1])}, was read as a segment. Delete it if it is a sum."
        return Segments(table, ids, (*table.notes, doubt))
    return Segments(table, ids, table.notes)
