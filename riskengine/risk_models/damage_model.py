from typing import Literal

from riskengine.errors import InputError
from riskengine.risk_models.base import Context, ModelResult, RiskModel
from riskengine.risk_models.bindings import Binding


class DamageModelResult(ModelResult):
    kind: Literal["damage_model"] = "damage_model"


class DamageModel(RiskModel):
    kind: Literal["damage_model"] = "damage_model"

    def bindings(self) -> list[Binding]:
        return []

    def evaluate(self, context: Context) -> DamageModelResult:
        raise InputError("The model is empty.")
