"""Numbers as people write them, with either decimal mark and any thousands separator."""

import math
import re
from collections.abc import Iterable

MARKS = (".", ",")
_PLAIN_FORMS = str.maketrans({"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_PLAIN_FORMS |= {ord(character) + 0xFEE0: character for character in "0123456789.,+-%"}  # full-width forms


class StoredNumber(str):
    """The text of a workbook's numeric cell. Its point is a decimal point, whatever the cells around it use."""

    __slots__ = ()


def _pattern(mark: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{thousands} '])\d{{3}}(?:(?P=gap)\d{{3}})*"
    lakhs = rf"[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    digits = rf"(?:\d+|{grouped}|{lakhs})(?:[{mark}]\d*)?|\d*[{mark}]\d+[eE][+-]?\d+|\d+[eE][+-]?\d+|[{mark}]\d+"
    return re.compile(rf"(?P<number>[+-]?(?:{digits})) ?(?P<percent>%)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
# Most cells are digits with at most a point, and need no more than `float`.
_PLAIN = re.compile(r"-?(?:(?P<thousands>[1-9]\d{0,2}\.\d{3})|\d+(?:\.\d+)?)", re.ASCII)
_TO_PYTHON = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def parse_number(text: str, mark: str) -> float | None:
    """The value of `text` if `mark` is its decimal mark, or None if it is then no finite number."""
    if isinstance(text, StoredNumber):
        return float(text)
    if not (match := _PATTERNS[mark].fullmatch(text if text.isascii() else text.translate(_PLAIN_FORMS))):
        return None
    value = float(match["number"].translate(_TO_PYTHON[mark]))
    if not math.isfinite(value):
        return None
    return float(f"{value / 100:.15g}") if match["percent"] else value


def readings(text: str) -> tuple[float | None, float | None]:
    """The value with a decimal point, and with a decimal comma."""
    if len(text) < 30 and (plain := _PLAIN.fullmatch(text)):
        value = float(text)
        if plain["thousands"] and not isinstance(text, StoredNumber):
            return value, float(text.replace(".", ""))
        return value, None if "." in text else value
    with_point = parse_number(text, ".")
    return with_point, parse_number(text, ",") if "," in text or "." in text else with_point


def marks_shown(cells: Iterable[tuple[float | None, float | None]]) -> set[str]:
    """The decimal marks proved by cells that have only one reading, as "0,5" and "1,234.5" do."""
    return {"," if point is None else "." for point, comma in cells if (point is None) != (comma is None)}
