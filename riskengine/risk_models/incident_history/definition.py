"""What a user says about a body of incident records."""

from typing import Literal, Self

from pydantic import Field, model_validator

from riskengine import history
from riskengine.documents import Document, Key, refuse_repeats
from riskengine.errors import InputError
from riskengine.estimates import Unit
from riskengine.risk_models.base import Context, RiskModel
from riskengine.risk_models.bindings import Binding, QuestionBinding
from riskengine.risk_models.incident_history.evaluation import evaluate
from riskengine.risk_models.incident_history.result import (
    Filters,
    IncidentHistoryResult,
    RateUnit,
    rate_name,
    update_name,
)
from riskengine.texts import plain

MAX_CAUSES = 300
MAX_ROWS = 50_000
KM_IN_A_MILE = 1.609344


class CauseMapping(Document):
    question: Key
    causes: list[str] = Field(min_length=1, description="Their incidents are added up.")
    update: bool = Field(False, description="Whether to update the question's frequency by Bayes' rule.")


class IncidentHistory(RiskModel):
    kind: Literal["incident_history"] = "incident_history"
    incidents: list[history.Incident] = Field([], max_length=MAX_ROWS, description="A null count is no data.")
    citation: str = Field("", max_length=500, description="Where the records come from.")
    notes: list[str] = Field([], description="What was guessed or skipped in reading them.")
    filters: Filters = Filters()
    exposure: float | None = Field(None, ge=1e-6, le=1e12, description="Of the pipelines and years that are selected.")
    exposure_unit: Literal["km_years", "mile_years", "years"] = "km_years"
    confidence: float = Field(0.95, ge=0.5, le=0.999)
    mappings: list[CauseMapping] = []
    length_km: float | None = Field(None, ge=1e-6, le=1e12, description="Of the line that the questions are about.")
    years: float | None = Field(
        None, ge=1e-6, le=1e12, description="The time that questions about a probability cover."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        refuse_repeats((each.question for each in self.mappings), "question")
        if len(causes := {each.cause for each in self.incidents}) > MAX_CAUSES:
            raise InputError(
                f"The records have {len(causes):,} different causes, and at most {MAX_CAUSES} can be counted. "
                "Take the causes from a column that groups them."
            )
        refuse_repeats((plain(each) for each in causes), "spelling of the cause")
        return self

    @property
    def unit(self) -> RateUnit:
        return "per_year" if self.exposure_unit == "years" else "per_km_year"

    @property
    def exposure_in_unit(self) -> float | None:
        """In km·years or in years."""
        return self.exposure and self.exposure * (KM_IN_A_MILE if self.exposure_unit == "mile_years" else 1)

    def select(self) -> history.Selection:
        if not self.incidents:
            raise InputError("There are no incident records yet. Upload some.")
        return history.count_incidents(self.incidents, **dict(self.filters))

    def bindings(self) -> list[Binding]:
        return [QuestionBinding(key=each.question) for each in self.mappings]

    def outputs(self) -> dict[str, Unit]:
        if self.exposure is None:
            return {}
        causes = dict.fromkeys(each.cause for each in self.incidents if each.count is not None)
        updates = [update_name(each.question) for each in self.mappings if each.update]
        return dict.fromkeys([*updates, rate_name(), *map(rate_name, causes)], self.unit)

    def evaluate(self, context: Context) -> IncidentHistoryResult:
        return evaluate(self, context)
