from typing import Literal

from riskengine.errors import InputError
from riskengine.risk_models.base import Context, ModelResult, RiskModel
from riskengine.risk_models.bindings import Binding


class FrequenciesResult(ModelResult):
    kind: Literal["frequencies"] = "frequencies"


class Frequencies(RiskModel):
    kind: Literal["frequencies"] = "frequencies"

    def bindings(self) -> list[Binding]:
        return []

    def evaluate(self, context: Context) -> FrequenciesResult:
        raise InputError("The model is empty.")
