"""Each input of a risk model is bound to a question, a stated value, an incident count or another model's output."""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from riskengine import classical, fuzzy
from riskengine.arrays import Floats
from riskengine.documents import Document, Key
from riskengine.errors import InputError
from riskengine.estimates import UNIT_MAXIMA, UNIT_NAMES, Distribution, Estimate, Fuzzy, Point, Unit
from riskengine.risk_models.exposures import is_on_demand, years_of

if TYPE_CHECKING:
    from riskengine.risk_models.base import Context

# Smooth distributions are tabulated at these normal scores, which leave out under 1e-9 of either tail.
_SCORES = np.linspace(-6, 6, 1201)


@dataclass(frozen=True)
class Quantity:
    """An estimate in the unit that a model needs. The conversion only ever rises, so ends map to ends."""

    estimate: Estimate
    convert: Callable[[Floats], Floats]
    origin: str  # inputs with the same origin, unless it is empty, share one draw in each Monte Carlo trial
    exposure: str

    @property
    def value(self) -> float:
        return float(self.convert(np.asarray(self.estimate.value)))

    def cuts(self, alphas: ArrayLike) -> tuple[Floats, Floats]:
        lows, highs = self.estimate.cuts(alphas)
        return self.convert(lows), self.convert(highs)

    def quantiles(self, levels: ArrayLike) -> Floats:
        return self.convert(self.estimate.quantiles(levels))


class _Binding(Document):
    length_km: float | None = Field(None, gt=0, description="Needed to convert from or to a rate per km·year.")
    years: float | None = Field(None, gt=0, description="Needed to turn a frequency into a probability, or back.")

    @abstractmethod
    def estimate(self, context: "Context") -> Estimate: ...

    @property
    def origin(self) -> str:
        return ""

    def resolve(self, context: "Context", unit: Unit) -> Quantity:
        """The estimate in `unit`, or an InputError that says what the conversion lacks."""
        estimate = self.estimate(context)
        convert, exposure = self.conversion(estimate.unit, unit)
        if estimate.unit in _CHANCES and unit in _FREQUENCIES:
            self._check_has_rate(estimate)
        return Quantity(estimate, convert, self.origin, exposure or estimate.exposure)

    def _check_has_rate(self, estimate: Estimate) -> None:
        if estimate.value >= 1:
            raise InputError("An event that is certain has no finite frequency.")
        if is_on_demand(estimate.exposure):
            raise InputError(f"A probability that applies “{estimate.exposure}” is about no period, so has no rate.")
        if (stated := years_of(estimate.exposure)) and not math.isclose(stated, self.years or 0, rel_tol=0.01):
            raise InputError(f"The probability applies “{estimate.exposure}”, but the time given is {self.years:g}.")

    def conversion(self, source: Unit, target: Unit) -> tuple[Callable[[Floats], Floats], str]:
        """The function from one unit to the other, and the exposure that it assumes."""
        if source == target:
            return lambda values: values, ""
        if (source, target) == ("possibility", "probability"):
            return lambda values: np.asarray(fuzzy.onisawa_probability(values)), ""
        if source in _CHANCES and target in _FREQUENCIES:
            return self._to_frequency(source, target)
        if source not in _FREQUENCIES or target not in {*_FREQUENCIES, "probability"}:
            raise InputError(
                f"The input is “{UNIT_NAMES[source]}”, which cannot be turned into “{UNIT_NAMES[target]}”."
            )
        factor, exposure = 1.0, []
        if "per_km_year" in (source, target):
            if self.length_km is None:
                raise InputError(f"State a length to turn “{UNIT_NAMES[source]}” into “{UNIT_NAMES[target]}”.")
            factor = self.length_km if source == "per_km_year" else 1 / self.length_km
            exposure.append(f"over {self.length_km:g} km")
        if target != "probability":
            return lambda values: values * factor, ", ".join(exposure)
        if (years := self.years) is None:
            raise InputError("State a time in years to turn a frequency into a probability.")
        exposure.append(f"in {years:g} year{'' if years == 1 else 's'}")
        return lambda values: -np.expm1(-values * factor * years), ", ".join(exposure)

    def _to_frequency(self, source: Unit, target: Unit) -> tuple[Callable[[Floats], Floats], str]:
        """The constant rate at which at least one event in the stated time has that probability."""
        if (years := self.years) is None:
            raise InputError(f"The input is “{UNIT_NAMES[source]}”. State the time in years that it covers.")
        probability, _ = self.conversion(source, "probability")
        spread, exposure = self.conversion("per_year", target)
        return lambda values: spread(-np.log1p(-np.minimum(probability(values), _NEARLY_CERTAIN)) / years), exposure


_FREQUENCIES = ("per_year", "per_km_year")
_CHANCES = ("probability", "possibility")
_NEARLY_CERTAIN = 1 - 2**-53  # keeps the far end of a distribution finite


