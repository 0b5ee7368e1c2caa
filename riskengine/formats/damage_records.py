"""An operator's records of gouges and dents, a defect a row."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from riskengine.damage import DamageRecord
from riskengine.errors import InputError
from riskengine.formats.quantities import MILLIMETRES, PackedColumns, Quantity, no_column
from riskengine.formats.tables import Column, Problems, Table, read_table
from riskengine.formats.tables.problems import quoted

__all__ = ["DamageRecords", "read_damage_records"]

SIZES = [Quantity((name,), MILLIMETRES, zero_allowed=True) for name in ("gouge_length", "gouge_depth", "dent_depth")]
CAUSE = Column("cause", ("origin", "category"))
KIND = Column("type", ("defect type", "damage type", "kind"))
UNMEASURED = ("-", "–", "?", "n/a", "na", "none", "unknown", "not recorded", "not measured")
INTERFERENCE = re.compile(r"interference|(third|3rd)[\s_-]?party|excavat|digg|plough|farming", re.IGNORECASE)
OTHER_CAUSE = re.compile(r"construction|\bmill\b|manufactur|corrosion|ground\smovement|weld|^other$", re.IGNORECASE)
NEGATION = re.compile(r"\b(not|non|no)\b", re.IGNORECASE)
COATING = re.compile(r"coating|wrap", re.IGNORECASE)
SUMMARY = re.compile(r"(grand )?totals?|sum|mean|average", re.IGNORECASE)
STEEL = re.compile(r"gouge|\bdent", re.IGNORECASE)


@dataclass(frozen=True)
class DamageRecords:
    records: tuple[DamageRecord, ...]
    notes: tuple[str, ...]


def read_damage_records(content: bytes | str, *, name: str, **options: Any) -> DamageRecords:
    """Read the records as they stand; `fit_records` filters them. `options` are those of `read_table`."""
    columns = [CAUSE, KIND, *(size.column for size in SIZES)]
    return damage_records_in(read_table(content, name=name, columns=columns, **options))


def damage_records_in(table: Table) -> DamageRecords:
    for size in SIZES:
        if error := size.without_unit(table):
            raise error
    if not any(size.found_in(table) for size in SIZES[1:]):
        raise no_column(table, *SIZES[1:])
    if not table.rows:
        raise InputError("There are no records under the header.", table.place())
    problems = Problems()
    for row, cells in enumerate(table.rows):
        if SUMMARY.fullmatch(next(filter(None, cells), "")):
            problems.add("This row sums up the others and would be read as a defect. Delete it.", table.place(row))
    columns = PackedColumns(table)
    sizes = [np.nan_to_num(size.read(columns, problems, missing=UNMEASURED)).tolist() for size in SIZES]
    external = _external(table, problems)
    problems.raise_any()
    kinds = [""] * len(table.rows) if (index := table.find(KIND)) is None else table.cells(index)
    records = tuple(
        DamageRecord(length or None, depth or None, dent or None, outside, _coating_only(kind))
        for length, depth, dent, outside, kind in zip(*sizes, external, kinds, strict=True)
    )
    notes = list(table.notes)
    if unexplained := len(records) if (index := table.find(CAUSE)) is None else table.cells(index).count(""):
        notes.append(f"Records that give no cause, and so count as external interference: {unexplained:,}.")
    return DamageRecords(records, tuple(notes))


def _coating_only(kind: str) -> bool:
    return bool(COATING.search(kind)) and not STEEL.search(kind)


def _external(table: Table, problems: Problems) -> list[bool]:
    """A cause that could be either is refused: keeping or dropping it would silently move the hit rate."""
    if (index := table.find(CAUSE)) is None:
        return [True] * len(table.rows)
    causes = table.cells(index)
    for row, cause in enumerate(causes):
        if cause and (NEGATION.search(cause) or bool(INTERFERENCE.search(cause)) == bool(OTHER_CAUSE.search(cause))):
            advice = 'Write "external interference" to keep the record, or "other" to leave it out.'
            problems.add(f"The cause {quoted(cause)} is not understood. {advice}", table.place(row, index))
    return [not OTHER_CAUSE.search(cause) for cause in causes]
