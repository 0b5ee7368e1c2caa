"""How a study's answers are analysed."""

from typing import Literal, Self

from pydantic import Field, model_validator

from riskengine import delphi
from riskengine.delphi.consensus import Rule
from riskengine.documents import Document
from riskengine.errors import InputError
from riskengine.fuzzy import Corners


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
