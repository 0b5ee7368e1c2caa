"""What each column is for and what each cell means: a guess that the user can correct."""

from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Final, Literal, Self

UNKNOWN: Final = "unknown"
# A term's position from 0, or a number on the scale; None for "no answer".
Meaning = float | Literal["unknown"] | None


class Role(StrEnum):
    QUESTION = "question"
    COMMENT = "comment"
    ADDRESS = "address"
    NAME = "name"
    WEIGHT = "weight"
    TIME = "time"
    FINISHED = "finished"
    STATUS = "status"
    ROUND = "round"
    LONG_QUESTION = "long_question"
    LONG_ANSWER = "long_answer"
    IGNORED = "ignored"


@dataclass(frozen=True)
class ColumnUse:
    """Question columns with one label are one question. `stem` is a grid's shared wording; `reason` explains a role."""

    role: Role
    heading: str
    label: str
    stem: str = ""
    reason: str = ""


@dataclass(frozen=True)
class Mapping:
    """`columns` follow the table's. `meanings` holds each distinct cell of the answer columns."""

    tool: str
    header_rows: int
    columns: tuple[ColumnUse, ...]
    meanings: dict[str, Meaning] = field(default_factory=dict)
    round: str | None = None
    include_unfinished: bool = False
    abstentions: tuple[str, ...] = ()  # cells that mean no answer because the expert could not judge

    def having(self, *roles: Role) -> list[int]:
        return [index for index, use in enumerate(self.columns) if use.role in roles]

    def with_role(self, column_index: int, role: Role) -> Self:
        columns = list(self.columns)
        columns[column_index] = replace(columns[column_index], role=role, reason="")
        return replace(self, columns=tuple(columns))
