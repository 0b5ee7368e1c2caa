"""The power-law failure intensity (eqs. 9 and 12), and its fit to failure times (eqs. 10 and 11)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from riskengine.arrays import Floats
from riskengine.errors import InputError
from riskengine.maintenance.optimum import check_positive

LEAST_SHAPE, GREATEST_SHAPE = 0.05, 50


@dataclass(frozen=True)
class PowerLaw:
    """Intensity (shape/scale)·(t/scale)^(shape-1), so the first failure is Weibull. Above shape 1 things wear out."""

    shape: float
    scale: float

    def __post_init__(self) -> None:
        check_shape(self.shape)
        if not 1e-100 <= self.scale <= 1e100:
            raise InputError(f"It must be a time from 1e-100 to 1e100, not {self.scale:g}.", "scale")

    def expected_failures(self, time: ArrayLike) -> Floats:
        # Capped where a float would overflow; survival is 0 long before.
        return np.minimum(np.asarray(time, dtype=float) / self.scale, 1e100 ** (1 / max(self.shape, 1))) ** self.shape

    def failure_probability(self, time: ArrayLike, *, age: float = 0.0) -> Floats:
        """The chance of a failure within `time`, from `age` on."""
        return -np.expm1(self.expected_failures(age) - self.expected_failures(np.add(time, age)))

    @property
    def mean_life(self) -> float:
        return self.scale * math.gamma(1 + 1 / self.shape)


@dataclass(frozen=True)
class PowerLawFit:
    """`shape_interval` is the exact 90% confidence interval of the shape."""

    law: PowerLaw
    failures: int
    shape_interval: tuple[float, float]
    notes: tuple[str, ...]


def check_shape(shape: float) -> None:
    if not LEAST_SHAPE <= shape <= GREATEST_SHAPE:
        raise InputError(f"It must lie between {LEAST_SHAPE} and {GREATEST_SHAPE}, not {shape:g}.", "shape")


def fit_power_law(times: Sequence[float], *, end: float | None = None) -> PowerLawFit:
    """Maximum likelihood from one system's ages at failure, watched from new until `end` (default: the last failure).

    References
    ----------
    Crow, L. H. (1974). Reliability analysis for complex, repairable systems. Reliability and Biometry, SIAM, 379-410.
    """
    from scipy.special import chdtri

    count = len(times)
    if count < 2:
        raise InputError(f"A trend needs at least two failures, not {count}.", "failure times")
    for number, time in enumerate(times, start=1):
        check_positive(time, f"failure time {number}")
    last = max(times)
    end = last if end is None else end
    check_positive(end, "end of observation")
    if end < last:
        raise InputError(f"It is {end:g}, before the last failure at {last:g}.", "end of observation")

    spread = math.fsum(math.log(end / time) for time in times)
    if not LEAST_SHAPE * spread <= count <= GREATEST_SHAPE * spread:
        cause = f"They fit no shape from {LEAST_SHAPE} to {GREATEST_SHAPE}. Give the age at each failure, not its date."
        raise InputError(cause, "failure times")
    shape = count / spread
    # A failure that ends the observation says nothing about the trend.
    freedom = 2 * (count - 1 if end == last else count)
    low, high = (chdtri(freedom, [0.95, 0.05]) / (2 * spread)).tolist()
    doubt = f"These failures do not rule out a constant rate: the shape's 90% interval is {low:.3g} to {high:.3g}."
    law = PowerLaw(shape, float(end / count ** (1 / shape)))
    return PowerLawFit(law, count, (low, high), (doubt,) if low <= 1 <= high else ())
