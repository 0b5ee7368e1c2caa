"""A question answered with a whole number in a range."""

from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from riskengine.errors import InputError
from riskengine.estimates import Point, Unit
from riskengine.questions.ballot import Ballot
from riskengine.questions.points import PointsQuestion, PointsResult

MAX_SPAN = 1000


class RatingResult(PointsResult):
    kind: Literal["rating"] = "rating"
    weighted_mean: float | None = None


class RatingQuestion(PointsQuestion):
    kind: Literal["rating"] = "rating"
    low: int = Field(1, ge=-(10**6))
    high: int = Field(9, le=10**6)
    low_label: str = Field("", max_length=100)
    high_label: str = Field("", max_length=100)

    cosmetic: ClassVar[set[str]] = {"key", "text", "low_label", "high_label"}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 0 < self.high - self.low <= MAX_SPAN:
            raise InputError(f"The highest rating must be above the lowest, by at most {MAX_SPAN:,}.")
        return self

    @property
    def unit(self) -> Unit:
        return "index"

    @property
    def points(self) -> range:
        return range(self.low, self.high + 1)

    @property
    def labels(self) -> list[str]:
        return [str(point) for point in self.points]

    def summarise(self, ballot: Ballot) -> RatingResult:
        fields = self._tally(ballot) | {"outliers": self._outliers(ballot, np.array(self.points, dtype=float))}
        weights = ballot.panel.weights[ballot.is_counted]
        if not weights.any():
            return RatingResult(**fields)
        mean = float(np.average(ballot.numbers()[ballot.is_counted], weights=weights))
        return RatingResult(**fields, weighted_mean=mean, estimate=Point(unit="index", value=mean))
