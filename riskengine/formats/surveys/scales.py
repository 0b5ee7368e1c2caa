"""Matching a cell to a scale by label, abbreviation, number or code."""

import math
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, Self

from riskengine.errors import InputError
from riskengine.formats.surveys.mapping import UNKNOWN, Meaning
from riskengine.formats.tables.columns import fold
from riskengine.formats.tables.numbers import readings

_ABSTENTION = re.compile(
    r"(i)?(cannot|cant|unableto)(judge|rate|score|say|answer|assess)|(i)?(dont|donot)know|notsure|unsure|"
    r"noopinion|abstain|(outside|not)(of)?my(areaof)?(expertise|field)"
)
_NO_ANSWER = re.compile(
    r"na|none|null|nan|notapplicable|no(answer|response)|skipped|missing|blank|[-–—.?]+|prefernotto(say|answer)|"
    + _ABSTENTION.pattern
)
_NEUTRAL = frozenset(map(fold, ("neutral", "undecided", "neither agree nor disagree", "neither disagree nor agree")))
_NUMBER = r"[+\-−]?\d+(?:[.,]\d+)?"
_CODE = re.compile(r"(?:A|AO|L)(\d{1,3})", re.IGNORECASE)
_NUMBER_THEN_LABEL = re.compile(
    rf"[(\[]?(?P<number>{_NUMBER}|AO?\d+)(?P<gap>[\s)\].:=,\-–—(]*)(?P<label>[^\W\d].*)", re.S
)
_LABEL_THEN_NUMBER = re.compile(
    rf"(?P<label>[^\W\d].*?)(?P<gap>\s*[(\[:=]\s*|\s*[-–—]\s+|\s+)(?P<number>{_NUMBER}|AO?\d+)[)\]]?", re.S
)
_TWO_LABELS = re.compile(r"(.+?)\s*(?:[(\[:=]|\s[-–—]\s)(.+)")
_LONGEST_ANSWER = 200


class _Term(Protocol):
    @property
    def label(self) -> str: ...
    @property
    def abbreviation(self) -> str: ...


@dataclass(frozen=True)
class WordScale:
    """Ordered terms. A cell means a term's position from 0; in a file, the terms are numbered from 1."""

    labels: tuple[str, ...]
    abbreviations: tuple[str, ...] = ()

    @classmethod
    def of(cls, terms: Iterable[_Term]) -> Self:
        listed = list(terms)
        return cls(tuple(term.label for term in listed), tuple(term.abbreviation for term in listed))

    def __str__(self) -> str:
        return ", ".join(self.labels)

    def __contains__(self, value: float) -> bool:
        return value in range(len(self.labels))

    def is_named(self, cell: str) -> bool:
        """Whether the cell gives a term in words, which a column of anything else would hardly do."""
        return self._named(cell)[0] is not None

    def meanings(self, cells: Collection[str], decimal: str | None = None) -> dict[str, Meaning]:
        """The cells are read together, since "1 - Very high" shows what a bare 2 means."""
        named = {cell: self._named(cell) for cell in cells}
        shown = {(number, term) for term, number in named.values() if term is not None and number is not None}
        numbering = self._numbering(shown)
        middle = len(self.labels) // 2
        middle_is_free = self._is_agreement and all(term != middle for term, _ in named.values())
        meanings: dict[str, Meaning] = {}
        for cell, (term, _) in named.items():
            label = _split(cell)[1]
            if term is not None:
                meanings[cell] = term
            elif _is_no_answer(cell):
                meanings[cell] = None
            elif middle_is_free and fold(label or cell) in _NEUTRAL:
                meanings[cell] = middle
            else:
                position = numbering.get(_whole_number(cell))
                meanings[cell] = UNKNOWN if position is None else position
        return meanings

    def _numbering(self, shown: set[tuple[int, int]]) -> dict[int | None, int]:
        positions = range(len(self.labels))
        rising, falling = {number - term for number, term in shown}, {number + term for number, term in shown}
        if rising <= {1}:
            return {term + 1: term for term in positions}
        if len(shown) > 1 and len(rising) == 1:
            return {term + min(rising): term for term in positions}
        if len(shown) > 1 and len(falling) == 1:
            return {min(falling) - term: term for term in positions}
        return {}

    def _named(self, cell: str) -> tuple[int | None, int | None]:
        """The term that the cell's words name, and the number beside them."""
        if len(cell) > _LONGEST_ANSWER:
            return None, None
        if (term := self._positions.get(_key(cell))) is not None:
            return term, None
        number, label, _ = _split(cell)
        if label and (term := self._positions.get(_key(label))) is not None:
            return term, _whole_number(number)
        if both := _TWO_LABELS.fullmatch(cell):
            first, second = (self._positions.get(_key(part)) for part in both.groups())
            # As in "High (H)" and "High (once a year)".
            is_gloss = second is None and cell.endswith(")") and len(both[1]) > 2
            return first if first == second or is_gloss else None, None
        return None, None

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {_key(name): at for names in (self.abbreviations, self.labels) for at, name in enumerate(names) if name}

    @cached_property
    def _is_agreement(self) -> bool:
        return len(self.labels) % 2 == 1 and {"agree", "disagree"} <= self._positions.keys()


