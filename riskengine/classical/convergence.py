"""How far a panel's distributions agree, and how far they moved between rounds."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from riskengine.arrays import Floats
from riskengine.classical.panel import Item
from riskengine.classical.solution import pool_item


def overlap(positions: Floats) -> float | None:
    """The mean, over pairs of experts (rows), of their outer intervals' intersection as a share of their union."""
    if len(positions) < 2:
        return None
    low, high = positions[:, 0], positions[:, -1]
    shared = np.maximum(np.minimum.outer(high, high) - np.maximum.outer(low, low), 0)
    span = np.maximum.outer(high, high) - np.minimum.outer(low, low)
    shares = np.divide(shared, span, out=np.ones_like(span), where=span > 0)
    return float((shares.sum() - len(low)) / (len(low) * (len(low) - 1)))


def share_moved(item: Item, before: Floats, after: Floats, probabilities: Sequence[float], overshoot: float) -> float:
    """The total variation distance between two equally weighted pools, on one range."""
    both = np.concatenate([before, after])
    item = replace(item, covers=(*item.covers, float(both.min()), float(both.max())))
    first, second = (pool_item(item, each, probabilities, overshoot=overshoot).distribution for each in (before, after))
    assert first
    assert second
    knots = np.union1d(first.values, second.values)
    # Looking just short of each knot too tells a step from the slope before it.
    points = np.union1d(knots, knots[1:] - 1e-9 * np.diff(knots))
    return min(1.0, float(np.abs(np.diff(first.cdf(points) - second.cdf(points), prepend=0)).sum() / 2))
