"""The wording of each column, from headers of one, two or three rows."""

import re
from collections import Counter
from dataclasses import dataclass

from riskengine.formats.tables import Table
from riskengine.formats.tables.columns import fold

_GRID_ROW = re.compile(r"(?P<stem>.*?)(?:^|\s)\[(?P<item>.+)\]", re.DOTALL)
_QUALTRICS_WORDINGS = {"startdate", "enddate", "responseid", "responsetype", "finished", "recipientemail"}
_SURVEYMONKEY_FILLERS = ("", "response", "openendedresponse")


@dataclass(frozen=True)
class Heading:
    """`text` is what the file calls the column. `label` is the question, or the item of a grid under `stem`."""

    text: str
    label: str
    stem: str = ""
    is_free_text: bool = False


@dataclass(frozen=True)
class Headings:
    rows: int
    columns: list[Heading]


def single_row(table: Table) -> Headings:
    return Headings(1, [Heading(text, text) for text in table.header])


def bracketed(table: Table) -> Headings:
    """Grids are headed "stem [item]"."""
    grids = [(text, _GRID_ROW.fullmatch(text)) for text in table.header]
    return Headings(1, [Heading(text, m["item"], m["stem"].strip()) if m else Heading(text, text) for text, m in grids])


def qualtrics(table: Table) -> Headings:
    """Names, then wordings as "stem - item", then import ids. People often delete one of these rows."""
    ids = next((at for at, row in enumerate(table.rows[:2]) if any('"ImportId"' in cell for cell in row)), None)
    has_wordings = ids == 1 or any(fold(cell) in _QUALTRICS_WORDINGS for row in table.rows[:1] for cell in row)
    wordings = table.rows[0] if has_wordings else table.header
    wordings = [wording.replace(" – ", " - ").replace(" — ", " - ") for wording in wordings]
    stems = Counter(wording.partition(" - ")[0] for wording in wordings if " - " in wording)
    columns = []
    for text, wording in zip(table.header, wordings, strict=True):
        stem, _, item = wording.partition(" - ")
        is_free_text = text.endswith("_TEXT")
        columns.append(
            Heading(text, item, stem, is_free_text)
            if item and stems[stem] > 1
            else Heading(text, wording or text, "", is_free_text)
        )
    return Headings(1 + has_wordings + (ids is not None), columns)


def surveymonkey(table: Table) -> Headings:
    """A stem stands above the first column of its grid only, with the items in a second row."""
    if not table.rows or (table.rows[0][0] not in ("", "Open-Ended Response", "Response") and all(table.header)):
        return single_row(table)
    columns, stem = [], ""
    for upper, lower in zip(table.header, table.rows[0], strict=True):
        stem = upper or stem
        columns.append(
            Heading(upper, upper or stem) if fold(lower) in _SURVEYMONKEY_FILLERS else Heading(lower, lower, stem)
        )
    return Headings(2, columns)
