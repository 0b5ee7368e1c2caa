"""From a table and its mapping to respondents and their answers."""

import unicodedata
from collections import Counter, defaultdict
from dataclasses import replace
from operator import itemgetter

from riskengine.errors import InputError
from riskengine.formats.surveys.checks import check_layout
from riskengine.formats.surveys.guessing import guess_mapping
from riskengine.formats.surveys.mapping import UNKNOWN, Mapping, Meaning, Role
from riskengine.formats.surveys.mixing import narrow_notes
from riskengine.formats.surveys.rows import Rows
from riskengine.formats.surveys.scales import Scale, WordScale
from riskengine.formats.surveys.survey import LeftOut, Question, Respondent, SetAside, Survey
from riskengine.formats.surveys.times import Times
from riskengine.formats.surveys.tools import PLAIN, tool_named
from riskengine.formats.tables import Problems, Table
from riskengine.formats.tables.problems import quoted

_NOTED_CELLS = 12


def read_survey(
    table: Table, scale: Scale, mapping: Mapping | None = None, *, problems: Problems | None = None
) -> Survey:
    """Read the answers by the mapping, or by the guessed one.

    Bad cells are raised together or, given `problems`, added to them so that a preview can show the rest.
    A layout that cannot be read at all is always raised.
    """
    mapping = mapping or guess_mapping(table, scale)
    check_layout(table, scale, mapping)
    found = Problems() if problems is None else problems
    survey = _Reader(table, scale, mapping, found).read()
    if problems is None:
        found.raise_any()
        if not survey.respondents:
            reasons = ", ".join(dict.fromkeys(row.reason for row in survey.set_aside))
            raise InputError(f"Every row was set aside: {reasons}.", table.place())
    return survey


