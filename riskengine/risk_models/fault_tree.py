from typing import Literal

from riskengine.errors import InputError
from riskengine.risk_models.base import Context, ModelResult, RiskModel
from riskengine.risk_models.bindings import Binding


class FaultTreeResult(ModelResult):
    kind: Literal["fault_tree"] = "fault_tree"


class FaultTree(RiskModel):
    kind: Literal["fault_tree"] = "fault_tree"

    def bindings(self) -> list[Binding]:
        return []

    def evaluate(self, context: Context) -> FaultTreeResult:
        raise InputError("The model is empty.")
