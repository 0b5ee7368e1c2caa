"""Whose each row is, and which rows do not count."""

import re
from collections.abc import Sequence

from riskengine.formats.surveys.mapping import Mapping, Role
from riskengine.formats.tables import Table
from riskengine.formats.tables.columns import fold

ADDRESS = re.compile(r"[^\s@<>:,;\"]{1,64}@[^\s@<>,;\"]+\.[^\s@<>,;\"]+")
_UNFINISHED = frozenset({"", "0", "00", "no", "n", "false", "falsch", "faux", "falso", "onwaar"}) | {
    "incomplete",
    "notcompleted",
    "partial",
}
# Qualtrics gives its response type as a word or as a sum of flags.
_STATUSES = {
    "preview": ("surveypreview", "preview", "offlinesurveypreview", "surveypreviewspam", "1", "9", "17"),
    "test response": ("surveytest", "test", "2"),
    "marked as spam": ("spam", "importedspam", "8", "12"),
}
_REASON_FOR_STATUS = {status: reason for reason, statuses in _STATUSES.items() for status in statuses}
_SUMMARIES = frozenset(
    {"mean", "average", "median", "mode", "total", "sum", "count", "standarddeviation", "stdev", "iqr"}
    | {"mittelwert", "durchschnitt", "summe", "moyenne", "médiane", "promedio", "mediana"}
)
# These could be an expert's name or initials, unless they follow a summary.
_FURTHER_SUMMARIES = frozenset({"sd", "std", "min", "max", "n", "q1", "q3", "range"})


class Rows:
    """The rows under the header, by their index in the table."""

    def __init__(self, table: Table, mapping: Mapping) -> None:
        self._table, self._mapping = table, mapping
        self._columns = {role: mapping.having(role) for role in Role}
        # Qualtrics puts the last name first.
        self._columns[Role.NAME].sort(key=lambda index: bool(re.search("last|sur|family", table.header[index].lower())))
        self.indices = range(mapping.header_rows - 1, len(table.rows))

    def cells(self, index: int, role: Role) -> list[str]:
        row = self._table.rows[index]
        return [row[column] for column in self._columns[role]]

    def address(self, index: int) -> str | None:
        found = (ADDRESS.search(cell[:400]) for cell in self.cells(index, Role.ADDRESS))
        return next((match[0].lower() for match in found if match), None)

    def mistyped_address(self, index: int) -> int | None:
        """The column in which a row that has no address tried to give one."""
        tried = (column for column in self._columns[Role.ADDRESS] if "@" in self._table.rows[index][column])
        return None if self.address(index) else next(tried, None)

    def name(self, index: int) -> str | None:
        return " ".join(dict.fromkeys(filter(None, self.cells(index, Role.NAME)))) or None

    def who(self, index: int) -> str | None:
        return self.address(index) or self.name(index)

    def rounds(self) -> list[str]:
        rows = self._table.rows[self.indices.start :]
        return list(dict.fromkeys(row[column] for column in self._columns[Role.ROUND] for row in rows if row[column]))

    def reasons_to_set_aside(self) -> dict[int, str]:
        reasons, after_summary = {}, False
        flags = any(self._columns[role] for role in (Role.STATUS, Role.FINISHED, Role.ROUND))
        if self._columns[Role.LONG_QUESTION] and not flags:
            return {}
        for index in self.indices:
            first = fold(self._table.rows[index][0][:30]) if not self._columns[Role.LONG_QUESTION] else ""
            after_summary = first in _SUMMARIES or (after_summary and first in _FURTHER_SUMMARIES)
            if reason := "a summary of other rows" if after_summary else flags and self._flagged(index):
                reasons[index] = reason
        return reasons

    def _flagged(self, index: int) -> str:
        for status in self.cells(index, Role.STATUS):
            if reason := _REASON_FOR_STATUS.get(fold(status.removesuffix(".0"))):
                return reason
        wanted = self._mapping.round
        if wanted is not None and any(fold(cell) != fold(wanted) for cell in self.cells(index, Role.ROUND)):
            return "another round"
        if not self._mapping.include_unfinished and _any_unfinished(self.cells(index, Role.FINISHED)):
            return "unfinished"
        return ""


def _any_unfinished(flags: Sequence[str]) -> bool:
    return any(fold(flag) in _UNFINISHED for flag in flags)
