from typing import Literal

from riskengine.errors import InputError
from riskengine.risk_models.base import Context, ModelResult, RiskModel
from riskengine.risk_models.bindings import Binding


class EventTreeResult(ModelResult):
    kind: Literal["event_tree"] = "event_tree"


class EventTree(RiskModel):
    kind: Literal["event_tree"] = "event_tree"

    def bindings(self) -> list[Binding]:
        return []

    def evaluate(self, context: Context) -> EventTreeResult:
        raise InputError("The model is empty.")