class QuestionBinding(_Binding):
    source: Literal["question"] = "question"
    key: Key

    @property
    def origin(self) -> str:
        return f"question:{self.key}"

    def estimate(self, context: "Context") -> Estimate:
        return context.estimate(self.key)


class ModelBinding(_Binding):
    source: Literal["model"] = "model"
    key: Key
    output: str

    @property
    def origin(self) -> str:
        return f"model:{self.key}:{self.output}"

    def estimate(self, context: "Context") -> Estimate:
        return context.output(self.key, self.output)


class _Stated(_Binding):
    unit: Unit = "probability"
    citation: str = Field("", max_length=500, description="Where the figure comes from.")

    def _check_range(self, *values: float) -> None:
        highest = UNIT_MAXIMA.get(self.unit, math.inf)
        if self.unit != "other" and not all(0 <= value <= highest for value in values):
            limits = f"lie between 0 and {highest:g}" if highest < math.inf else "not be negative"
            raise InputError(f"A value in “{UNIT_NAMES[self.unit]}” must {limits}.")


class PointBinding(_Stated):
    source: Literal["point"] = "point"
    value: float

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_range(self.value)
        return self

    def estimate(self, context: "Context") -> Estimate:
        return Point(unit=self.unit, value=self.value)


class FuzzyBinding(_Stated):
    source: Literal["fuzzy"] = "fuzzy"
    corners: tuple[float, float, float, float]

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_range(*self.corners)
        if list(self.corners) != sorted(self.corners):
            raise InputError("The corners must be in order, from lowest to highest.")
        return self

    def estimate(self, context: "Context") -> Estimate:
        """A possibility is scored by the study's method, like the panel's; anything else by its centroid."""
        method = context.study.settings.defuzzification if self.unit == "possibility" else "centroid"
        return Fuzzy.from_corners(self.corners, value=fuzzy.defuzzify(self.corners, method), unit=self.unit)


class QuantilesBinding(_Stated):
    """Stated quantiles become a distribution by the same interpolation as an expert's."""

    source: Literal["quantiles"] = "quantiles"
    values: tuple[float, float, float] = Field(description="The 5th, 50th and 95th percentiles.")
    is_log: bool = True

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_range(*self.values)
        self._distribution()
        return self

    def estimate(self, context: "Context") -> Estimate:
        stated = self._distribution()
        return Distribution.from_points(stated.probabilities, stated.values, is_log=self.is_log, unit=self.unit)

    def _distribution(self) -> classical.Distribution:
        return classical.Distribution.from_quantiles(
            self.values,
            scale="log" if self.is_log else "linear",
            lower=None if self.is_log or self.unit == "other" else 0,
            upper=UNIT_MAXIMA.get(self.unit),
        )


class LognormalBinding(_Stated):
    source: Literal["lognormal"] = "lognormal"
    mean: float = Field(gt=0)
    error_factor: float = Field(gt=1, le=1e6, description="The 95th percentile over the median.")
    shared_as: str = Field("", description="Inputs that give the same name here share one draw in each trial.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_range(self.mean)
        return self

    @property
    def origin(self) -> str:
        return self.shared_as and f"shared:{self.shared_as}"

    def estimate(self, context: "Context") -> Estimate:
        from scipy.special import ndtri

        sigma = math.log(self.error_factor) / ndtri(0.95)
        return _tabulated(self.mean * np.exp(sigma * _SCORES - sigma**2 / 2), self.mean, self.unit)


class IncidentsBinding(_Stated):
    """A rate observed as `count` incidents in an exposure: Jeffreys' gamma posterior, so that 0 seen is not 0."""

    source: Literal["incidents"] = "incidents"
    unit: Literal["per_year", "per_km_year"] = "per_km_year"
    count: int = Field(ge=0, le=10**9)
    exposure: float = Field(gt=0, description="In km·years, or in years.")

    def estimate(self, context: "Context") -> Estimate:
        from scipy.special import gammaincinv, ndtr

        shape = self.count + 0.5
        return _tabulated(gammaincinv(shape, ndtr(_SCORES)) / self.exposure, shape / self.exposure, self.unit)


def _tabulated(values: Floats, mean: float, unit: Unit) -> Distribution:
    from scipy.special import ndtr

    capped = np.minimum(values, UNIT_MAXIMA.get(unit, math.inf))
    return Distribution(unit=unit, value=mean, levels=ndtr(_SCORES).tolist(), values=capped.tolist(), is_log=True)


Binding = Annotated[
    QuestionBinding
    | ModelBinding
    | PointBinding
    | FuzzyBinding
    | QuantilesBinding
    | LognormalBinding
    | IncidentsBinding,
    Field(discriminator="source"),
]
