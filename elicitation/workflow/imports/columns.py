"""Matching the columns that an importer expects to those of the user's table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from elicitation.workflow.imports.importer import Choices, Expected
from riskengine.errors import InputError
from riskengine.formats.tables import Problems, Table
from riskengine.formats.tables.columns import column_letters, fold
from riskengine.formats.tables.problems import quoted


@dataclass(frozen=True)
class Match:
    """Where an expected column is read from. `unit` is empty where the heading gives it."""

    expected: Expected
    guess: int | None
    index: int | None
    unit: str = ""

    @property
    def choice(self) -> str:
        return f"column:{self.expected.column.name}"

    @property
    def unit_choice(self) -> str:
        return f"unit:{self.expected.column.name}"


def match_columns(table: Table, expected: Sequence[Expected], choices: Choices, problems: Problems) -> list[Match]:
    """The choice `column:NAME` holds a column's letters or heading, or nothing for none. `unit:NAME` holds a unit."""
    headings = [fold(heading) for heading in table.header]
    matches = []
    for each in expected:
        guess = next((headings.index(key) for key in each.column.keys if key in headings), None)
        match = Match(each, guess, guess)
        with problems.collect(table.place()):
            if match.choice in choices:
                match = replace(match, index=_index(table, choices[match.choice]))
            if (unit := choices.get(match.unit_choice, "")) and unit not in each.units:
                raise InputError(f"{quoted(unit)} is not a unit of “{each.label}”.")
            match = replace(match, unit=unit)
        matches.append(match)
    # A column that the user has put to one use is no longer a guess for another.
    chosen = {match.index for match in matches if match.choice in choices}
    return [replace(m, guess=None, index=None) if m.choice not in choices and m.guess in chosen else m for m in matches]


def with_matched_headings(table: Table, matches: Sequence[Match], choices: Choices) -> Table:
    """The table headed so that a reader finds each expected column where the user says it is."""
    header, problems = list(table.header), Problems()
    corrected = [match for match in matches if match.choice in choices or match.unit]
    for match in corrected:
        for index, heading in enumerate(table.header):
            if fold(heading) in match.expected.column.keys:
                header[index] = f"{heading} (not read)"
    uses: dict[int, Expected] = {}
    for match in matches:
        expected = match.expected
        if match.index is None:
            if expected.column.required:
                problems.add(f"No column was found for “{expected.label}”. Say which one holds it.", table.place())
        elif match in corrected:
            with problems.collect(table.place(None, match.index)):
                if (other := uses.setdefault(match.index, expected)) is not expected:
                    raise InputError(f"One column cannot be both “{other.label}” and “{expected.label}”.")
                header[match.index] = _heading(match, table.header[match.index])
    problems.raise_any()
    return replace(table, header=tuple(header))


def _heading(match: Match, own: str) -> str:
    expected = match.expected
    if match.unit:
        return expected.units[match.unit]
    if fold(own) in expected.column.keys:
        return own
    if expected.units:
        raise InputError(f"Say which unit “{expected.label}” is in: {', '.join(expected.units)}.")
    return expected.column.name


def _index(table: Table, column: str) -> int | None:
    if not column:
        return None
    letters = [column_letters(index) for index in range(len(table.header))]
    if (index := letters.index(column) if column in letters else table.find(column)) is None:
        raise InputError(f"There is no column {quoted(column)}.")
    return index
