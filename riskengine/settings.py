"""How a study's answers are analysed."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from riskengine import classical, delphi
from riskengine.classical.panel import MAX_QUANTILES
from riskengine.delphi.consensus import Rule
from riskengine.documents import Document
from riskengine.errors import InputError
from riskengine.fuzzy.numbers import Corners


def _check_percentiles(percentiles: tuple[float, ...]) -> tuple[float, ...]:
    if not all(lower + 1e-6 < higher for lower, higher in pairwise([0, *percentiles, 100])):
        raise InputError("Percentiles must rise, and lie between 0 and 100, as in 5, 50, 95.")
    return percentiles


Percentiles = Annotated[
    tuple[float, ...], Field(min_length=1, max_length=MAX_QUANTILES), AfterValidator(_check_percentiles)
]
Scheme = Literal["equal", "global", "item", "user"]
DEFAULT_PERCENTILES = (5.0, 50.0, 95.0)


class _Settings(Document):
    def changes_from(self, earlier: Self) -> list[str]:
        """Each difference in words, such as "consensus rule from iqr to comet"."""
        changes = []
        for name, field in type(self).model_fields.items():
            old, new = getattr(earlier, name), getattr(self, name)
            if isinstance(new, _Settings):
                changes += new.changes_from(old)
            elif old != new and field.title:
                changes.append(f"{field.title} from {_in_words(old)} to {_in_words(new)}")
        return changes


def _in_words(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        return "/".join(map(_in_words, value))
    return f"{value:g}" if isinstance(value, float) else "the default" if value is None else str(value)


class ConsensusSettings(_Settings):
    rule: Literal["none", "percent", "iqr", "comet", "rand", "fuzzy"] = Field("none", title="the consensus rule")
    threshold: float = Field(75, ge=1, le=100, title="the agreement threshold (%)")
    band_low: float | None = Field(None, title="the agreement band's lowest rating")
    band_high: float | None = Field(None, title="the agreement band's highest rating")
    max_iqr: float = Field(1, ge=0, title="the largest IQR")
    comet_out: Literal["mirror", "half"] = Field("mirror", title="the COMET rule for “out”")
    round_half_up: bool = Field(False, title="a median of 6.5 counting as appropriate")
    min_concordance: float = Field(0.7, gt=0, le=1, title="the lowest Kendall's W for a ranking")
    counts_cannot_judge: bool = Field(False, title="“cannot judge” counting in the denominator")
    stability_measure: Literal["net_change", "share_changed"] = Field("share_changed", title="the measure of stability")
    stable_below: float = Field(15, gt=0, le=100, title="the limit of stability (%)")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.band_low is None) != (self.band_high is None):
            raise InputError("Give both ends of the agreement band, or neither.")
        self.as_rule()
        return self

    def as_rule(self, corners: tuple[Corners, ...] = ()) -> Rule | None:
        """The rule to judge by. `corners` are the question's own fuzzy numbers, if it has any."""
        band = None if self.band_low is None or self.band_high is None else (self.band_low, self.band_high)
        return {
            "none": lambda: None,
            "percent": lambda: delphi.PercentAgreement(self.threshold, band),
            "iqr": lambda: delphi.InterquartileRange(self.max_iqr),
            "comet": lambda: delphi.Comet(self.comet_out),
            "rand": lambda: delphi.Rand(self.round_half_up),
            "fuzzy": lambda: delphi.FuzzyDelphi(corners or delphi.FuzzyDelphi.triangles, threshold=self.threshold),
        }[self.rule]()


class ClassicalSettings(_Settings):
    percentiles: Percentiles = Field(DEFAULT_PERCENTILES, title="the percentiles asked for")
    weights: Scheme = Field("global", title="the classical model's weights", description="User weights are scores.")
    level: Annotated[float, Field(ge=0, le=1)] | Literal["optimal"] = Field("optimal", title="the significance level")
    power: float = Field(1, gt=0, le=1, title="the calibration power")
    overshoot: float = Field(0.1, gt=0, le=100, title="the overshoot")
    must_reach_level: bool = Field(False, title="the decision maker having to reach the level")
    leave_out_seeds: int = Field(1, ge=0, le=10, title="the most seeds left out for robustness")
    leave_out_experts: int = Field(1, ge=0, le=10, title="the most experts left out for robustness")
    weighs_words: bool = Field(False, title="performance weighing answers in words")

    def for_engine(self, weights: Scheme, user_weights: Sequence[float] | None = None) -> classical.Settings:
        return classical.Settings(weights, self.level, self.power, self.overshoot, self.must_reach_level, user_weights)


class Settings(_Settings):
    pooling: Literal["linear", "similarity"] = Field("linear", title="pooling")
    similarity: Literal["distance", "overlap"] = Field("distance", title="the measure of similarity")
    beta: float = Field(0.5, ge=0, le=1, title="the share of weight against agreement (β)")
    defuzzification: Literal["left-right", "centroid", "mean"] = Field("left-right", title="defuzzification")
    screening: Literal["iqr", "sd", "none"] = Field("iqr", title="outlier screening")
    screening_sd: float = Field(2, gt=0, le=10, title="the number of standard deviations")
    percentile_rule: Literal["linear", "weibull"] = Field("linear", title="the percentile rule")
    onisawa: bool = Field(True, description="Whether answers in words are also reported as probabilities.")
    consensus: ConsensusSettings = ConsensusSettings()
    classical: ClassicalSettings = ClassicalSettings()
