from typing import Literal

from riskengine.errors import InputError
from riskengine.risk_models.base import Context, ModelResult, RiskModel
from riskengine.risk_models.bindings import Binding


class MaintenancePlanResult(ModelResult):
    kind: Literal["maintenance_plan"] = "maintenance_plan"


class MaintenancePlan(RiskModel):
    kind: Literal["maintenance_plan"] = "maintenance_plan"

    def bindings(self) -> list[Binding]:
        return []

    def evaluate(self, context: Context) -> MaintenancePlanResult:
        raise InputError("The model is empty.")
