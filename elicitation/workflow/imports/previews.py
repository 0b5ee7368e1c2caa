"""Reading a table as the user has chosen, without writing anything."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from django.db import transaction

from elicitation.models import User
from elicitation.workflow.imports.columns import Match, match_columns, with_matched_headings
from elicitation.workflow.imports.importer import Choices, Importer, Option, Reading, Sample
from riskengine.errors import InputError
from riskengine.formats.tables import AmbiguityError, Problems, Table
from riskengine.formats.tables.columns import column_letters
from riskengine.formats.tables.problems import quoted

TABLE_OPTIONS = ("sheet", "header_row", "encoding", "delimiter", "decimal")
SAMPLE_ROWS = 5
SAMPLE_COLUMNS = 8


@dataclass
class Preview:
    """As much as could be read. It can be stored only if there are no problems."""

    choices: dict[str, str]
    options: list[Option] = field(default_factory=list)
    table: Table | None = None
    matches: list[Match] = field(default_factory=list)
    reading: Reading | None = None
    problems: Problems = field(default_factory=Problems)

    @property
    def questions(self) -> list[AmbiguityError]:
        """One for each option that would settle an ambiguity."""
        asked = [problem for problem in self.problems if isinstance(problem, AmbiguityError)]
        return list({question.option: question for question in reversed(asked)}.values())

    @property
    def notes(self) -> list[str]:
        found = [*(self.table.notes if self.table else ()), *(self.reading.notes if self.reading else ())]
        return list(dict.fromkeys(found))

    @property
    def samples(self) -> Sequence[Sample]:
        if self.reading and self.reading.samples:
            return self.reading.samples
        if not (table := self.table):
            return []
        shown = {match.index: match.expected.label for match in self.matches if match.index is not None}
        if not (self.reading and shown):
            shown = dict(enumerate(table.header))
        indices = list(shown)[:SAMPLE_COLUMNS]
        rows = zip(table.row_numbers, table.rows[:SAMPLE_ROWS], strict=False)
        cells = [[number, *(row[index] for index in indices)] for number, row in rows]
        return [Sample("The first rows", ["Row", *(shown[index] for index in indices)], cells, len(table.rows))]

    def every_choice(self) -> dict[str, str]:
        """Each choice that this table takes, as it was made or guessed. A table option left to detection is empty."""
        made = {name: self.choices.get(name, "") for name in (*TABLE_OPTIONS, *(each.name for each in self.options))}
        for match in self.matches:
            made[match.choice] = "" if match.index is None else column_letters(match.index)
            if match.expected.units:
                made[match.unit_choice] = match.unit
        return made

    def says(self, summary: str) -> bool:
        """Whether it would do what an earlier preview said. The study may have changed since."""
        return self.reading is not None and self.reading.summary.split() == summary.split()

    def value(self) -> object:
        """What is to be stored. Raises the problems, if there are any."""
        self.problems.raise_any()
        assert self.reading
        return self.reading.value


def preview(importer: Importer, content: bytes, *, name: str, choices: Choices) -> Preview:
    """`choices` holds the table's options, the importer's, and corrections to the columns. The rest is guessed."""
    found = Preview(dict(choices))
    with found.problems.collect(name):
        if refusal := importer.refusal():
            raise InputError(refusal)
        _add_options(found, importer.options())
        table = found.table = importer.open(content, name=name, choices=found.choices, **_table_options(choices))
        found.matches = match_columns(table, importer.expected, choices, found.problems)
        _add_options(found, importer.corrections(table, found.choices))
        if not table.rows:
            raise InputError("There are no rows under the header.", table.place())
        if not found.problems:
            found.reading = importer.read(with_matched_headings(table, found.matches, choices), found.choices)
    return found


def store(importer: Importer, found: Preview, actor: User) -> str:
    """Store all of it or none, and say what was done."""
    value = found.value()
    with transaction.atomic():
        return importer.store(value, actor)


def _add_options(found: Preview, options: Sequence[Option]) -> None:
    found.options += options
    for option in options:
        chosen = found.choices.setdefault(option.name, option.default)
        if option.values and chosen not in option.values:
            found.choices[option.name] = option.default
            listed = ", ".join(map(quoted, list(option.values)[:20]))
            found.problems.add(f"{quoted(chosen)} is not one of the choices: {listed}.", option.name)


def _table_options(choices: Choices) -> dict[str, str | int]:
    options: dict[str, str | int] = {name: choices[name] for name in TABLE_OPTIONS if choices.get(name)}
    if row := choices.get("header_row"):
        if not (row.isdecimal() and len(row) < 8):
            raise InputError(f"The header's row must be a whole number, not {quoted(row)}.")
        options["header_row"] = int(row)
    return options
