"""External interference on a study's segments: how often each leaks or ruptures."""

from riskengine.risk_models.damage_model.definition import (
    Condition,
    DamageModel,
    HitModifier,
    MonteCarlo,
    OwnRecords,
)
from riskengine.risk_models.damage_model.result import DamageModelResult

__all__ = ["Condition", "DamageModel", "DamageModelResult", "HitModifier", "MonteCarlo", "OwnRecords"]