@dataclass(frozen=True)
class NumberScale:
    """Any number from `low` to `high`. A cell means that number."""

    low: float
    high: float

    def __post_init__(self) -> None:
        if not -math.inf < self.low < self.high < math.inf:
            raise InputError("A scale must run from a lower number to a higher one.", f"scale {self}")

    def __str__(self) -> str:
        return f"{self.low:g} to {self.high:g}"

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high

    def is_named(self, cell: str) -> bool:
        return False

    def meanings(self, cells: Collection[str], decimal: str | None = None) -> dict[str, Meaning]:
        skipped = {cell for cell in cells if _is_no_answer(cell) and not (cell == "-99" and -99 in self)}
        return {cell: None if cell in skipped else self._number(cell, decimal) for cell in cells}

    def _number(self, cell: str, decimal: str | None) -> Meaning:
        if self.low == 1 and (code := _CODE.fullmatch(cell)):
            cell = code[1]
        elif self.high > 1 and cell.endswith("%"):
            cell = cell[:-1].rstrip()
        point, comma = readings(cell)
        if point is None and comma is None:
            number, label, gap = _split(cell)
            # "7 Critical" is a rating, but "7 years" and "Group 7" are not.
            if gap.strip() or "\n" in gap or (cell.startswith(number) and label[:1].isupper()):
                point, comma = readings(number)
        values = {".": [point], ",": [comma]}.get(decimal or "", [point, comma])
        on_scale = {value for value in values if value is not None and value in self}
        return on_scale.pop() if len(on_scale) == 1 else UNKNOWN


Scale = WordScale | NumberScale


def _key(text: str) -> str:
    """As `fold`, but signs and decimal marks count: "A+" is not "A", nor "1.0" "10"."""
    signs = "".join(re.findall(r"[+<>≤≥?]|-(?=\d|$)|(?<=\d)[.,](?=\d)", text))
    return fold(text).replace("donot", "dont") + signs


def _split(cell: str) -> tuple[str, str, str]:
    """The number, the label and what parts them, in a cell such as "5 - High" or "High (5)"."""
    match = len(cell) <= _LONGEST_ANSWER and (_NUMBER_THEN_LABEL.fullmatch(cell) or _LABEL_THEN_NUMBER.fullmatch(cell))
    return (match["number"], match["label"], match["gap"]) if match else ("", "", "")


def is_labelled_number(cell: str) -> bool:
    return not _CODE.fullmatch(cell) and all(_split(cell)[:2])


def is_abstention(cell: str) -> bool:
    """Whether a cell that gives no answer says that the expert could not judge, rather than just passing by."""
    return any(_ABSTENTION.fullmatch(fold(text)) for text in (cell, _split(cell)[1]))


def _is_no_answer(cell: str) -> bool:
    # Qualtrics writes -99 for a question that was seen but not answered. #N/A is a formula that failed.
    return cell == "-99" or (
        not cell.startswith("#") and any(_NO_ANSWER.fullmatch(fold(text)) for text in (cell, _split(cell)[1]))
    )


def _whole_number(cell: str) -> int | None:
    if code := _CODE.fullmatch(cell):
        return int(code[1])
    small = [value for value in readings(cell) if value is not None and value.is_integer() and abs(value) < 1000]
    return int(small[0]) if small and not cell.endswith("%") else None
