"""Numbers as people type them: 0.00132, 0,00132, 1.32e-3, 1.32 × 10^-3, 1 in 760."""

import math
import re
import unicodedata
from decimal import Decimal

from riskengine.errors import InputError

__all__ = ["AmbiguousNumberError", "parse_number"]

MAX_LENGTH = 100
HELP = "Type one number, such as 0.00132, 1.32e-3 or 1 in 760."
MULTIPLIERS = {"hundred": 2, "thousand": 3, "million": 6, "billion": 9}
SIGNS = str.maketrans({"−": "-", "–": "-", "‐": "-", "’": "'", "⁄": "/", "×": "x", "*": "x"})
SUPERSCRIPT = re.compile("[⁺⁻]?[⁰¹²³⁴-⁹]+")
ODDS = re.compile(r"(.+?)(?:( in | out of | per )| ?/ ?)(.+)")
NUMBER = re.compile(
    r"(?P<sign>[+-]?) ?(?:10 ?\^ ?(?P<bare>[+-]?\d{1,4})|(?P<digits>[\d.,' ]*[\d.,])"
    r"(?:(?: ?e ?| ?x ?10 ?\^ ?)(?P<exponent>[+-]?\d{1,4})| ?(?P<word>" + "|".join(MULTIPLIERS) + "))?)"
)
# Groups of three after one separator throughout, then perhaps decimals after a different mark.
GROUPED = re.compile(r"(?P<whole>[1-9]\d{0,2}(?P<by>[.,' ])\d{3}(?:(?P=by)\d{3})*)(?:(?!(?P=by))[.,](?P<part>\d+))?")
PLAIN = re.compile(r"\d+[.,]?\d*|[.,]\d+")


class AmbiguousNumberError(InputError):
    """An entry with more than one meaning. `readings` holds them, smallest first; `repr` of each reads back as it."""

    def __init__(self, cause: str, place: str = "", readings: tuple[float, ...] = ()) -> None:
        super().__init__(cause, place)
        self.readings = readings


def parse_number(text: str, *, unit: str = "", place: str = "") -> float:
    """Read one typed number, and never guess between readings.

    A lone point is a decimal point. The question's `unit` may follow the number; if it is "%", "1 in 20" is 5.
    """
    if len(text) > MAX_LENGTH:
        raise InputError(f"The entry is longer than {MAX_LENGTH} characters. {HELP}", place)
    entry, unit = _normalised(text), _normalised(unit)
    if not entry:
        raise InputError(f"The entry is empty. {HELP}", place)
    if unit and not unit[0].isdigit():
        entry = entry.removesuffix(unit).rstrip()
    shown = f"“{text.strip()}”"
    try:
        exact = _readings(entry, unit)
    except ZeroDivisionError:
        raise InputError(f"{shown} divides by zero.", place) from None
    if not exact:
        raise InputError(f"{shown} is not a number. {HELP}", place)
    if any(reading and not 1e-300 < abs(float(reading)) < math.inf for reading in exact):
        raise InputError(f"{shown} is too large or too small to work with.", place)
    # Adding zero turns -0.0 into 0.0.
    readings = tuple(sorted({float(reading) + 0.0 for reading in exact}))
    if len(readings) > 1:
        options = " or ".join(f"{reading:.12g}" for reading in readings)
        raise AmbiguousNumberError(f"{shown} could mean {options}. Which do you mean?", place, readings)
    return readings[0]


def _normalised(text: str) -> str:
    # Before NFKC, which would turn 10³ into 103 and 1½ into 11/2.
    text = SUPERSCRIPT.sub(lambda match: f"^{match[0]}", text)
    text = re.sub("[¼-¾⅐-⅞]", lambda match: f" {match[0]}", text)
    text = unicodedata.normalize("NFKC", text).translate(SIGNS).lower()
    return " ".join("".join(c for c in text if unicodedata.category(c) != "Cf").split())


def _readings(entry: str, unit: str) -> list[Decimal]:
    in_percent = unit.startswith(("%", "percent", "per cent"))
    if entry.endswith("%"):
        typed = _numbers(entry[:-1].rstrip())
        if in_percent:
            return typed
        return [number / 100 for number in typed] + ([] if unit == "probability" else typed)
    if not (odds := ODDS.fullmatch(entry)):
        return _numbers(entry)
    cases, in_words, total = odds.groups()
    totals = _numbers(re.sub("^(a|one) ", "1 ", total), is_total=True)
    if any(bottom < 0 for bottom in totals):
        return []
    if 0 in totals:
        raise ZeroDivisionError
    factor = 100 if in_percent and in_words else 1
    return [factor * top / bottom for top in _numbers("1" if cases == "one" else cases) for bottom in totals]


def _numbers(entry: str, *, is_total: bool = False) -> list[Decimal]:
    if not (match := NUMBER.fullmatch(f"1 {entry}" if is_total and entry in MULTIPLIERS else entry)):
        return []
    exponent = match["bare"] or match["exponent"] or MULTIPLIERS.get(match["word"], 0)
    spellings = _spellings(match["digits"] or "1", is_total)
    if match["exponent"] and PLAIN.fullmatch(match["digits"]):
        # Nobody groups thousands before an exponent.
        spellings = spellings[:1]
    return [Decimal(f"{match['sign']}{digits}e{exponent}") for digits in spellings]


def _spellings(digits: str, is_total: bool) -> list[str]:
    """What the digits can mean, each with a decimal point and no grouping; the decimal reading comes first."""
    decimal = [digits.replace(",", ".")] if PLAIN.fullmatch(digits) else []
    if not (grouped := GROUPED.fullmatch(digits)):
        return decimal
    thousands = [f"{grouped['whole'].replace(grouped['by'], '')}.{grouped['part'] or 0}"]
    if decimal and "." in digits and not is_total:
        return decimal
    # In "1 in 10,000" nobody means ten to three decimal places.
    return thousands if is_total and digits.endswith(",000") else decimal + thousands
