"""The risk model that ranks a study's segments by rule-based fuzzy synthetic evaluation."""

from riskengine.risk_models.segment_evaluation.model import SegmentEvaluation
from riskengine.risk_models.segment_evaluation.result import SegmentEvaluationResult

__all__ = ["SegmentEvaluation", "SegmentEvaluationResult"]
