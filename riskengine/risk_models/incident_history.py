from typing import Literal

from riskengine.errors import InputError
from riskengine.risk_models.base import Context, ModelResult, RiskModel
from riskengine.risk_models.bindings import Binding


class IncidentHistoryResult(ModelResult):
    kind: Literal["incident_history"] = "incident_history"


class IncidentHistory(RiskModel):
    kind: Literal["incident_history"] = "incident_history"

    def bindings(self) -> list[Binding]:
        return []

    def evaluate(self, context: Context) -> IncidentHistoryResult:
        raise InputError("The model is empty.")
