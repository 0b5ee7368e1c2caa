"""The damage distributions, and every constant of the model that is a choice or is unconfirmed."""

import math
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from riskengine.arrays import Floats
from riskengine.errors import InputError

CAVEAT = (
    "UKOPA 2012 damage distributions with NG-18 and dent-gouge limit states. "
    "This model has not been validated against FFREQ or burst tests."
)


@dataclass(frozen=True)
class Weibull:
    shape: float
    scale: float

    def __post_init__(self) -> None:
        if not (0 < self.shape < math.inf and 0 < self.scale < math.inf):
            raise InputError("A Weibull distribution's shape and scale must be finite and above zero.")

    def hazard(self, size: ArrayLike) -> Floats:
        """The cumulative hazard, (size / scale) ^ shape."""
        with np.errstate(over="ignore"):
            return (np.asarray(size, dtype=float) / self.scale) ** self.shape

    def survival(self, size: ArrayLike) -> Floats:
        return np.exp(-self.hazard(size))

    def size_at(self, hazard: Floats) -> Floats:
        return self.scale * hazard ** (1 / self.shape)


@dataclass(frozen=True)
class DamageModel:
    """Sizes are in mm. The distributions and the hit rate default to those of Goodfellow et al., IPC2012-90247."""

    gouge_length: Weibull = Weibull(0.573, 125.4)
    gouge_depth: Weibull = Weibull(0.674, 0.916)
    dent_depth: Weibull = Weibull(1.018, 9.382)
    hit_rate: float = 0.903e-3  # per km·year: rural UK, average cover
    plain_gouge_share: float = 510 / 689
    dented_gouge_share: float = 113 / 689  # the remaining hits are plain dents, which never fail
    flow_stress_factor: float = 1.15  # flow stress = factor × yield strength + offset
    flow_stress_offset_mpa: float = 0.0
    folias_coefficient: float = 0.52
    rerounding_factor: float = 1.43  # dent depth at zero pressure over depth under pressure
    youngs_modulus_mpa: float = 207_000.0
    charpy_area_mm2: float = 53.55
    toughness_intercept: float = 1.9
    toughness_slope: float = 0.57

    def __post_init__(self) -> None:
        may_be_zero = {"plain_gouge_share", "dented_gouge_share", "flow_stress_offset_mpa", "toughness_intercept"}
        for field in fields(self):
            value, zero_allowed = getattr(self, field.name), field.name in may_be_zero
            if not (isinstance(value, Weibull) or 0 < value < math.inf or (zero_allowed and value == 0)):
                least = "zero or more" if zero_allowed else "above zero"
                raise InputError(f"The value must be finite and {least}, not {value:g}.", field.name)
        if not 0 < self.plain_gouge_share + self.dented_gouge_share <= 1 + 1e-12:
            raise InputError("The shares of plain and dented gouges must total more than 0 and at most 1.")


DEFAULT_MODEL = DamageModel()
