"""On paper, a note that many rows share is said once, under the table."""

from collections import Counter
from dataclasses import replace
from itertools import islice

from elicitation.reports.exhibits import Table

MARKS = ("*", "†", "‡", "§")
_SHORT_NOTE = 30


def with_footnotes(table: Table, most_rows: int) -> Table:
    if table.header[-1] != "Note":
        return table
    rows = list(islice(table.rows(), most_rows))
    notes = Counter(row[-1] for row in rows if len(str(row[-1])) > _SHORT_NOTE)
    marks = dict(zip((note for note, count in notes.items() if count > 1), MARKS, strict=False))
    return replace(
        table,
        rows=lambda: ([*row[:-1], marks.get(row[-1], row[-1])] for row in rows),
        note=" ".join([table.note, *(f"{mark} {note}" for note, mark in marks.items())]).strip(),
    )