class _Reader:
    def __init__(self, table: Table, scale: Scale, mapping: Mapping, problems: Problems) -> None:
        self.table, self.scale, self.mapping, self.problems = table, scale, mapping, problems
        self.rows = Rows(table, mapping)
        self.set_aside = self.rows.reasons_to_set_aside()
        self.notes = list(table.notes)
        self.answer_columns = mapping.having(Role.QUESTION, Role.LONG_ANSWER)
        self.comment_columns = mapping.having(Role.COMMENT)
        self.question_column = next(iter(mapping.having(Role.LONG_QUESTION)), None)
        self.cells = {table.rows[index][column] for index in self.kept() for column in self.answer_columns} - {""}
        self.meanings: dict[str, Meaning] = {**scale.meanings(self.cells, table.decimal), **mapping.meanings, "": None}
        self.questions: dict[str, Question] = {}  # by each spelling of the label

    def kept(self) -> list[int]:
        return [index for index in self.rows.indices if index not in self.set_aside]

    def read(self) -> Survey:
        people = self._wide_people() if self.question_column is None else self._long_people()
        weights = self._weights(people)
        labels = list(dict.fromkeys(question.label for question in self.questions.values()))
        respondents = [self._respondent(rows, weight, labels) for rows, weight in zip(people, weights, strict=True)]
        numbers = self.table.row_numbers
        unused = [self.mapping.columns[index] for index in self.mapping.having(Role.IGNORED, Role.COMMENT)]
        return Survey(
            self.mapping.tool,
            tuple(dict.fromkeys(self.questions.values())),
            tuple(respondents),
            tuple(SetAside(numbers[at], self.rows.who(at), reason) for at, reason in sorted(self.set_aside.items())),
            tuple(LeftOut(use.label, use.reason or "was left out by choice") for use in unused),
            (*self.notes, *self._guessed_meanings(), *self._narrow_grids()),
        )

    def _wide_people(self) -> list[list[int]]:
        for use in (self.mapping.columns[column] for column in self.answer_columns):
            self.questions.setdefault(use.label, Question(use.label, use.stem, use.heading))
        submissions = defaultdict(list)
        for index in self.kept():
            if not any(self.table.rows[index][column] for column in self.answer_columns):
                self.set_aside[index] = "no answers"
            elif self._explains_a_term(index):
                self.set_aside[index] = "a key to the scale"
            elif who := self.rows.who(index):
                submissions[who.casefold()].append(index)
        if repeated := [indices for indices in submissions.values() if len(indices) > 1]:
            self._settle(repeated)
        return [[index] for index in self.kept()]

    def _explains_a_term(self, index: int) -> bool:
        """Whether the row is like "VL, Very low" in a key, which stands apart from the answers above it."""
        numbers = self.table.row_numbers
        if index == 0 or not (numbers[index] > numbers[index - 1] + 1 or index - 1 in self.set_aside):
            return False
        cells = [cell for cell in self.table.rows[index] if cell]
        if len(cells) != 2 or self.mapping.tool != PLAIN.name:
            return False
        first, second = (self.scale.meanings([cell])[cell] for cell in cells)
        return first == second != UNKNOWN and cells[0] != cells[1]

    def _settle(self, repeated: list[list[int]]) -> None:
        """Keep the last submission from each address. A name alone does not prove that two rows are one person."""
        tool, table = tool_named(self.mapping.tool), self.table
        times = Times([max(self.rows.cells(index, Role.TIME), default="") for index in range(len(table.rows))])
        for indices in repeated:
            who, first, second = quoted(self.rows.who(indices[0]) or ""), *(table.row_numbers[i] for i in indices[:2])
            if self.rows.address(indices[0]) and (tool is not PLAIN or self.mapping.having(Role.TIME)):
                oldest_first = indices[::-1] if tool.newest_first else indices
                if (latest := times.latest(oldest_first)) is None:
                    latest = oldest_first[-1]
                    self.notes.append(f"No time shows which answers from {who} are the latest, so row order decided.")
                self.set_aside |= {index: "replaced by a later submission" for index in indices if index != latest}
            elif tool is PLAIN:
                cause = f"{who} is also in row {first}. Delete one row, or tell the two experts apart."
                self.problems.add(cause, table.place(indices[1]))
            else:
                self.notes.append(f"Rows {first} and {second} are both from {who}. With no address, both count.")

    def _long_people(self) -> list[list[int]]:
        people: dict[str, list[int]] = defaultdict(list)
        spellings: dict[str, Question] = {}
        identity = itemgetter(*self.mapping.having(Role.ADDRESS, Role.NAME))
        known: dict[object, str] = {}
        for index in self.kept():
            row = self.table.rows[index]
            if (cells := identity(row)) not in known:
                known[cells] = same_wording(self.rows.who(index) or "")
            label = row[self.question_column or 0]
            if known[cells] and label:
                people[known[cells]].append(index)
                if label not in self.questions:
                    self.questions[label] = spellings.setdefault(same_wording(label), Question(label, "", label))
            elif row[self.answer_columns[0]]:
                self.problems.add(f"The answer has no {'expert' if label else 'question'}.", self.table.place(index))
            else:
                self.set_aside[index] = "no answers"
        for indices in people.values():
            if not any(self.table.rows[index][self.answer_columns[0]] for index in indices):
                self.set_aside |= dict.fromkeys(indices, "no answers")
        return [indices for indices in people.values() if indices[0] not in self.set_aside]

    def _weights(self, people: list[list[int]]) -> list[float | None]:
        if not (columns := self.mapping.having(Role.WEIGHT)):
            return [None] * len(people)
        indices = sorted(index for rows in people for index in rows)
        table, column = self.table, columns[0]
        if not any(table.rows[index][column] for index in indices):
            self.notes.append("The column of weights is empty, so everyone counts equally.")
            return [None] * len(people)
        used = replace(
            table, rows=[table.rows[i] for i in indices], row_numbers=[table.row_numbers[i] for i in indices]
        )
        values = dict(zip(indices, used.numbers(column, problems=self.problems), strict=True))
        weights = []
        for rows in people:
            given = {value: index for index in rows if (value := values[index]) is not None}
            if not any(table.rows[index][column] for index in rows):
                self.problems.add("The weight is missing.", table.place(rows[0], column))
            elif len(given) > 1:
                self.problems.add("This expert has another weight above.", table.place(max(given.values()), column))
            elif given and min(given) < 0:
                self.problems.add("A weight cannot be negative.", table.place(given[min(given)], column))
            weights.append(next(iter(given), None))
        return weights

    def _respondent(self, indices: list[int], weight: float | None, labels: list[str]) -> Respondent:
        answers: dict[str, float] = {}
        comments: dict[str, str] = {}
        abstentions = set()
        uses = self.mapping.columns
        for index in indices:
            row = self.table.rows[index]
            topic = "" if self.question_column is None else self.questions[row[self.question_column]].label
            for column in self.answer_columns:
                meaning = self.meanings[row[column]]
                if meaning == UNKNOWN:
                    cause = f"{quoted(row[column])} is not on the scale ({self.scale})."
                    self.problems.add(cause, self.table.place(index, column))
                elif meaning is None:
                    if row[column] in self.mapping.abstentions:
                        abstentions.add(topic or uses[column].label)
                elif answers.setdefault(topic or uses[column].label, meaning) != meaning:
                    cause = f"This expert has already given another answer to {quoted(topic or uses[column].label)}."
                    self.problems.add(cause, self.table.place(index, column))
            for column in self.comment_columns:
                if text := row[column]:
                    label = topic or uses[column].label
                    comments[label] = f"{comments[label]}\n{text}" if label in comments else text
        first = indices[0]
        in_order = tuple(map(answers.get, labels))
        return Respondent(
            self.table.row_numbers[first],
            self.rows.address(first),
            self.rows.name(first),
            weight,
            in_order,
            comments,
            frozenset(abstentions),
        )

    def _narrow_grids(self) -> list[str]:
        rows = [self.table.rows[index] for index in self.kept()]
        answers = ((self.mapping.columns[at], Counter(map(itemgetter(at), rows))) for at in self.answer_columns)
        return narrow_notes(answers, self.meanings, self.scale)

    def _guessed_meanings(self) -> list[str]:
        """Numbers and codes mean whatever the survey's author set, so say how they were taken."""
        if not isinstance(scale := self.scale, WordScale):
            return []
        meanings = {cell: self.meanings[cell] for cell in sorted(self.cells) if not scale.is_named(cell)}
        pairs = [
            f"{quoted(cell)} as {scale.labels[int(at)]}" for cell, at in meanings.items() if isinstance(at, int | float)
        ]
        return [f"Check that the survey meant {', '.join(pairs[:_NOTED_CELLS])}."] if pairs else []


def same_wording(text: str) -> str:
    """What two spellings of one name or question have in common."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().replace("’", "'").split()).rstrip(".")
