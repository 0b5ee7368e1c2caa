"""The first guess at a table's mapping."""

import re
from collections import Counter
from dataclasses import replace
from operator import itemgetter
from typing import Any

from riskengine.formats.surveys.contents import NO_ANSWERS, Contents
from riskengine.formats.surveys.headings import Heading
from riskengine.formats.surveys.mapping import UNKNOWN, ColumnUse, Mapping, Role
from riskengine.formats.surveys.mixing import OTHER_SCALE, on_shorter_scale
from riskengine.formats.surveys.rows import ADDRESS, Rows
from riskengine.formats.surveys.scales import Scale, is_abstention
from riskengine.formats.surveys.tools import LONG_ROLES, PLAIN, TOOLS, Tool, recognise
from riskengine.formats.tables import Column, Table, read_table
from riskengine.formats.tables.columns import column_letters, fold

_LANDMARKS = (
    Column("expert", ("respondent", "participant", "respondent id", "id")),
    Column("name"),
    Column("weight"),
    Column("email", ("email address", "username")),
    *(Column(heading) for tool in TOOLS for heading in tool.signature),
)
_IDENTIFIER = re.compile(r"|id|no|nr|#|index|number|code|panel|subject|user|pid|unnamed0|recordid")
_SAMPLE_ROWS = 300
_CONVINCING_SEQUENCE = 5


def read_export(content: bytes | str, *, name: str, scale: Scale, **options: Any) -> Table:
    """`read_table`, with the same options, choosing the sheet that holds answers on the scale."""

    def holds_answers(table: Table) -> bool:
        sample = replace(table, rows=table.rows[:_SAMPLE_ROWS])
        mapping = guess_mapping(sample, scale)
        columns = mapping.having(Role.QUESTION, Role.LONG_ANSWER)
        # A sheet that explains the scale lists every term once, down a column or two.
        is_legend = fold(table.header[0]) in ("term", "label", "code", "value", "scale", "abbreviation", "rating")
        return (
            not is_legend and any(value not in (None, UNKNOWN) for value in mapping.meanings.values()) and bool(columns)
        )

    return read_table(content, name=name, columns=_LANDMARKS, suits=holds_answers, **options)


def guess_mapping(table: Table, scale: Scale) -> Mapping:
    """Recognise the tool, give each column a role and each cell a meaning. `read_survey` reports what is wrong."""
    tool = recognise(table)
    headings = tool.read_headings(table)
    roles = _roles_by_heading(table, scale, tool, headings.columns)
    uses = [
        ColumnUse(role or Role.QUESTION, heading.text, heading.label or f"Column {column_letters(index)}", heading.stem)
        for index, (heading, role) in enumerate(zip(headings.columns, roles, strict=True))
    ]
    mapping = Mapping(tool.name, headings.rows, tuple(uses))
    contents = _contents(table, mapping, scale)
    among_words = any(column.named and column.is_mostly_on_scale for column in contents)
    rated = {index for index, column in enumerate(contents) if column.is_mostly_on_scale and roles[index] is None}
    is_long = Role.LONG_ANSWER in roles
    for index, (heading, role, column) in enumerate(zip(headings.columns, roles, contents, strict=True)):
        reason = f"is kept by {tool.name}" if role is Role.IGNORED else ""
        if role is None or (role is not Role.LONG_ANSWER and column.is_plainly_ratings and not is_long):
            role, reason = column.role(heading, among_words=among_words, amid_ratings={index - 1, index + 1} <= rated)
            role, reason = _reconsidered(role, reason, column, is_long)
        uses[index] = replace(uses[index], role=role, reason=reason)
    _keep_grids_whole(uses, contents)
    questions = {at: contents[at].cells for at, use in enumerate(uses) if use.role is Role.QUESTION}
    for index in on_shorter_scale(questions, scale):
        uses[index] = replace(uses[index], role=Role.IGNORED, reason=OTHER_SCALE)
    if tool is PLAIN and not any(use.role in (Role.NAME, Role.ADDRESS) for use in uses):
        _find_identifier(table, uses, contents[0])
    _ignore_other_forms(uses)
    mapping = replace(mapping, columns=_with_distinct_labels(uses, contents, scale, tool))
    cells = {cell for index in mapping.having(Role.QUESTION, Role.LONG_ANSWER) for cell in contents[index].cells}
    meanings = scale.meanings(sorted(cells), table.decimal)
    abstentions = tuple(cell for cell, meaning in meanings.items() if meaning is None and is_abstention(cell))
    return replace(mapping, meanings=meanings, abstentions=abstentions)


def _roles_by_heading(table: Table, scale: Scale, tool: Tool, headings: list[Heading]) -> list[Role | None]:
    roles = [tool.role_of(heading.text, heading.label) for heading in headings]
    long_columns = {
        role: [index for index, heading in enumerate(headings) if re.fullmatch(pattern, fold(heading.text))]
        for role, pattern in LONG_ROLES.items()
    }
    if all(long_columns.values()) and not _is_rated_once_each(table, scale, long_columns[Role.LONG_QUESTION][0]):
        for role, (first, *others) in long_columns.items():
            roles[first] = role
            for index in others:
                roles[index] = None
    return roles


