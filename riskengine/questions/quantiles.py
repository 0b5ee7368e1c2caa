"""A question about an uncertain quantity. The answer is one value for each percentile, lowest first."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import ConfigDict, Field, model_validator

from riskengine import classical, delphi
from riskengine.arrays import Floats
from riskengine.classical.convergence import overlap, share_moved
from riskengine.classical.solution import PooledItem, pool_item
from riskengine.errors import InputError
from riskengine.estimates import UNIT_MAXIMA, UNIT_NAMES, Distribution, Unit
from riskengine.questions.ballot import Ballot
from riskengine.questions.base import Question, QuestionResult
from riskengine.settings import DEFAULT_PERCENTILES, Percentiles, Settings

REWEIGHED = "No expert with any weight answered it, so the weights were worked out again among those who did."
MOST_LABEL = 40


class QuantilesResult(QuestionResult):
    kind: Literal["quantiles"] = "quantiles"
    unit_name: str = ""
    exposure: str = ""
    is_log: bool = False
    percentiles: list[float]
    realisation: float | None = None
    quantiles: list[float] | None = Field(None, description="The decision maker's, under the study's weights.")
    median: float | None = Field(None, description="The decision maker's.")
    equal_quantiles: list[float] | None = Field(
        None, description="Pooled with equal weights, on a range that ignores any realisation: what experts are shown."
    )
    answers: list[list[float]] = Field([], description="The answers that count, in the order of their medians.")
    experts: list[str] = Field([], description="Whose each of `answers` is.")
    weights: list[float] = Field([], description="The share of each of `answers` in the decision maker.")
    overlap: float | None = Field(None, description="How far two experts' outer intervals coincide on average, 0 to 1.")
    note: str = ""

    def for_experts(self, *, by_group: bool) -> Self:
        """Nothing that depends on any realisation: the decision maker's range and weights would give them away."""
        hidden: dict[str, Any] = {"realisation": None, "quantiles": None, "median": None, "note": ""}
        hidden |= {"experts": [], "weights": []}
        return super().for_experts(by_group=by_group).model_copy(update=hidden)


