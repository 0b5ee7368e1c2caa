"""Goodness of fit by parametric bootstrap: each simulated sample is fitted again, as the data were.

The log of a Weibull size is a location-scale variable, and every estimator here follows a change of location and
scale. The statistics' null distributions therefore do not depend on the parameters, and one standard Weibull serves.
"""

from dataclasses import dataclass

import numpy as np

from riskengine.arrays import Floats
from riskengine.damage.estimators import Estimator, median_ranks, weibull_ordinate

TESTS = ("chi-squared", "Kolmogorov-Smirnov", "Anderson-Darling")
LEAST_PER_BIN = 5
LEAST_BINS, MOST_BINS = 4, 40
LEAST_SIZES = 5
# The statistics are scaled to have limiting distributions, so larger samples need not be simulated in full.
LARGEST_SIMULATED = 5000
VALUES_AT_ONCE = 100_000


@dataclass(frozen=True)
class FitTest:
    name: str
    statistic: float | None
    p: float | None
    note: str = ""  # why there is no result


def untested(reason: str) -> tuple[FitTest, ...]:
    return tuple(FitTest(name, None, None, reason) for name in TESTS)


def goodness_of_fit(
    logs: Floats, estimator: Estimator, *, benard: bool, resamples: int, rng: np.random.Generator
) -> tuple[FitTest, ...]:
    """Test the fit to a complete sample of sorted log sizes."""
    count = len(logs)
    if count < LEAST_SIZES:
        return untested(f"The test needs at least {LEAST_SIZES} sizes.")
    bins = min(count // LEAST_PER_BIN, round(2 * count**0.4), MOST_BINS)
    found = _statistics(logs[None], estimator, _ordinates(count, benard), bins)[:, 0]

    size = min(count, LARGEST_SIMULATED)
    ordinates, rows = _ordinates(size, benard), VALUES_AT_ONCE // size
    as_extreme = np.zeros(len(TESTS))
    for done in range(0, resamples, rows):
        samples = np.log(np.sort(rng.standard_exponential((min(rows, resamples - done), size))))
        as_extreme += np.sum(_statistics(samples, estimator, ordinates, bins) >= found[:, None] - 1e-9, axis=1)

    statistics, p_values = found / [1, np.sqrt(count), 1], (as_extreme + 1) / (resamples + 1)
    tests = [FitTest(*each) for each in zip(TESTS, statistics.tolist(), p_values.tolist(), strict=True)]
    if bins < LEAST_BINS:
        tests[0] = FitTest(TESTS[0], None, None, f"The test needs at least {LEAST_BINS * LEAST_PER_BIN} sizes.")
    return tuple(tests)


def _ordinates(count: int, benard: bool) -> Floats:
    return weibull_ordinate(median_ranks(np.ones(count, dtype=bool), benard=benard))


def _statistics(logs: Floats, estimator: Estimator, ordinates: Floats, bins: int) -> Floats:
    """Chi-squared over equally likely bins, √n × D, and A², for each row against its own fit."""
    rows, count = logs.shape
    shape, log_scale = estimator(logs, np.ones(count, dtype=bool), ordinates)
    hazard = np.exp(np.clip(shape[:, None] * (logs - log_scale[:, None]), -600, 600))
    cdf, ranks = -np.expm1(-hazard), np.arange(1, count + 1)

    cells = np.minimum((cdf * bins).astype(int), bins - 1) + bins * np.arange(rows)[:, None]
    seen = np.bincount(cells.ravel(), minlength=rows * bins).reshape(rows, bins)
    chi_squared = ((seen - count / bins) ** 2).sum(axis=1) * bins / count
    distance = np.maximum(ranks / count - cdf, cdf - (ranks - 1) / count).max(axis=1)
    anderson = -count - ((2 * ranks - 1) * (np.log(cdf) - hazard[:, ::-1])).mean(axis=1)
    return np.stack([chi_squared, np.sqrt(count) * distance, anderson])
