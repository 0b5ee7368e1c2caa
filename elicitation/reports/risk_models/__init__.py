"""How each kind of risk model is reported."""

from elicitation.reports.kinds import ModelReport
from elicitation.reports.risk_models.damage_model import DamageModelReport
from elicitation.reports.risk_models.event_tree import EventTreeReport
from elicitation.reports.risk_models.fault_tree import FaultTreeReport
from elicitation.reports.risk_models.frequencies import FrequenciesReport
from elicitation.reports.risk_models.incident_history import IncidentHistoryReport
from elicitation.reports.risk_models.maintenance_plan import MaintenancePlanReport
from elicitation.reports.risk_models.segment_evaluation import SegmentEvaluationReport

MODEL_REPORTS: dict[str, ModelReport] = {
    "fault_tree": FaultTreeReport(),
    "event_tree": EventTreeReport(),
    "frequencies": FrequenciesReport(),
    "maintenance_plan": MaintenancePlanReport(),
    "segment_evaluation": SegmentEvaluationReport(),
    "damage_model": DamageModelReport(),
    "incident_history": IncidentHistoryReport(),
    "unevaluated": ModelReport(),
}