class QuantilesQuestion(Question):
    model_config = ConfigDict(serialize_by_alias=True)

    kind: Literal["quantiles"] = "quantiles"
    stated_unit: Unit = Field("other", alias="unit", description="Risk models can use any unit but “other”.")
    unit_label: str = Field("", max_length=MOST_LABEL, description="The name of a unit that is “other”, such as “mm”.")
    is_log: bool = False
    lower: float | None = Field(None, description="No answer or distribution passes a bound, or the unit's own.")
    upper: float | None = None
    exposure: str = Field("", max_length=300, description="Such as “on this line, in ten years”.")
    percentiles: Percentiles = Field(DEFAULT_PERCENTILES, description="In a study, always the study's own.")
    covers: tuple[float, ...] = Field((), description="Values that widen its range, as incomplete imported answers do.")

    cosmetic: ClassVar[set[str]] = {"key", "text", "covers"}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.unit == "possibility":
            raise InputError("A possibility comes from answers in words, not from quantiles.")
        if fault := self.item().fault_in(sorted(self.covers)):
            raise InputError(fault)
        return self

    @property
    def unit(self) -> Unit:
        return self.stated_unit

    @property
    def unit_name(self) -> str:
        return self.unit_label if self.unit == "other" else UNIT_NAMES[self.unit]

    @property
    def probabilities(self) -> tuple[float, ...]:
        return tuple(round(percentile / 100, 12) for percentile in self.percentiles)

    def item(self, realisation: float | None = None) -> classical.Item:
        """The question as the classical model knows it, within its own bounds and its unit's."""
        lowers = [bound for bound in (self.lower, None if self.unit == "other" else 0.0) if bound is not None]
        uppers = [bound for bound in (self.upper, UNIT_MAXIMA.get(self.unit)) if bound is not None]
        bounds = max(lowers, default=None), min(uppers, default=None)
        try:
            scale: Any = "log" if self.is_log else "linear"
            return classical.Item(self.key, scale, realisation, *bounds, self.text, self.covers)
        except InputError as error:
            raise InputError(error.cause) from error

    def under(self, settings: Settings) -> Self:
        return self.model_copy(update={"percentiles": settings.classical.percentiles})

    def check_judgement(self, value: Any) -> None:
        is_list = isinstance(value, list | tuple) and all(type(each) in (int, float) for each in value)
        if not is_list or len(value) != len(self.percentiles):
            listed = ", ".join(f"{percentile:g}" for percentile in self.percentiles)
            raise InputError(f"Give {len(self.percentiles)} numbers, for the percentiles {listed}.")
        try:
            fault = self.item().fault_in([float(each) for each in value])
        except OverflowError:
            fault = "One of the numbers is too large to work with."
        if fault:
            raise InputError(fault)

    def describe_judgement(self, value: Any) -> str:
        # A typed number keeps its digits; a fraction such as 1 in 760 has too many.
        values = " / ".join(f"{each:.{10 if float(f'{each:.10g}') == each else 6}g}" for each in value)
        shares = " / ".join(f"{percentile:g}" for percentile in self.percentiles)
        return " ".join(filter(None, [values, self.unit_name * (self.unit != "probability"), f"(at {shares}%)"]))

    def summarise(self, ballot: Ballot) -> QuantilesResult:
        realisation = ballot.panel.realisations.get(self.key)
        fields = self._tally(ballot) | {
            "unit_name": self.unit_name,
            "exposure": self.exposure,
            "is_log": self.is_log,
            "percentiles": self.percentiles,
            "realisation": realisation,
        }
        if fields["problem"]:
            return QuantilesResult(**fields)
        answers = self._counted(ballot)
        try:
            equal = self._pool(ballot, answers)
            pooled, note = self._decision_maker(ballot, answers, realisation)
        except InputError as error:
            return QuantilesResult(**fields | {"problem": error.cause})
        assert pooled.distribution
        assert pooled.weights
        experts = list(compress(ballot.panel.pseudonyms, ballot.is_counted))
        order = np.lexsort([*answers.T, self._middles(answers)]).tolist()
        curve = pooled.distribution
        return QuantilesResult(
            **fields,
            quantiles=pooled.quantiles and list(pooled.quantiles),
            median=curve.median,
            equal_quantiles=equal.quantiles and list(equal.quantiles),
            answers=answers[order].tolist(),
            experts=[experts[at] for at in order],
            weights=[pooled.weights[at] for at in order],
            overlap=overlap(self._on_axis(answers)),
            note=note,
            estimate=Distribution.from_points(
                curve.probabilities, curve.values, is_log=self.is_log, unit=self.unit, exposure=self.exposure
            ),
        )

    def stability(self, before: Ballot, after: Ballot) -> delphi.Stability:
        """Any other quantile is a change. The net change is the equal pool's, and Wilcoxon's test is of the medians."""
        earlier, later = (each.panel.seated(each.rows(len(self.percentiles))) for each in (before, after))
        both = ~np.isnan(earlier + later).any(axis=1)
        earlier, later, n = earlier[both], later[both], int(both.sum())
        if not n:
            return delphi.Stability(0, reason="Nobody answered in both rounds.")
        changed = int((earlier != later).any(axis=1).sum())
        shift = delphi.wilcoxon(self._on_axis(self._middles(later)) - self._on_axis(self._middles(earlier)))
        if changed and not shift.n:
            shift = replace(shift, reason="Nobody changed their median, so there is nothing to test.")
        try:
            moved = share_moved(
                self.item(), earlier, later, self.probabilities, after.panel.settings.classical.overshoot
            )
        except InputError as error:
            return delphi.Stability(n, changed, changed / n, wilcoxon=shift, reason=error.cause)
        return delphi.Stability(n, changed, changed / n, moved, wilcoxon=shift, reason="Quantiles have no kappa.")

    def leavers(self, before: Ballot, after: Ballot) -> delphi.LeaverComparison:
        has_left = ~after.panel.is_present[before.panel.seats]
        return delphi.compare_leavers(self._middles(before.rows(len(self.percentiles))), has_left)

    def side(self, value: Any, result: QuantilesResult) -> str:
        if not (isinstance(value, list | tuple) and result.answers):
            return ""
        own, *others = self._middles(np.array([value, *result.answers], dtype=float))
        centre = np.median(others)
        return "Higher than most" if own > centre else "Lower than most" if own < centre else "In the middle"

    def _counted(self, ballot: Ballot) -> Floats:
        return ballot.rows(len(self.percentiles))[ballot.is_counted]

    def _middles(self, answers: Floats) -> Floats:
        """Each answer's median, or the quantile nearest to it if none was asked for."""
        return answers[:, np.abs(np.subtract(self.percentiles, 50)).argmin()]

    def _on_axis(self, values: Floats) -> Floats:
        return np.log(values) if self.is_log else values

    def _decision_maker(self, ballot: Ballot, answers: Floats, realisation: float | None) -> tuple[PooledItem, str]:
        panel = ballot.panel
        seats, weights, note = panel.seats[ballot.is_counted], panel.performance.weights, ""
        if not weights.merit[seats].any():
            weights = panel.performance.among(panel.seated(ballot.is_counted, False)).weights
            note = f"{REWEIGHED} {weights.fallback}".strip()
        merit = weights.merit[seats].tolist()
        return self._pool(ballot, answers, merit, weights.scheme == "item", realisation), note

    def _pool(
        self,
        ballot: Ballot,
        answers: Floats,
        weights: Sequence[float] | None = None,
        by_item: bool = False,
        realisation: float | None = None,
    ) -> PooledItem:
        overshoot = ballot.panel.settings.classical.overshoot
        return pool_item(
            self.item(realisation), answers, self.probabilities, weights=weights, by_item=by_item, overshoot=overshoot
        )
