"""PHMSA's incident files, any other list of incidents, or a table of counts.

PHMSA's files name people and give their telephone numbers, so nothing but the columns below leaves this module.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

from riskengine.errors import InputError
from riskengine.formats.tables import Column, Problems, Table, read_table
from riskengine.formats.tables.columns import fold
from riskengine.formats.tables.problems import quoted
from riskengine.history import Incident

__all__ = ["IncidentFile", "read_incidents"]

CAUSE = Column("MAP_CAUSE", ("MAP_SEVEN_CAUSE", "MAP_EIGHT_CAUSE", "cause", "incident cause", "basic event"), True)
YEAR = Column("IYEAR", ("year", "incident year", "IDATE", "LOCAL_DATETIME", "date", "incident date"))
STATE = Column("ONSHORE_STATE_ABBREVIATION", ("LOCATION_STATE_ABBREVIATION", "ACSTATE", "ACCST", "state", "province"))
SYSTEM = Column("SYSTEM_TYPE", ("system",))
RELEASE = Column("RELEASE_TYPE", ("LRTYPE_TEXT", "release"))
REPORT = Column("REPORT_NUMBER", ("RPTID", "report id", "incident id"))
COUNT = Column(
    "count", ("counts", "incidents", "incident count", "number of incidents", "no of incidents", "frequency")
)
# In a list of incidents these could as well be a serial number or a cost.
PERHAPS_COUNT = Column("number", ("n", "total"))

NO_DATA = ("no data", "n/a", "na", "nd", "-", "–", "unknown")
TOTALS = ("total", "totals", "grand total", "all causes")
BLANK, UNLISTED = "(blank)", "(not listed)"
YEAR_IN_TEXT = re.compile(r"(?<!\d)((?:19|20)\d\d)(?:[01]\d[0-3]\d)?(?![\d:])")
YEAR_AS_THOUSANDS = re.compile(r"^([12])[,.'\s](?=\d{3}$)")


@dataclass(frozen=True)
class IncidentFile:
    incidents: tuple[Incident, ...]
    by: str  # the heading of the column that gave the causes
    notes: tuple[str, ...]


def read_incidents(content: bytes | str, *, name: str, by: str | None = None, **options: Any) -> IncidentFile:
    """Read causes from the column `by`, or else `MAP_CAUSE` or its nearest kin. `options` are those of `read_table`."""
    cause_column = CAUSE if by is None else Column(by, required=True)
    columns = [cause_column, YEAR, STATE, SYSTEM, RELEASE, REPORT, COUNT]
    table = read_table(content, name=name, columns=columns, suits=lists_reports, **options)
    file = incidents_in(table, cause_column)
    if by is None and table.find(CAUSE.name) is None:
        note = f"There is no column {CAUSE.name}, so causes come from {quoted(file.by)}."
        return replace(file, notes=(note, *file.notes))
    return file


def lists_reports(table: Table) -> bool:
    """Tells a workbook's incidents from a sheet that explains their fields, and so names the cause's column too."""
    headings = set(map(fold, table.header))
    return all(headings.intersection(column.keys) for column in (CAUSE, REPORT))


def incidents_in(table: Table, cause_column: Column = CAUSE) -> IncidentFile:
    """The table must have the column of causes."""
    if not table.rows:
        raise InputError("There are no incidents under the header.", table.place())
    index = table.find(cause_column)
    assert index is not None
    notes = list(table.notes)
    table = _without_remarks(table, index, notes)
    causes = _causes([row[index] or _total_label(row) for row in table.rows], notes)
    counts = _counts(table, causes, notes)
    details = (_text(table, column) for column in (STATE, SYSTEM, RELEASE))
    incidents = [
        Incident(*row) for row in zip(causes, counts or [1] * len(causes), _years(table), *details, strict=True)
    ]
    if unread := [cell for cell, each in zip(_text(table, YEAR), incidents, strict=True) if cell and not each.year]:
        notes.append(
            f"Dates with no year of four digits: {len(unread):,}, such as {quoted(unread[0])}. A filter on years "
            "leaves them out."
        )
    reports = Counter(filter(None, _text(table, REPORT)))
    if repeated := [report for report, count in reports.items() if count > 1]:
        notes.append(f"Report numbers that repeat: {len(repeated):,}, such as {quoted(repeated[0])}. Every row counts.")
    return IncidentFile(
        tuple(_without_totals(table, incidents, bool(counts), notes)), table.header[index], tuple(notes)
    )


def _text(table: Table, column: Column) -> list[str]:
    return [""] * len(table.rows) if (index := table.find(column)) is None else list(map(str, table.cells(index)))


def _total_label(row: Sequence[str]) -> str:
    first = next(filter(None, row), "")
    return first if first.casefold() in TOTALS else ""


def _without_remarks(table: Table, cause_index: int, notes: list[str]) -> Table:
    """Among dated records, a row with no cause, year or any other detail is a footnote or a line of units."""
    if not any(years := _years(table)):
        return table
    details = zip(
        table.cells(cause_index), years, *(_text(table, each) for each in (STATE, RELEASE, COUNT)), strict=True
    )
    wanted = [any(cells) for cells in details]
    if all(wanted):
        return table
    first = table.row_numbers[wanted.index(False)]
    notes.append(
        f"Rows skipped because they give neither a cause nor a year: {wanted.count(False):,}, from row {first}."
    )
    return replace(
        table, rows=list(compress(table.rows, wanted)), row_numbers=list(compress(table.row_numbers, wanted))
    )


def _causes(cells: list[str], notes: list[str]) -> list[str]:
    """Spellings that differ only in case or spacing are one cause, under the commonest of them."""
    usual: dict[str, str] = {"": BLANK}
    names = {}
    for cell, _ in Counter(cells).most_common():
        spaced = " ".join(cell.split())
        names[cell] = usual.setdefault(spaced.casefold(), spaced)
    if blank := cells.count(""):
        notes.append(f"Rows with an empty cell, counted as {BLANK}: {blank:,}.")
    return [names[cell] for cell in cells]


def _years(table: Table) -> list[int | None]:
    cells = _text(table, YEAR)
    found = {cell: YEAR_IN_TEXT.search(YEAR_AS_THOUSANDS.sub(r"\1", cell)) for cell in set(cells)}
    return [int(year[1]) if (year := found[cell]) else None for cell in cells]


def _counts(table: Table, causes: list[str], notes: list[str]) -> list[int | None] | None:
    """None if each row is one incident."""
    if table.find(REPORT) is not None:
        return None
    if (index := table.find(COUNT)) is None:
        if (index := table.find(PERHAPS_COUNT)) is None:
            if len(set(causes)) == len(causes) > 1:
                notes.append('Each row was taken as one incident. In a table of counts, head their column "count".')
            return None
        if len(set(causes)) < len(causes):
            notes.append(
                f'Each row was taken as one incident. If {quoted(table.header[index])} holds counts, head it "count".'
            )
            return None
    problems = Problems()
    numbers = table.numbers(index, missing=NO_DATA, problems=problems)
    for row, number in enumerate(numbers):
        if number is not None and not (0 <= number < 2**53 and number.is_integer()):
            problems.add(f"A count must be a whole number, zero or more, not {number:g}.", table.place(row, index))
    problems.raise_any()
    notes.append(f"Counts come from the column {quoted(table.header[index])}.")
    return [None if number is None else int(number) for number in numbers]


def _without_totals(table: Table, incidents: list[Incident], counted: bool, notes: list[str]) -> list[Incident]:
    """A row of totals is no cause. A single one also shows how many incidents the table leaves unlisted."""
    totals = [row for row, each in enumerate(incidents) if each.cause.casefold() in TOTALS]
    listed = [each for each in incidents if each.cause.casefold() not in TOTALS]
    if not (totals and listed):
        return incidents
    notes.append(f"Row {table.row_numbers[totals[0]]} is a total. Such rows were not counted as causes.")
    if counted and len(totals) == 1 and (total := incidents[totals[0]].count) is not None:
        known = sum(each.count or 0 for each in listed)
        if total < known:
            raise InputError(f"The total, {total}, is less than the {known} incidents listed.", table.place(totals[0]))
        if total > known:
            listed.append(Incident(UNLISTED, total - known))
    return listed
