"""Experts and questions from a table, pasted or uploaded."""

import re
from collections.abc import Sequence
from email.utils import getaddresses
from itertools import pairwise

from elicitation.workflow.panel import Invitee
from elicitation.workflow.questionnaire import Format, NewQuestion
from riskengine.formats.tables import Column, Table, read_table

PANEL_COLUMNS = [
    Column("Name", ("Expert", "Full name", "Panellist", "Panelist", "First name", "Given name", "Forename")),
    Column("Email", ("E-mail", "Email address", "Address", "Mail")),
    Column("Group", ("Stakeholder group", "Stakeholder")),
]
SURNAME = Column("Surname", ("Last name", "Family name"))
QUESTION_COLUMNS = [
    Column("Question", ("Questions", "Item", "Text", "Wording", "Statement", "Outcome"), required=True),
    Column("Help", ("Help text", "Description", "Guidance")),
    Column("Section", ("Domain", "Topic")),
]
MAILBOX = re.compile(r"([^<>@]*)<([^<>]+)>")
LIST_MARK = re.compile(r"^[ \t]*(?:([0-9]{1,4})[.)]|[-*•·▪])[ \t]+(?=\S)", re.MULTILINE)


def read_invitees(text: str) -> list[Invitee]:
    return invitees_in(read_table(text, name="The pasted list", columns=PANEL_COLUMNS, headerless=True))


def invitees_in(table: Table) -> list[Invitee]:
    invitees = []
    for place, (name, email, group, surname) in _cells(table, [*PANEL_COLUMNS, SURNAME]):
        if surname not in name.split() and not name.endswith(f" {surname}"):
            name = f"{name} {surname}".strip()
        if "@" not in name:
            if mailbox := MAILBOX.fullmatch(email):
                name, email = name or mailbox[1].strip(' "'), mailbox[2]
            invitees.append(Invitee(name, email, group, place))
        elif "<" not in name and "@" not in email:
            invitees.append(Invitee(email, name, group, place))  # the address came first
        else:
            # Recipients copied from a mail program, perhaps several on a line.
            mailboxes = [cell for cell in (name, email, group) if "@" in cell]
            group = next((cell for cell in (email, group) if cell and "@" not in cell), "")
            invitees += [Invitee(label, address, group, place) for label, address in getaddresses(mailboxes)]
    return invitees


def read_questions(text: str, question_format: Format, section: str = "") -> list[NewQuestion]:
    text = _without_list_marks(text)
    table = read_table(text, name="The pasted questions", columns=QUESTION_COLUMNS, headerless=True, whole_lines=True)
    return questions_in(table, question_format, section)


def questions_in(table: Table, question_format: Format, section: str = "") -> list[NewQuestion]:
    return [
        NewQuestion(text, question_format, own_section or section, help_text, place=place)
        for place, (text, help_text, own_section) in _cells(table, QUESTION_COLUMNS)
    ]


def _without_list_marks(text: str) -> str:
    """A list copied from a document brings its bullets or numbers, and the sheet numbers questions itself."""
    marks = LIST_MARK.findall(text)
    numbers = [int(mark) for mark in marks if mark]
    is_list = 1 < len(marks) == sum(bool(line.strip()) for line in text.splitlines())
    is_counting = all(later == earlier + 1 for earlier, later in pairwise(numbers))
    return LIST_MARK.sub("", text) if is_list and is_counting else text


def _cells(table: Table, columns: Sequence[Column]) -> list[tuple[str, list[str]]]:
    """Each row's place, and its cells in the order of `columns`."""
    found = [table.find(column) for column in columns]
    return [
        (table.place(index), ["" if at is None else row[at] for at in found]) for index, row in enumerate(table.rows)
    ]
