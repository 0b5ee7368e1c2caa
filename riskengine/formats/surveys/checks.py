"""Layouts that would give numbers, but the wrong ones."""

import re
from string import ascii_lowercase

from riskengine.errors import InputError
from riskengine.formats.surveys.mapping import UNKNOWN, Mapping, Role
from riskengine.formats.surveys.rows import Rows
from riskengine.formats.surveys.scales import Scale
from riskengine.formats.surveys.tools import LONG_ROLES
from riskengine.formats.tables import AmbiguityError, Table
from riskengine.formats.tables.columns import fold
from riskengine.formats.tables.problems import quoted


def check_layout(table: Table, scale: Scale, mapping: Mapping) -> None:
    _check_mapping(table, scale, mapping)
    if mapping.header_rows > len(table.rows):
        raise InputError("There are no rows under the header.", table.place())
    if not mapping.having(Role.QUESTION, Role.LONG_ANSWER):
        raise InputError(f"No column holds answers on the scale ({scale}).", table.place())
    if mapping.having(Role.LONG_QUESTION, Role.LONG_ANSWER):
        _check_long(table, mapping)
    else:
        _check_wide(table, scale, mapping)
    rounds = Rows(table, mapping).rounds()
    if (len(rounds) > 1) if mapping.round is None else (fold(mapping.round) not in map(fold, rounds)):
        listed = ", ".join(map(quoted, rounds[:10])) or "none"
        raise AmbiguityError(f"Name one of the table's rounds: {listed}.", table.place(), "round", rounds)


def _check_mapping(table: Table, scale: Scale, mapping: Mapping) -> None:
    if len(mapping.columns) != len(table.header) or mapping.header_rows < 1:
        raise InputError("The mapping was made for another table.", table.place())
    for cell, meaning in mapping.meanings.items():
        if meaning is not None and meaning != UNKNOWN and meaning not in scale:
            raise InputError(f"The meaning given to {quoted(cell)} is not on the scale ({scale}).", table.place())
    if len(weights := mapping.having(Role.WEIGHT)) > 1:
        raise InputError("This is a second column of weights. Keep only one.", table.place(None, weights[1]))


def _check_long(table: Table, mapping: Mapping) -> None:
    counts = [len(mapping.having(role)) for role in (Role.LONG_QUESTION, Role.LONG_ANSWER, Role.QUESTION)]
    if counts != [1, 1, 0] or not mapping.having(Role.ADDRESS, Role.NAME):
        cause = "A long table needs a column for the expert, one for the question and one for the answer."
        raise InputError(cause, table.place())


def _check_wide(table: Table, scale: Scale, mapping: Mapping) -> None:
    place = f"{table.place()}, row {table.header_row}"
    lists_questions = re.fullmatch(LONG_ROLES[Role.LONG_QUESTION], fold(table.header[0]))
    if lists_questions and mapping.columns[0].role not in (Role.QUESTION, Role.IGNORED) and mapping.columns[0].reason:
        cause = "The table seems to have a question in each row. Transpose it, so that each row is an expert."
        raise InputError(cause, place)
    headings = [table.header[index] for index in mapping.having(Role.QUESTION)]
    meanings = scale.meanings(headings)
    values = [value for heading in headings if isinstance(value := meanings[heading], int | float)]
    # Questions may be numbered or lettered, but then from the first and with no gap. 7, 8, 9 is an expert's answers.
    numberings = ([str(number + 1) for number in range(len(headings))], list(ascii_lowercase[: len(headings)]))
    is_numbering = [heading.lower().rstrip(".)") for heading in headings] in numberings
    if len(values) == len(headings) and not is_numbering:
        raise InputError("This row holds answers, not headings. Put a row that names the questions above it.", place)
