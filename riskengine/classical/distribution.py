"""A distribution with a piecewise-linear CDF: what an expert's quantiles, or a pool of them, stand for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from riskengine.arrays import Floats
from riskengine.classical.axes import Axes
from riskengine.classical.panel import DEFAULT_PROBABILITIES, Item, Scale, checked_probabilities
from riskengine.classical.settings import check_overshoot
from riskengine.errors import InputError


@dataclass(frozen=True)
class Distribution:
    """The CDF runs straight between the points (`values`, `probabilities`), on a linear or a log axis.

    `values` are in the item's own unit. A repeated value is a step: that value has a probability of its own.
    """

    values: tuple[float, ...]
    probabilities: tuple[float, ...]
    scale: Scale = "linear"

    def __post_init__(self) -> None:
        values, probabilities = list(map(float, self.values)), list(map(float, self.probabilities))
        if len(values) != len(probabilities) or len(values) < 2:
            raise InputError("A distribution needs two or more values, each with its cumulative probability.")
        if not all(map(math.isfinite, values)) or values != sorted(values):
            raise InputError("A distribution's values must be finite and must not decrease.")
        rising = not math.isnan(sum(probabilities)) and probabilities == sorted(probabilities)
        if not (rising and probabilities[0] == 0 and probabilities[-1] == 1):
            raise InputError("A distribution's cumulative probabilities must rise from 0 to 1.")
        if not (self.scale == "linear" or (self.scale == "log" and values[0] > 0)):
            raise InputError("A distribution's scale must be linear, or log with every value above zero.")
        object.__setattr__(self, "values", tuple(values))
        object.__setattr__(self, "probabilities", tuple(probabilities))

    @classmethod
    def from_quantiles(
        cls,
        quantiles: Sequence[float],
        probabilities: Sequence[float] = DEFAULT_PROBABILITIES,
        *,
        scale: Scale = "linear",
        lower: float | None = None,
        upper: float | None = None,
        overshoot: float = 0.1,
    ) -> Self:
        """Interpolate stated quantiles exactly as those of a lone expert would be."""
        probabilities = checked_probabilities(probabilities)
        check_overshoot(overshoot)
        item = Item("", scale, lower=lower, upper=upper)
        if len(quantiles) != len(probabilities):
            raise InputError(f"Give {len(probabilities)} quantiles, not {len(quantiles)}.", "quantiles")
        if fault := item.fault_in(quantiles):
            raise InputError(fault, "quantiles")
        axes = Axes.of([item])
        positions = axes.to_axis(np.array([quantiles], dtype=float))
        ends = axes.intrinsic_range(positions[:, 0], positions[:, -1], overshoot)
        low, high = axes.to_units(np.column_stack(ends))[0] if quantiles[0] < quantiles[-1] else [quantiles[0]] * 2
        return cls((min(low, quantiles[0]), *quantiles, max(high, quantiles[-1])), (0, *probabilities, 1), scale)

    def quantile(self, probability: ArrayLike) -> Floats:
        """The inverse of the CDF, for one probability or an array of them."""
        wanted = np.asarray(probability, dtype=float)
        if not np.all((wanted >= 0) & (wanted <= 1)):
            raise InputError("A probability must lie between 0 and 1.")
        values, cumulative = np.array(self.values), np.array(self.probabilities)
        above = np.searchsorted(cumulative, wanted).clip(min=1)
        mass = cumulative[above] - cumulative[above - 1]
        fraction = (wanted - cumulative[above - 1]) / np.where(mass > 0, mass, 1)
        start, end = values[above - 1], values[above]
        if self.scale == "log":
            between = start ** (1 - fraction) * end**fraction
        else:
            between = start * (1 - fraction) + end * fraction
        return np.clip(between, start, end)

    def cdf(self, value: ArrayLike) -> Floats:
        """The probability of `value` or less."""
        given = np.asarray(value, dtype=float)
        if np.isnan(given).any():
            raise InputError("NaN has no probability.")
        inside = self._on_axis(np.clip(given, self.values[0], self.values[-1]))
        return np.interp(inside, self._on_axis(self.values), self.probabilities) * (given >= self.values[0])

    def sample(self, size: int, *, rng: np.random.Generator | int) -> Floats:
        return self.quantile(np.random.default_rng(rng).random(size))

    @property
    def median(self) -> float:
        return float(self.quantile(0.5))

    @property
    def mean(self) -> float:
        values = np.array(self.values)
        if self.scale == "log":
            from scipy.special import exprel

            means = values[1:] * exprel(-np.diff(np.log(values)))
        else:
            means = (values[:-1] + values[1:]) / 2
        return float(np.diff(self.probabilities) @ means)

    def _on_axis(self, values: ArrayLike) -> Floats:
        return np.log(values) if self.scale == "log" else np.asarray(values, dtype=float)


def unchecked(values: tuple[float, ...], probabilities: tuple[float, ...], scale: Scale) -> Distribution:
    """For pooled CDFs, which are valid by construction; checking each one would slow a solution by a tenth."""
    distribution = object.__new__(Distribution)
    vars(distribution).update(values=values, probabilities=probabilities, scale=scale)
    return distribution
