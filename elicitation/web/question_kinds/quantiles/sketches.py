"""Where the marks of an expert's distribution, and of the panel's intervals, go. Positions are in per cent."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from elicitation.web.question_kinds.quantiles.wording import as_typed, plain, rounded, with_unit
from riskengine.classical import Distribution
from riskengine.questions.quantiles import QuantilesQuestion, QuantilesResult

MOST_INTERVALS = 24
THINNEST = 0.6  # a bin with no width still has to be seen
MOST_TICKS = 5


class Axis:
    def __init__(self, values: Sequence[float], *, is_log: bool) -> None:
        self._scaled = math.log10 if is_log else float
        self._is_log = is_log
        self._low, self._high = min(values), max(values)

    def at(self, value: float) -> float:
        start, end = self._scaled(self._low), self._scaled(self._high)
        return round(2 + 96 * (self._scaled(value) - start) / (end - start), 2) if end > start else 50.0

    def mark(self, value: float, text: str) -> dict[str, str]:
        """A label, anchored so that it stays inside the picture."""
        x = self.at(value)
        return {"x": f"{x}%", "text": text, "anchor": "start" if x < 12 else "end" if x > 88 else "middle"}

    def ticks(self) -> list[dict[str, str]]:
        values = self._round_values()
        if len(values) < 2:
            values = sorted({self._low, self._high})
        values = values[:: math.ceil(len(values) / (MOST_TICKS if max(map(len, rounded(values))) < 7 else 3))]
        return list(map(self.mark, values, rounded(values)))

    def _round_values(self) -> list[float]:
        if self._high - self._low <= 1e-9 * abs(self._high):
            return []
        if self._is_log and self._high > 10 * self._low:
            powers = range(math.ceil(math.log10(self._low)), math.floor(math.log10(self._high)) + 1)
            return [10.0**power for power in powers]
        least = (self._high - self._low) / MOST_TICKS
        step = next(each for factor in (1, 2, 5, 10) if (each := factor * 10 ** math.floor(math.log10(least))) >= least)
        values = [count * step for count in range(math.ceil(self._low / step), math.floor(self._high / step) + 1)]
        # On a log axis, evenly spaced values crowd together at the top.
        return values[::2] if self._is_log and len(values) > 3 else values


def own_distribution(spec: QuantilesQuestion, given: Mapping[int, float]) -> dict[str, Any]:
    """The density that the quantiles given so far, by their place, stand for."""
    places = sorted(given)
    values, item = [given[at] for at in places], spec.item()
    curve = Distribution.from_quantiles(
        values, [spec.probabilities[at] for at in places], scale=item.scale, lower=item.lower, upper=item.upper
    )
    axis = Axis(curve.values, is_log=spec.is_log)
    edges = [axis.at(value) for value in curve.values]
    widths = [max(right - left, THINNEST) for left, right in pairwise(edges)]
    masses = [higher - lower for lower, higher in pairwise(curve.probabilities)]
    tallest = max(mass / width for mass, width in zip(masses, widths, strict=True))
    blocks = []
    for at, (left, width, mass) in enumerate(zip(edges, widths, masses, strict=False)):
        height = max(round(56 * mass / width / tallest), 3)
        blocks.append(
            {
                "x": f"{left}%",
                "width": f"{width:.2f}%",
                "y": 76 - height,
                "height": height,
                "is_tail": at in {0, len(masses) - 1},
                "centre": f"{left + width / 2:.2f}%",
                "share": f"{100 * mass:.3g}%" if width > 9 and height > 16 else "",
            }
        )
    marks = dict(zip(places, map(axis.mark, values, as_typed(values)), strict=True))
    median = next((mark for at, mark in marks.items() if spec.percentiles[at] == 50), None)
    ends = [marks[places[0]] | {"anchor": "start"}, marks[places[-1]] | {"anchor": "end"}]
    return {"blocks": blocks, "median": median, "ends": ends if values[0] < values[-1] else ends[:1]}


def panel_intervals(result: QuantilesResult, own: Any) -> dict[str, Any]:
    """Each expert's outer interval and middle under the equal pool's, in the order of their middles."""
    if not result.equal_quantiles:
        return {}
    answers, pool, truth = result.answers, result.equal_quantiles, result.realisation
    own_row = answers.index(list(own)) if isinstance(own, list | tuple) and list(own) in answers else None
    count = min(len(answers), MOST_INTERVALS)
    shown = {round(at * (len(answers) - 1) / max(count - 1, 1)) for at in range(count)}
    shown |= set() if own_row is None else {own_row}
    known = [] if truth is None else [truth]
    axis = Axis([*pool, *known, *(value for at in shown for value in answers[at])], is_log=result.is_log)
    middle = min(range(len(pool)), key=lambda at: abs(result.percentiles[at] - 50))

    def interval(values: Sequence[float], y: int, style: str) -> dict[str, Any]:
        low, centre, high = (f"{axis.at(values[at])}%" for at in (0, middle, -1))
        return {"low": low, "middle": centre, "high": high, "y": y, "style": style}

    rows = [interval(answers[at], 28 + 11 * row, "own" * (at == own_row)) for row, at in enumerate(sorted(shown))]
    texts = [with_unit(text, result.unit_name) for text in rounded(pool)]
    return {
        "intervals": [interval(pool, 9, "pool"), *rows],
        "ticks": axis.ticks(),
        "baseline": rows[-1]["y"] + 10,
        "height": rows[-1]["y"] + 28,
        "shown": len(rows),
        "has_own": own_row is not None,
        "chance": f"{result.percentiles[-1] - result.percentiles[0]:g}",
        "low": rounded(pool)[0],
        "middle": texts[middle],
        "high": texts[-1],
        "truth": None if truth is None else axis.mark(truth, with_unit(plain(truth), result.unit_name)),
    }
