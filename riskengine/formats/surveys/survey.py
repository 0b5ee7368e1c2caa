"""A round as it was read: who answered what, and everything that was not used."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Question:
    label: str
    stem: str
    heading: str


@dataclass(frozen=True)
class Respondent:
    """`answers` follow the questions: a term's position from 0, a number on the scale, or None.

    `comments` are keyed by their column's label or, in a long table, by their question's.
    """

    row: int
    address: str | None
    name: str | None
    weight: float | None
    answers: tuple[float | None, ...]
    comments: dict[str, str]
    abstentions: frozenset[str] = frozenset()  # the labels of the questions that they could not judge


@dataclass(frozen=True)
class SetAside:
    row: int
    respondent: str | None
    reason: str


@dataclass(frozen=True)
class LeftOut:
    label: str
    reason: str


@dataclass(frozen=True)
class Survey:
    tool: str
    questions: tuple[Question, ...]
    respondents: tuple[Respondent, ...]
    set_aside: tuple[SetAside, ...]
    left_out: tuple[LeftOut, ...]
    notes: tuple[str, ...]
