"""The kinds of risk model, one module each. The two unions here are the table of them."""

from typing import Annotated, Any

from pydantic import Field, TypeAdapter

from riskengine.documents import located
from riskengine.risk_models.base import Unevaluated
from riskengine.risk_models.damage_model import DamageModel, DamageModelResult
from riskengine.risk_models.event_tree import EventTree, EventTreeResult
from riskengine.risk_models.fault_tree import FaultTree, FaultTreeResult
from riskengine.risk_models.frequencies import Frequencies, FrequenciesResult
from riskengine.risk_models.incident_history import IncidentHistory, IncidentHistoryResult
from riskengine.risk_models.maintenance_plan import MaintenancePlan, MaintenancePlanResult
from riskengine.risk_models.segment_evaluation import SegmentEvaluation, SegmentEvaluationResult

__all__ = ["AnyModelResult", "AnyRiskModel"]

AnyRiskModel = Annotated[
    FaultTree | EventTree | Frequencies | MaintenancePlan | SegmentEvaluation | DamageModel | IncidentHistory,
    Field(discriminator="kind"),
]
AnyModelResult = Annotated[
    FaultTreeResult
    | EventTreeResult
    | FrequenciesResult
    | MaintenancePlanResult
    | SegmentEvaluationResult
    | DamageModelResult
    | IncidentHistoryResult
    | Unevaluated,
    Field(discriminator="kind"),
]

_models: TypeAdapter[AnyRiskModel] = TypeAdapter(AnyRiskModel)


def read_risk_model(fields: dict[str, Any]) -> AnyRiskModel:
    with located():
        return _models.validate_python(fields)
