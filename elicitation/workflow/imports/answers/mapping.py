"""A survey's mapping as options, and the mapping that the user's choices make of them."""

import re
from dataclasses import replace
from itertools import islice

from elicitation.workflow.imports.importer import Choices, Option
from elicitation.workflow.imports.scales import ChosenScale
from riskengine.formats.surveys import UNKNOWN, Role, guess_mapping
from riskengine.formats.surveys.mapping import Meaning
from riskengine.formats.surveys.mixing import OTHER_SCALE
from riskengine.formats.surveys.rows import Rows
from riskengine.formats.surveys.scales import is_abstention
from riskengine.formats.tables import Table
from riskengine.formats.tables.columns import column_letters, fold
from riskengine.formats.tables.problems import quoted, shortened

RATIONALE, GROUP = "rationale", "group"
USES: dict[str, str] = {
    Role.QUESTION: "Answers to a question",
    RATIONALE: "Reasons for the answer before it",
    Role.COMMENT: "Answers to an open question",
    Role.ADDRESS: "The expert's address",
    Role.NAME: "The expert's name",
    GROUP: "The expert's stakeholder group",
    Role.WEIGHT: "The expert's weight",
    Role.TIME: "When it was submitted",
    Role.FINISHED: "Whether it was finished",
    Role.STATUS: "Whether it was a preview or test",
    Role.ROUND: "The round",
    Role.LONG_QUESTION: "Long table: the question",
    Role.LONG_ANSWER: "Long table: the answer",
    Role.IGNORED: "Left out",
}
NO_ANSWER, CANNOT_JUDGE = "no_answer", "cannot_judge"
_READ_AS = {RATIONALE: Role.COMMENT, GROUP: Role.IGNORED}
_GROUP_HEADING = re.compile(r"group|stakeholder|(your|(which|what)\w{0,30})?stakeholdergroup\w{0,30}")
_MOST_CELLS = 60


class CorrectedMapping:
    """Each guess becomes an option: `use:LETTERS` for a column and `meaning:CELL` for a cell."""

    def __init__(self, table: Table, scale: ChosenScale, choices: Choices) -> None:
        self._table, self._scale, self._choices = table, scale, choices
        self.options: list[Option] = []
        self.mapping = guess_mapping(table, scale.cells)
        self.uses = self._choose_uses()
        self._choose_rows()
        self._choose_meanings()

    def rationale_topics(self) -> dict[str, str]:
        """The label of the question that each column of reasons follows, by that column's label."""
        topics, question = {}, None
        for column, use in zip(self.mapping.columns, self.uses, strict=True):
            if use == Role.QUESTION:
                question = column.label
            elif use == RATIONALE and question:
                topics[column.label] = question
        return topics

    def _ask(self, option: Option) -> str:
        self.options.append(option)
        chosen = self._choices.get(option.name, option.default)
        return chosen if chosen in option.values else option.default

    def _choose_uses(self) -> list[str]:
        columns, uses = list(self.mapping.columns), []
        for index, (column, guess) in enumerate(zip(columns, self._guess_uses(), strict=True)):
            letters = column_letters(index)
            reason = f"It {column.reason}." if guess == Role.IGNORED and column.reason else ""
            label = f"{letters}: {shortened(column.label)}"
            uses.append(use := self._ask(Option(f"use:{letters}", label, USES, guess, reason, "Columns")))
            kept_reason = column.reason if use == guess and use != GROUP else ""
            columns[index] = replace(column, role=_READ_AS.get(use) or Role(use), reason=kept_reason)
        self.mapping = replace(self.mapping, columns=tuple(columns))
        return uses

    def _guess_uses(self) -> list[str]:
        """Other text may say who the expert is, so it is imported only on request: analysts can read comments."""
        columns = self.mapping.columns
        comments = [at for at in self.mapping.having(Role.COMMENT) if columns[at].reason == "holds comments"]
        # A single box after the last question is about them all.
        after_question = [at for at in comments if at - 1 in self.mapping.having(Role.QUESTION)]
        after_other_scale = [at for at in comments if at and columns[at - 1].reason == OTHER_SCALE]
        are_rationales = len(after_question + after_other_scale) > 1
        is_long = bool(self.mapping.having(Role.LONG_ANSWER))
        uses: list[str] = [Role.IGNORED if column.role is Role.COMMENT else column.role for column in columns]
        for at in comments:
            uses[at] = RATIONALE if is_long or (at in after_question and are_rationales) else Role.COMMENT
        for at in after_other_scale if are_rationales else ():
            uses[at] = Role.IGNORED
        for at, column in enumerate(columns):
            if uses[at] == Role.IGNORED and _GROUP_HEADING.fullmatch(fold(column.label)):
                uses[at] = GROUP
        return [str(use) for use in uses]

    def _choose_rows(self) -> None:
        if rounds := list(islice(Rows(self._table, self.mapping).rounds(), _MOST_CELLS)):
            values = {"": "Choose…"} | {str(each): str(each) for each in rounds}
            chosen = self._ask(Option("round", "The table's round", values, rounds[0] if len(rounds) == 1 else ""))
            self.mapping = replace(self.mapping, round=chosen or None)
        values = {"set_aside": "Set them aside", "include": "Include them"}
        chosen = self._ask(Option("unfinished", "Unfinished responses", values, "set_aside"))
        self.mapping = replace(self.mapping, include_unfinished=chosen == "include")

    def _choose_meanings(self) -> None:
        rows, columns = Rows(self._table, self.mapping), self.mapping.having(Role.QUESTION, Role.LONG_ANSWER)
        set_aside = rows.reasons_to_set_aside()
        kept = [self._table.rows[index] for index in rows.indices if index not in set_aside]
        cells = {row[column] for row in kept for column in columns} - {""}
        meanings = self._scale.cells.meanings(cells, self._table.decimal)
        abstentions = {cell for cell in cells if meanings[cell] is None and is_abstention(cell)}

        labels = self._scale.labels
        values = {label: label for label in labels.values()}
        values |= {CANNOT_JUDGE: "Cannot judge", NO_ANSWER: "No answer", UNKNOWN: "Not understood"}
        by_value: dict[str, Meaning] = {CANNOT_JUDGE: None, NO_ANSWER: None, UNKNOWN: UNKNOWN}
        names: dict[Meaning, str] = {None: NO_ANSWER, UNKNOWN: UNKNOWN}
        for meaning, label in labels.items():
            by_value[label], names[meaning] = meaning, label
        guesses = {cell: CANNOT_JUDGE if cell in abstentions else names[meanings[cell]] for cell in cells}
        # Where the list must be cut short, the cells most in doubt stay on it.
        in_order = sorted(cells, key=lambda cell: (guesses[cell] != UNKNOWN, guesses[cell] == cell, len(cell), cell))
        for cell in in_order[:_MOST_CELLS]:
            name = f"meaning:{' '.join(cell.split())}"
            option = Option(name, f"{quoted(cell)} means", values, guesses[cell], group="What the cells mean")
            chosen = self._ask(replace(option, is_in_doubt=self._choices.get(name, guesses[cell]) == UNKNOWN))
            meanings[cell], guesses[cell] = by_value[chosen], chosen
        abstentions = {cell for cell in cells if guesses[cell] == CANNOT_JUDGE}
        self.mapping = replace(self.mapping, meanings=meanings, abstentions=tuple(sorted(abstentions)))
