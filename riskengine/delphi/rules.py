"""The consensus rules. Each is a frozen set of thresholds to hand to `judge`."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from riskengine.arrays import as_floats, look_up
from riskengine.delphi.consensus import Item, Outcome, Verdict
from riskengine.delphi.ratings import ROUNDING, run_lengths
from riskengine.errors import InputError
from riskengine.percentiles import percentiles

_LABELS = {"in": "consensus in", "out": "consensus out", "agreed": "consensus", "no consensus": "no consensus"}


def _check_range(value: float, low: float, high: float, place: str) -> None:
    if not (math.isfinite(value) and low <= value <= high):
        limits = f"from {low:g} to {high:g}" if high < math.inf else f"of {low:g} or more"
        raise InputError(f"{value:g} is not a number {limits}.", place)


def _needs_nine_points(item: Item, name: str) -> str:
    return "" if item.ordered and item.scale == (1, 9) else f"{name} needs ratings from 1 to 9."


@dataclass(frozen=True)
class PercentAgreement:
    """Enough answers fall in a band: the top third of the scale, unless one is given."""

    threshold: float = 75  # per cent
    band: tuple[float, float] | None = None
    two_sided: bool = True  # as many in the band's mirror image is consensus against

    def __post_init__(self) -> None:
        _check_range(self.threshold, 1, 100, "agreement threshold")
        if self.band is not None and not (len(self.band) == 2 and self.band[0] <= self.band[1]):
            raise InputError("Give the band's lowest rating, then its highest.", "band")

    def describe(self) -> str:
        band = f"from {self.band[0]:g} to {self.band[1]:g}" if self.band else "in the top third of the scale"
        against = ", or as many in the matching band at the other end" if self.two_sided else ""
        return f"Consensus is at least {self.threshold:g}% of answers {band}{against}."

    def misfit(self, item: Item) -> str:
        low, high = item.scale
        if item.ordered and self.band and not low <= self.band[0] <= self.band[1] <= high:
            return f"The band {self.band[0]:g} to {self.band[1]:g} does not fit the scale {low:g} to {high:g}."
        return ""

    def apply(self, item: Item) -> Verdict:
        if not item.ordered:
            return self._most_chosen(item)
        low, high = self.band or self._top_third(item)
        count = item.count(low, high)
        figures = {"band_low": low, "band_high": high, "count": count, "percent": item.percent(count)}
        reached: list[Outcome] = ["in"] if item.reaches(count, self.threshold) else []
        ends = sum(item.scale)
        # A band across the middle of the scale has no opposite.
        if self.two_sided and not low <= ends / 2 <= high:
            against = item.count(ends - high, ends - low)
            figures |= {"count_against": against, "percent_against": item.percent(against)}
            if item.reaches(against, self.threshold):
                reached.append("out")
        outcome = reached[0] if len(reached) == 1 else "no consensus"
        return Verdict(outcome, _LABELS[outcome], item.n, figures)

    @staticmethod
    def _top_third(item: Item) -> tuple[float, float]:
        low, high = item.scale
        start = high - (high - low) / 3
        return (math.ceil(start - ROUNDING) if item.is_whole() else start), high

    def _most_chosen(self, item: Item) -> Verdict:
        options, counts = run_lengths(item.given)
        count = int(counts.max())
        figures = {"count": count, "percent": item.percent(count)}
        if alone := np.count_nonzero(counts == count) == 1:
            figures["option"] = options.item(counts.argmax())
        outcome: Outcome = "agreed" if alone and item.reaches(count, self.threshold) else "no consensus"
        return Verdict(outcome, _LABELS[outcome], item.n, figures)


@dataclass(frozen=True)
class InterquartileRange:
    """The middle half of the ratings lies close together, wherever that is."""

    max_iqr: float = 1

    def __post_init__(self) -> None:
        _check_range(self.max_iqr, 0, math.inf, "largest IQR")

    def describe(self) -> str:
        return f"Consensus is an interquartile range of at most {self.max_iqr:g}."

    def misfit(self, item: Item) -> str:
        if not item.ordered:
            return "Options that have no order have no interquartile range."
        if item.scale[1] - item.scale[0] <= self.max_iqr:
            return f"The scale is too short: no panel could have an interquartile range above {self.max_iqr:g}."
        return ""

    def apply(self, item: Item) -> Verdict:
        q1, median, q3 = percentiles(item.given, (25, 50, 75), item.percentile_rule)
        outcome: Outcome = "agreed" if q3 - q1 <= self.max_iqr + ROUNDING else "no consensus"
        figures = {"median": median, "q1": q1, "q3": q3, "iqr": q3 - q1}
        return Verdict(outcome, _LABELS[outcome], item.given.size, figures)


_COMET_OUT = {
    "mirror": "at least 70% score 1 to 3 and under 15% score 7 to 9",
    "half": "at most 50% of every stakeholder group score 7 to 9",
}


@dataclass(frozen=True)
class Comet:
    """The 70/15 rule of core outcome set studies, which differ in what counts as "out"."""

    out: Literal["mirror", "half"] = "mirror"

    def __post_init__(self) -> None:
        look_up(_COMET_OUT, self.out, "COMET out rule")

    def describe(self) -> str:
        return f"An item is in if at least 70% score 7 to 9 and under 15% score 1 to 3; out if {_COMET_OUT[self.out]}."

    def misfit(self, item: Item) -> str:
        return _needs_nine_points(item, "The COMET rule")

    def apply(self, item: Item) -> Verdict:
        high, low = item.count(7, 9), item.count(1, 3)
        counts = {"7_9": high, "4_6": item.given.size - high - low, "1_3": low}
        figures: dict[str, float] = {f"count_{band}": count for band, count in counts.items()}
        figures |= {f"percent_{band}": item.percent(count) for band, count in counts.items()}
        if self.out == "mirror":
            out = item.reaches(low, 70) and not item.reaches(high, 15)
        else:
            figures["groups_above_half"] = self._groups_above_half(item)
            out = figures["groups_above_half"] == 0
        outcome: Outcome = "out" if out else "no consensus"
        if item.reaches(high, 70) and not item.reaches(low, 15):
            outcome = "in"
        return Verdict(outcome, _LABELS[outcome], item.n, figures)

    @staticmethod
    def _groups_above_half(item: Item) -> int:
        # A score of 7 to 9 is a vote for, and anyone else in the denominator a vote against.
        votes = 2 * (item.ratings >= 7 - ROUNDING) - (item.abstained | ~np.isnan(item.ratings))
        if item.groups is None:
            return int(votes.sum() > 0)
        return sum(int(votes @ (item.groups == group) > 0) for group in np.unique(item.groups))


@dataclass(frozen=True)
class Rand:
    """The RAND/UCLA appropriateness method, with its disagreement index.

    References
    ----------
    Fitch, K. et al. (2001). The RAND/UCLA Appropriateness Method User's Manual. RAND.
    """

    round_half_up: bool = False  # whether a median of 6.5 is appropriate, not uncertain; 3.5 is always uncertain

    def describe(self) -> str:
        return (
            f"With a RAND/UCLA disagreement index of at most 1, a median of {self._appropriate_from:g} to 9 is "
            "appropriate and one of 1 to 3 inappropriate; all else is uncertain."
        )

    @property
    def _appropriate_from(self) -> float:
        return 6.5 if self.round_half_up else 7

    def misfit(self, item: Item) -> str:
        return _needs_nine_points(item, "The RAND/UCLA method")

    def apply(self, item: Item) -> Verdict:
        p30, median, p70 = percentiles(item.given, (30, 50, 70), item.percentile_rule)
        asymmetry = abs(5 - (p30 + p70) / 2)
        ipr, ipras = p70 - p30, 2.35 + 1.5 * asymmetry
        figures = {"median": median, "p30": p30, "p70": p70, "ipr": ipr, "asymmetry": asymmetry, "ipras": ipras}
        figures["disagreement_index"] = ipr / ipras
        n = item.given.size
        if ipr > ipras + ROUNDING:
            return Verdict("no consensus", "uncertain, with disagreement", n, figures)
        if median >= self._appropriate_from:
            return Verdict("in", "appropriate", n, figures)
        if median <= 3:
            return Verdict("out", "inappropriate", n, figures)
        return Verdict("no consensus", "uncertain", n, figures)


_SEVEN_TRIANGLES = (
    (0, 0, 0.1),
    (0, 0.1, 0.3),
    (0.1, 0.3, 0.5),
    (0.3, 0.5, 0.7),
    (0.5, 0.7, 0.9),
    (0.7, 0.9, 1),
    (0.9, 1, 1),
)


def _as_triangle(corners: tuple[float, ...], place: str) -> tuple[float, float, float]:
    values = as_floats(corners, place)
    if values.shape not in ((3,), (4,)) or not (np.diff([0, *values, 1]) >= 0).all():
        raise InputError("Give three or four corners in order, between 0 and 1.", place)
    return values.item(0), float(values[1:-1].mean()), values.item(-1)


@dataclass(frozen=True)
class FuzzyDelphi:
    """Accept an item when the experts' triangles lie close to their mean, and that mean scores high enough."""

    # One per scale point, lowest first. A trapezoid becomes the triangle that peaks in the middle of its core.
    triangles: tuple[tuple[float, ...], ...] = _SEVEN_TRIANGLES
    max_distance: float = 0.2
    threshold: float = 75  # per cent of experts within max_distance
    min_score: float = 0.5

    def __post_init__(self) -> None:
        triangles = (_as_triangle(corners, f"scale point {at}") for at, corners in enumerate(self.triangles, 1))
        object.__setattr__(self, "triangles", tuple(triangles))
        _check_range(self.max_distance, 0, 1, "largest distance")
        _check_range(self.threshold, 1, 100, "agreement threshold")
        _check_range(self.min_score, 0, 1, "lowest score")

    def describe(self) -> str:
        return (
            f"An item is accepted if the mean distance from the group's fuzzy number is at most {self.max_distance:g}, "
            f"at least {self.threshold:g}% of experts are that close, and its score is at least {self.min_score:g}."
        )

    def misfit(self, item: Item) -> str:
        points = len(self.triangles)
        if item.ordered and item.scale[1] - item.scale[0] + 1 == points and item.is_whole():
            return ""
        return f"With {points} fuzzy numbers, the fuzzy Delphi rule needs whole ratings on a {points}-point scale."

    def apply(self, item: Item) -> Verdict:
        points, counts = run_lengths(item.given)
        triangles = np.array(self.triangles)[(points - item.scale[0]).astype(int)]
        group = counts @ triangles / item.given.size
        distances = np.sqrt(((triangles - group) ** 2).sum(axis=1) / 3)
        distance = float(counts @ distances) / item.given.size
        close = int(counts @ (distances <= self.max_distance + ROUNDING))
        a, b, c = group.tolist()
        score = (a + b + c) / 3
        figures = {"a": a, "b": b, "c": c, "score": score, "mean_distance": distance}
        figures |= {"count": close, "percent": item.percent(close)}
        if distance > self.max_distance + ROUNDING or not item.reaches(close, self.threshold):
            return Verdict("no consensus", "rejected, without agreement", item.n, figures)
        if score < self.min_score - ROUNDING:
            return Verdict("out", "rejected", item.n, figures)
        return Verdict("in", "accepted", item.n, figures)
