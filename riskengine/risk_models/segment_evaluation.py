from typing import Literal

from riskengine.errors import InputError
from riskengine.risk_models.base import Context, ModelResult, RiskModel
from riskengine.risk_models.bindings import Binding


class SegmentEvaluationResult(ModelResult):
    kind: Literal["segment_evaluation"] = "segment_evaluation"


class SegmentEvaluation(RiskModel):
    kind: Literal["segment_evaluation"] = "segment_evaluation"

    def bindings(self) -> list[Binding]:
        return []

    def evaluate(self, context: Context) -> SegmentEvaluationResult:
        raise InputError("The model is empty.")
