"""An estimate is a point, a fuzzy number or a distribution, and has a unit."""

from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from riskengine.arrays import Floats
from riskengine.documents import Document

Unit = Literal["probability", "per_year", "per_km_year", "possibility", "index", "other"]
UNIT_NAMES: dict[Unit, str] = {
    "probability": "probability",
    "per_year": "per year",
    "per_km_year": "per km·year",
    "possibility": "possibility",
    "index": "relative index",
    "other": "another unit",
}
UNIT_MAXIMA: dict[Unit, float] = {"probability": 1.0, "possibility": 1.0}


class _Estimate(Document):
    unit: Unit
    value: float = Field(description="The one number that stands for it: a defuzzified score, or a mean.")
    exposure: str = Field("", description="What it applies to, such as “on this line, in ten years”.")

    def cuts(self, alphas: ArrayLike) -> tuple[Floats, Floats]:
        """The lower and upper ends of the alpha-cuts. Unless it is fuzzy, both are the value."""
        ends = np.full(np.shape(alphas), self.value)
        return ends, ends

    def quantiles(self, levels: ArrayLike) -> Floats:
        """The values at these cumulative probabilities. Unless it is a distribution, all are the value."""
        return np.full(np.shape(levels), self.value)


class Point(_Estimate):
    kind: Literal["point"] = "point"


class Fuzzy(_Estimate):
    """Given by its alpha-cuts, and linear between them. The left/right score can lie outside the core."""

    kind: Literal["fuzzy"] = "fuzzy"
    alphas: list[float]
    lows: list[float]
    highs: list[float]

    @classmethod
    def from_corners(cls, corners: Sequence[float], *, value: float, unit: Unit, exposure: str = "") -> "Fuzzy":
        a, b, c, d = corners
        return cls(unit=unit, value=value, exposure=exposure, alphas=[0, 1], lows=[a, b], highs=[d, c])

    def cuts(self, alphas: ArrayLike) -> tuple[Floats, Floats]:
        levels = np.asarray(alphas, dtype=float)
        return np.interp(levels, self.alphas, self.lows), np.interp(levels, self.alphas, self.highs)


class Distribution(_Estimate):
    """Given by points of its cumulative distribution, and linear between them: in the logarithm if `is_log`."""

    kind: Literal["distribution"] = "distribution"
    levels: list[float]
    values: list[float]
    is_log: bool = False

    @classmethod
    def from_points(
        cls, levels: ArrayLike, values: ArrayLike, *, is_log: bool, unit: Unit, exposure: str = ""
    ) -> "Distribution":
        """`levels` rise from 0 to 1. The value is the exact mean."""
        p, x = np.asarray(levels, dtype=float), np.asarray(values, dtype=float)
        means = (x[:-1] + x[1:]) / 2
        if is_log:
            spans = np.diff(np.log(x))
            means = np.divide(np.diff(x), spans, out=means, where=spans > 1e-8)
        mean = float(np.diff(p) @ means)
        return cls(unit=unit, value=mean, exposure=exposure, levels=p.tolist(), values=x.tolist(), is_log=is_log)

    def quantiles(self, levels: ArrayLike) -> Floats:
        wanted = np.asarray(levels, dtype=float)
        if self.is_log:
            return np.exp(np.interp(wanted, self.levels, np.log(self.values)))
        return np.interp(wanted, self.levels, self.values)


Estimate = Annotated[Point | Fuzzy | Distribution, Field(discriminator="kind")]