def _is_rated_once_each(table: Table, scale: Scale, column: int) -> bool:
    """Whether a column with a heading such as "Outcome" is one question of a wide table after all."""
    rows = table.rows
    has_row_per_expert = column > 0 and len({row[0] for row in rows}) == len(rows)
    return has_row_per_expert and UNKNOWN not in scale.meanings({row[column] for row in rows} - {""}).values()


def _contents(table: Table, mapping: Mapping, scale: Scale) -> list[Contents]:
    rows = Rows(table, mapping)
    set_aside = rows.reasons_to_set_aside()
    kept = [table.rows[index] for index in rows.indices if index not in set_aside]
    # With no row to go by, those set aside still show what the columns are.
    kept = kept or [table.rows[index] for index in rows.indices]
    counts = [Counter(map(itemgetter(column), kept)) for column in range(len(table.header))]
    for count in counts:
        del count[""]
    meanings = scale.meanings({cell for count in counts for cell in count}, table.decimal)
    return [Contents(count, meanings, scale) for count in counts]


def _reconsidered(role: Role, reason: str, column: Contents, is_long: bool) -> tuple[Role, str]:
    if role is Role.COMMENT and all(len(cell) < 400 and ADDRESS.fullmatch(cell) for cell in column.cells):
        return Role.ADDRESS, "holds addresses"
    if is_long and reason != "holds comments":
        return Role.IGNORED, "is not one of a long table's columns"
    return role, reason


def _keep_grids_whole(uses: list[ColumnUse], contents: list[Contents]) -> None:
    """Where everyone chose "Somewhat agree", no cell is on the scale. Other questions show that it is an answer."""
    answers = {cell for use, own in zip(uses, contents, strict=True) if use.role is Role.QUESTION for cell in own.cells}
    for index, (use, own) in enumerate(zip(uses, contents, strict=True)):
        if use.reason in (OTHER_SCALE, NO_ANSWERS) and own.strays and answers.issuperset(own.strays):
            uses[index] = replace(use, role=Role.QUESTION, reason="")


def _find_identifier(table: Table, uses: list[ColumnUse], first: Contents) -> None:
    """The first column names the experts if it is headed so, counts the rows, or is text that never repeats."""
    is_distinct = bool(first.cells) and max(first.cells.values()) == 1
    counts_rows = list(first.cells) == [str(number + 1) for number in range(max(len(table.rows), _CONVINCING_SEQUENCE))]
    is_headed_so = _IDENTIFIER.fullmatch(fold(table.header[0])) and not first.is_plainly_ratings
    is_long = any(use.role is Role.LONG_ANSWER for use in uses)
    is_text = uses[0].role is Role.COMMENT and uses[0].reason != "holds comments"
    if (is_headed_so and (is_distinct or is_long)) or counts_rows or (is_distinct and is_text):
        uses[0] = replace(uses[0], role=Role.NAME, reason="tells the rows apart")


def _ignore_other_forms(uses: list[ColumnUse]) -> None:
    """REDCap ends each form with its own flag. Only the flags of forms that hold questions say who finished."""
    if sum(use.role is Role.FINISHED for use in uses) < 2:
        return
    has_questions = False
    for index, use in enumerate(uses):
        if use.role is Role.FINISHED and not has_questions:
            uses[index] = replace(use, role=Role.IGNORED, reason="belongs to a form with no ratings")
        has_questions = use.role is Role.QUESTION or (has_questions and use.role is not Role.FINISHED)


def _with_distinct_labels(
    uses: list[ColumnUse], contents: list[Contents], scale: Scale, tool: Tool
) -> tuple[ColumnUse, ...]:
    """Give each question and comment its own label, except where a question has a column for each option."""
    spread = {}
    for index, use in enumerate(uses if tool.spreads_options else ()):
        item, _, option = use.label.rpartition(" - ")
        only_its_option = use.role is Role.QUESTION and len(contents[index].cells) == 1
        if use.stem and only_its_option and scale.meanings([option])[option] != UNKNOWN:
            spread[index] = replace(use, label=item or use.stem, stem=use.stem if item else "")
    stems: dict[str, set[str]] = {}
    for index, use in enumerate(uses):
        stems.setdefault(spread.get(index, use).label, set()).add(spread.get(index, use).stem)
    distinct, taken = [], set()
    for index, use in enumerate(uses):
        use = spread.get(index, use)
        label = base = f"{use.stem} [{use.label}]" if use.stem and len(stems[use.label]) > 1 else use.label
        if use.role in (Role.QUESTION, Role.COMMENT) and index not in spread:
            label = f"{base} (column {column_letters(index)})" if base in taken else base
            taken.add(label)
        distinct.append(replace(use, label=label))
    return tuple(distinct)
