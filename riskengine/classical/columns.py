"""Experts' distributions, tabulated so that any number of weightings are pooled by one matrix product.

A column is an item with one intrinsic range. Leaving experts out can shrink the range, and so adds columns.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from riskengine.arrays import Floats, Indices, Mask
from riskengine.classical.axes import Axes
from riskengine.classical.panel import Panel
from riskengine.classical.scores import information

# A pooled CDF this near a wanted probability has reached it: sums of weights are not exact.
PROBABILITY_ROUNDING = 1e-14
# Numbers in one block of work: few enough to stay in the processor's cache.
BLOCK_SIZE = 2**16


@dataclass(frozen=True)
class Columns:
    """Every position is on the item's axis. Arrays run over columns first and experts last."""

    item: Indices
    axes: Axes
    low: Floats
    high: Floats
    realisation: Floats
    quantiles: Floats
    answered: Mask
    information: Floats
    probabilities: Floats
    masses: Floats

    @classmethod
    def tabulate(cls, panel: Panel, present: Mask, overshoot: float) -> tuple[Self, Indices]:
        """The columns that the sub-panels `present` (runs × experts) need, and each run's column for each item."""
        axes = Axes.of(panel.items)
        quantiles = axes.to_axis(panel.quantiles.transpose(1, 2, 0))
        realisation = axes.to_axis(np.array([item.realisation for item in panel.items], dtype=float))
        least = most = realisation
        if any(item.covers for item in panel.items):
            ends = [[pick(item.covers, default=np.nan) for pick in (min, max)] for item in panel.items]
            first, last = axes.to_axis(np.array(ends, dtype=float)).T
            least, most = np.fmin(realisation, first), np.fmax(realisation, last)
        lowest, highest = _extreme(np.fmin, quantiles, least, present), _extreme(np.fmax, quantiles, most, present)
        item, low, high, chosen = _distinct_ranges(*axes.intrinsic_range(lowest, highest, overshoot))

        # Absent experts and missing answers get no weight; they need only lie inside the range.
        inside = np.fmin(np.fmax(quantiles[item], low[:, None, None]), high[:, None, None])
        answered = panel.answered.T[item]
        inside = np.where(answered[:, None], inside, low[:, None, None])
        probabilities = np.array(panel.probabilities)
        masses = np.diff([0, *panel.probabilities, 1])
        scores = information(inside, low, high, masses) * answered
        columns = cls(item, axes[item], low, high, realisation[item], inside, answered, scores, probabilities, masses)
        return columns, chosen

    @property
    def is_seed(self) -> Mask:
        return ~np.isnan(self.realisation)

    def among(self, experts: Mask) -> Self:
        """The same ranges, with only these experts."""
        return replace(
            self,
            quantiles=self.quantiles[:, :, experts],
            answered=self.answered[:, experts],
            information=self.information[:, experts],
        )

    def blocks(self, wanted: Indices, weightings: int) -> Iterator[Indices]:
        _, quantiles, experts = self.quantiles.shape
        step = max(1, BLOCK_SIZE // (quantiles * experts * max(weightings, experts)))
        return (wanted[start : start + step] for start in range(0, len(wanted), step))

    def cdfs(self, block: Indices) -> tuple[Floats, Indices, Floats]:
        """All experts' quantiles in order between the range's ends, whose each one is, and every CDF at each.

        The shapes are columns × knots, columns × (knots - 2) and columns × knots × experts. A knot's place in the
        order, not its value, says which bin it is in, so equal quantiles make an exact step.
        """
        quantiles = self.quantiles[block]
        count, _, experts = quantiles.shape
        edges = np.empty((count, len(self.masses) + 1, experts))
        edges[:, 0], edges[:, 1:-1], edges[:, -1] = self.low[block, None], quantiles, self.high[block, None]
        widths = np.zeros_like(edges)
        widths[:, :-1] = edges[:, 1:] - edges[:, :-1]
        widths[widths == 0] = np.inf

        flat = quantiles.reshape(count, -1)
        order = flat.argsort(axis=1, kind="stable")
        inner, owners = np.sort(flat, axis=1), order % experts
        bins = (owners[:, :, None] == np.arange(experts)).cumsum(axis=1)
        at = bins * experts + (np.arange(count)[:, None, None] * edges[0].size + np.arange(experts))
        fraction = (inner[:, :, None] - edges.take(at)) / widths.take(at)

        table = np.empty((count, flat.shape[1] + 2, experts))
        table[:, 0], table[:, -1] = 0, 1
        table[:, 1:-1] = np.append(0, self.probabilities).take(bins) + self.masses.take(bins) * fraction
        return np.column_stack([self.low[block], inner, self.high[block]]), owners, table


def invert(knots: Floats, pooled: Floats, probabilities: Floats) -> Floats:
    """Quantiles (columns × probabilities × weightings) of CDFs not yet normalised (columns × knots × weightings)."""
    count, size, weightings = pooled.shape
    total = pooled[:, -1:]
    wanted, rounding = probabilities[:, None] * total, PROBABILITY_ROUNDING * total
    short = pooled[:, None] < (wanted - rounding)[:, :, None]
    above = np.maximum(short.view(np.uint8).sum(axis=2, dtype=np.uint8 if size < 256 else np.uint16), 1)
    knot = above + np.arange(count)[:, None, None] * size
    at = knot * weightings + np.arange(weightings)
    upper, lower, end = pooled.take(at), pooled.take(at - weightings), knots.take(knot)
    excess = upper - wanted
    back = np.divide(excess, upper - lower, out=np.zeros_like(excess), where=excess > rounding)
    return end - back * (end - knots.take(knot - 1))


def _extreme(pick: np.ufunc, quantiles: Floats, known: Floats, present: Mask) -> Floats:
    """Runs × items. An item with no value at all gets 0; nothing is pooled for it."""
    own = np.where(present[:, None], pick.reduce(quantiles, axis=1), np.nan)
    extreme = pick(pick.reduce(own, axis=2), known)
    return np.where(np.isnan(extreme), 0, extreme)


def _distinct_ranges(low: Floats, high: Floats) -> tuple[Indices, Floats, Floats, Indices]:
    runs, items = low.shape
    if runs == 1:
        return np.arange(items), low[0], high[0], np.arange(items)[None]
    # As one complex number, a pair of ends is sorted far faster than as a row.
    found = [np.unique(ends, return_inverse=True) for ends in (low + 1j * high).T]
    sizes = np.array([len(ranges) for ranges, _ in found])
    chosen = np.column_stack([which for _, which in found]) + (sizes.cumsum() - sizes)
    ranges = np.concatenate([ranges for ranges, _ in found])
    return np.repeat(np.arange(items), sizes), ranges.real, ranges.imag, chosen
