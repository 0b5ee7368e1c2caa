"""Which of a person's submissions came last."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta

_TIME = re.compile(
    r"(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})(?:[ T,]+(\d{1,2})[:.](\d\d)(?:[:.](\d\d))?(?:\.\d+)?\s*(?:([ap])\.?m)?)?"
    r"(?:.*?([+-])(\d{1,2}):?(\d\d)?$)?",
    re.IGNORECASE,
)


class Times:
    """A column of times, read both day first and month first unless one of its cells rules an order out."""

    def __init__(self, cells: Sequence[str]) -> None:
        orders = [[_parse(cell, day_first) for cell in cells] for day_first in (True, False)]
        fewest_unread = min(order.count(None) for order in orders)
        self._orders = [order for order in orders if order.count(None) == fewest_unread]

    def latest(self, indices: Sequence[int]) -> int | None:
        """The latest of the rows, or None if the times do not settle it. Of equal times, the last listed wins."""
        winners = set()
        for order in self._orders:
            times = [(time, position) for position, index in enumerate(indices) if (time := order[index])]
            winners.add(indices[max(times)[1]] if len(times) == len(indices) else None)
        return winners.pop() if len(winners) == 1 else None


def _parse(cell: str, day_first: bool) -> datetime | None:
    if not (match := _TIME.match(cell[:60])):
        return None
    first, second, third, hour, minute, seconds = (int(part or 0) for part in match.groups()[:6])
    day, month = (first, second) if day_first else (second, first)
    year, month, day = (first, second, third) if len(match[1]) == 4 else (third + 2000 * (third < 100), month, day)
    if match[7]:
        hour = hour % 12 + 12 * (match[7].lower() == "p")
    offset = timedelta(hours=int(match[9] or 0), minutes=int(match[10] or 0))
    try:
        return datetime(year, month, day, hour, minute, seconds) + (offset if match[8] == "-" else -offset)
    except (ValueError, OverflowError):
        return None
