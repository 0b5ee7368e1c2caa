"""Calibration and information, for any number of experts or decision makers at once."""

import numpy as np

from riskengine.arrays import Floats

# Equal quantiles would be infinitely informative, so the bin between them is scored as this share of the range.
EMPTY_BIN_WIDTH = 1e-3


def calibration(counts: Floats, masses: Floats, sample_size: Floats) -> Floats:
    """The p-value of the bin `counts` (last dimension) against the bins' `masses`; NaN where nothing was counted."""
    from scipy.special import chdtrc, rel_entr

    shares = mean_of(counts, counts.sum(axis=-1, keepdims=True))
    divergence = np.maximum(rel_entr(shares, masses).sum(axis=-1), 0)
    return chdtrc(len(masses) - 1, 2 * sample_size * divergence)


def information(quantiles: Floats, low: Floats, high: Floats, masses: Floats) -> Floats:
    """Relative information against a uniform background: columns × quantiles × assessors -> columns × assessors."""
    length = (high - low)[:, None]
    usable_length = np.where(length > 0, length, 1)
    widths = np.empty((len(quantiles), len(masses), quantiles.shape[2]))
    widths[:, :-1], widths[:, -1] = quantiles, high[:, None]
    widths[:, 1:] -= quantiles
    widths[:, 0] -= low[:, None]
    if (empty := widths <= 0).any():
        widths = np.where(empty, np.maximum(EMPTY_BIN_WIDTH * usable_length[:, None], np.finfo(float).tiny), widths)
    total = masses @ np.log(masses) + np.log(usable_length) - masses @ np.log(widths)
    # Where everyone gave one and the same value, nobody says more than the background does.
    return np.maximum(total, 0) * (length > 0)


def mean_of(total: np.ndarray, count: np.ndarray) -> Floats:
    return total / np.where(count > 0, count, np.nan)
