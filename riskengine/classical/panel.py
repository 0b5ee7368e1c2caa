"""The experts' quantiles and the items they are about, checked once so that the arithmetic can trust them."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from riskengine.arrays import Floats, Mask
from riskengine.errors import InputError

Scale = Literal["linear", "log"]

DEFAULT_PROBABILITIES = (0.05, 0.5, 0.95)
# Pooling one item takes memory in proportion to quantiles × experts².
MAX_EXPERTS = 1000
MAX_QUANTILES = 21
# Leaves room to widen a range, and to add up values, without overflow.
LARGEST = 1e100


@dataclass(frozen=True)
class Item:
    """A question. One with a realisation is a seed; no distribution passes `lower` or `upper`.

    Its range takes in `covers`, as it does the answers.
    """

    label: str
    scale: Scale = "linear"
    realisation: float | None = None
    lower: float | None = None
    upper: float | None = None
    question: str = ""
    covers: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        place = f"item {self.label}" if self.label else ""
        if self.scale not in ("linear", "log"):
            raise InputError(f"The scale must be linear or log, not {self.scale!r}.", place)
        if any(bound is not None and not math.isfinite(bound) for bound in (self.lower, self.upper)):
            raise InputError("A bound must be a finite number, or be left out.", place)
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            raise InputError(f"The lower bound, {self.lower:g}, must be below the upper bound, {self.upper:g}.", place)
        if self.scale == "log" and self.upper is not None and self.upper <= 0:
            raise InputError("On a log scale the upper bound must be above zero.", place)
        if self.realisation is not None and (fault := self.fault_in([self.realisation])):
            raise InputError(fault, f"{place}, realisation")
        if self.covers and (fault := self.fault_in(sorted(self.covers))):
            raise InputError(fault, place)

    @property
    def limits(self) -> tuple[float, float]:
        return -math.inf if self.lower is None else self.lower, math.inf if self.upper is None else self.upper

    def fault_in(self, quantiles: Sequence[float]) -> str | None:
        """Why these values cannot be an answer to this item, or None if they can."""
        lower, upper = self.limits
        for value in quantiles:
            if not abs(value) <= LARGEST:
                return f"{value:g} is not a number between -{LARGEST:g} and {LARGEST:g}."
            if self.scale == "log" and value <= 0:
                return f"{value:g} cannot be placed on a log scale, which needs values above zero."
            if value < lower:
                return f"{value:g} is below the lower bound, {lower:g}."
            if value > upper:
                return f"{value:g} is above the upper bound, {upper:g}."
        if list(quantiles) != sorted(quantiles):
            return f"The quantiles must not decrease, but they are {', '.join(f'{q:.10g}' for q in quantiles)}."
        return None


@dataclass(frozen=True, init=False, eq=False)
class Panel:
    """`quantiles[expert, item, probability]` in each item's own unit. NaN or None marks a missing value.

    An answer that lacks any of its quantiles counts as unanswered.
    """

    experts: tuple[str, ...]
    items: tuple[Item, ...]
    quantiles: Floats
    probabilities: tuple[float, ...]

    def __init__(
        self,
        experts: Sequence[str],
        items: Sequence[Item],
        quantiles: ArrayLike,
        probabilities: Sequence[float] = DEFAULT_PROBABILITIES,
    ) -> None:
        object.__setattr__(self, "experts", tuple(experts))
        object.__setattr__(self, "items", tuple(items))
        object.__setattr__(self, "probabilities", checked_probabilities(probabilities))
        _check_labels("expert", self.experts)
        _check_labels("item", [item.label for item in self.items])
        if len(self.experts) > MAX_EXPERTS:
            raise InputError(f"A panel can have at most {MAX_EXPERTS} experts, not {len(self.experts)}.")
        shape = (len(self.experts), len(self.items), len(self.probabilities))
        object.__setattr__(self, "quantiles", _frozen_array(quantiles, shape))
        self._check_answers()

    @property
    def answered(self) -> Mask:
        """Whether each expert (row) gave every quantile of each item (column)."""
        return np.asarray(~np.isnan(self.quantiles).any(axis=2))

    @property
    def seeds(self) -> tuple[Item, ...]:
        return tuple(item for item in self.items if item.realisation is not None)

    def _check_answers(self) -> None:
        for expert, answers in zip(self.experts, self.quantiles.tolist(), strict=True):
            for item, answer in zip(self.items, answers, strict=True):
                if fault := item.fault_in([value for value in answer if not math.isnan(value)]):
                    raise InputError(fault, f"expert {expert}, item {item.label}")


def checked_probabilities(probabilities: Sequence[float]) -> tuple[float, ...]:
    given = tuple(float(probability) for probability in probabilities)
    if not 1 <= len(given) <= MAX_QUANTILES:
        raise InputError(f"Give between 1 and {MAX_QUANTILES} probabilities, not {len(given)}.", "probabilities")
    if not np.all(np.diff([0, *given, 1]) > 1e-9):
        raise InputError("They must increase and lie between 0 and 1, as in 0.05, 0.5, 0.95.", "probabilities")
    return given


def _check_labels(kind: str, labels: Sequence[str]) -> None:
    if not labels:
        raise InputError(f"The panel needs at least one {kind}.")
    label, count = Counter(labels).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} {kind}s have this label. Give each its own.", f"{kind} {label}")


def _frozen_array(quantiles: ArrayLike, shape: tuple[int, int, int]) -> Floats:
    expected = "Give numbers for {} experts × {} items × {} quantiles, with NaN where one is missing.".format(*shape)
    try:
        array = np.array(quantiles, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(expected, "quantiles") from error
    if array.shape != shape:
        raise InputError(expected, "quantiles")
    array.setflags(write=False)
    return array
