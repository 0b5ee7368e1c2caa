"""The axis on which an item is interpolated: its own values, or their logarithms."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from riskengine.arrays import Floats, Indices, Mask
from riskengine.classical.panel import Item

# exp() of anything further from zero is infinite, or zero, in floating point.
LOG_LIMIT = 700.0


class Axes:
    """Converts arrays whose first dimension runs over these items."""

    def __init__(self, is_log: Mask, limits: Floats) -> None:
        self._is_log = is_log
        self._limits = limits

    @classmethod
    def of(cls, items: Sequence[Item]) -> Self:
        return cls(np.array([item.scale == "log" for item in items]), np.array([item.limits for item in items], float))

    def __getitem__(self, items: Indices) -> Self:
        return type(self)(self._is_log[items], self._limits[items])

    def to_axis(self, values: Floats) -> Floats:
        positions = values.copy()
        positions[self._is_log] = np.log(values[self._is_log])
        return positions

    def to_units(self, positions: Floats) -> Floats:
        """For an array of items × anything. Clipped, because exp(log(bound)) can land just past the bound."""
        values = positions.copy()
        values[self._is_log] = np.exp(positions[self._is_log])
        return np.clip(values, self._limits[:, :1], self._limits[:, 1:])

    def intrinsic_range(self, lowest: Floats, highest: Floats, overshoot: float) -> tuple[Floats, Floats]:
        """Widen each item's span (the last dimension) at both ends, as far as its bounds allow."""
        limits = self._limits.copy()
        limits[self._is_log] = np.clip(limits[self._is_log], np.exp(-LOG_LIMIT), np.exp(LOG_LIMIT))
        floor, ceiling = self.to_axis(limits).T
        margin = overshoot * (highest - lowest)
        low, high = np.maximum(lowest - margin, floor), np.minimum(highest + margin, ceiling)
        return np.minimum(low, lowest), np.maximum(high, highest)
