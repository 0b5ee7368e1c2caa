"""A question answered with a term on a scale of words. The answer is the term's number, from 1."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from riskengine import fuzzy
from riskengine.documents import refuse_repeats
from riskengine.errors import InputError
from riskengine.estimates import Fuzzy, Unit
from riskengine.fuzzy.numbers import Corners
from riskengine.questions.ballot import Ballot
from riskengine.questions.base import Question
from riskengine.questions.points import PointsQuestion, PointsResult

MAX_TERMS = 15


class WordsResult(PointsResult):
    kind: Literal["words"] = "words"
    exposure: str = ""
    is_grade: bool = False
    shares: list[float] = Field([], description="Each term's part in the pooled number.")
    fuzzy: tuple[float, float, float, float] | None = Field(None, description="The pooled number's corners.")
    possibility: float | None = None
    rank: int | None = Field(None, description="By possibility, from the highest; ties share a rank.")
    k: float | Literal["inf"] | None = Field(None, description="Onisawa's K, infinite at a possibility of 0.")
    probability: float | None = None
    fuzzy_probability: tuple[float, float, float, float] | None = Field(
        None, description="Onisawa's function at each corner: the outer two are the probability's range."
    )


def check_terms(terms: Sequence[fuzzy.Term]) -> None:
    if not 2 <= len(terms) <= MAX_TERMS:
        raise InputError(f"A scale needs from 2 to {MAX_TERMS} terms.")
    if not all(term.label.strip() for term in terms):
        raise InputError("Every term needs a label.")
    refuse_repeats((term.label.casefold() for term in terms), "term")
    refuse_repeats((term.abbreviation.casefold() for term in terms if term.abbreviation), "abbreviation")
    for lower, higher in pairwise(terms):
        if sum(lower.corners) >= sum(higher.corners):
            raise InputError(f"Terms go from lowest to highest, but “{higher.label}” is not above “{lower.label}”.")


class WordsQuestion(PointsQuestion):
    kind: Literal["words"] = "words"
    terms: list[fuzzy.Term]
    exposure: str = Field("", max_length=300, description="Such as “on this line, in ten years”.")
    is_grade: bool = Field(False, description="It grades a condition, so it has no rank and is never a probability.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_terms(self.terms)
        return self

    @property
    def unit(self) -> Unit:
        return "index" if self.is_grade else "possibility"

    @property
    def labels(self) -> list[str]:
        return [term.label for term in self.terms]

    @property
    def corners(self) -> tuple[Corners, ...]:
        return tuple(term.corners for term in self.terms)

    def is_answered_like(self, other: Question) -> bool:
        return isinstance(other, WordsQuestion) and self.labels == other.labels

    def summarise(self, ballot: Ballot) -> WordsResult:
        method = ballot.panel.settings.defuzzification
        fields = self._tally(ballot) | {"exposure": self.exposure, "is_grade": self.is_grade}
        fields["outliers"] = self._outliers(ballot, fuzzy.defuzzify(self.corners, method))
        try:
            pool = self._pool(ballot)
        except InputError as error:
            return WordsResult(**fields | {"problem": fields["problem"] or error.cause})
        possibility = fuzzy.defuzzify(pool.corners, method)
        if ballot.panel.settings.onisawa and not self.is_grade:
            k = fuzzy.onisawa_k(possibility)
            fields["k"] = k if math.isfinite(k) else "inf"
            fields["probability"] = fuzzy.onisawa_probability(possibility)
            fields["fuzzy_probability"] = fuzzy.onisawa_probability(pool.corners).tolist()
        estimate = Fuzzy.from_corners(pool.corners, value=possibility, unit=self.unit, exposure=self.exposure)
        return WordsResult(
            **fields, shares=list(pool.shares), fuzzy=pool.corners, possibility=possibility, estimate=estimate
        )

    def _pool(self, ballot: Ballot) -> fuzzy.Pool:
        settings = ballot.panel.settings
        panel: dict[str, Any] = {"answers": self._positions(ballot, ballot.is_counted), "weights": ballot.panel.weights}
        if settings.pooling == "similarity":
            return fuzzy.similarity_pool(self.corners, **panel, beta=settings.beta, similarity=settings.similarity)
        return fuzzy.linear_pool(self.corners, **panel)
