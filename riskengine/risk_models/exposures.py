"""The period that an exposure states, as far as its wording tells."""

import re
from collections.abc import Iterable

from riskengine.texts import plain

ON_DEMAND = "each time it is needed"

_DEMAND = re.compile(r"\b(?:(?:on|per|each|one|a) (?:demand|occasion)|(?:each|every) time|when (?:\w+ ){0,2}needed)\b")
_SMALL = ["one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve"]
_COUNTS = {word: count for count, word in enumerate(_SMALL, 1)}
_COUNTS |= {"fifteen": 15, "twenty": 20, "thirty": 30, "forty": 40, "fifty": 50}
_COUNTS |= dict.fromkeys(["a", "an", "per", "each", "next", "coming"], 1)
_IN_A_YEAR = {"decade": 0.1, "year": 1, "month": 12, "week": 365 / 7, "day": 365, "hour": 8760}
# The count follows a word that leads up to a period, so that "twenty five years" is not read as five.
_PERIOD = re.compile(
    rf"(?:^|, |\b(?:in|over|within|during|for|next|coming|the|a|of) |(?=\b(?:per|each) ))"
    rf"(\d+(?:\.\d+)?|{'|'.join(_COUNTS)})[ -]({'|'.join(_IN_A_YEAR)})s?\b(?![ -]old)"
)


def is_on_demand(exposure: str) -> bool:
    """Such a probability has no period, so it combines with any."""
    return years_of(exposure) is None and bool(_DEMAND.search(plain(exposure)))


def years_of(exposure: str) -> float | None:
    """None unless it states exactly one period, in English."""
    found = {
        float(f"{(_COUNTS.get(count) or float(count)) / _IN_A_YEAR[unit]:.9g}")
        for count, unit in _PERIOD.findall(plain(exposure))
    }
    return found.pop() if len(found) == 1 else None


def periods(exposures: Iterable[str]) -> list[str]:
    """One exposure for each different period. Those whose period cannot be read agree only if worded alike."""
    found: dict[float | str, str] = {}
    for each in exposures:
        if each and not is_on_demand(each):
            found.setdefault(years_of(each) or plain(each), each)
    return list(found.values())
