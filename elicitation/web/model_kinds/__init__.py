"""The kinds of risk model, as the pages know them."""

from elicitation.web.model_kinds.base import ModelKind
from elicitation.web.model_kinds.damage_model import DamageModelKind
from elicitation.web.model_kinds.event_tree import EventTreeKind
from elicitation.web.model_kinds.fault_tree import FaultTreeKind
from elicitation.web.model_kinds.frequencies import FrequenciesKind
from elicitation.web.model_kinds.incident_history import IncidentHistoryKind
from elicitation.web.model_kinds.maintenance_plan import MaintenancePlanKind
from elicitation.web.model_kinds.segment_evaluation import SegmentEvaluationKind

MODEL_KINDS: dict[str, ModelKind] = {
    "fault_tree": FaultTreeKind(),
    "event_tree": EventTreeKind(),
    "frequencies": FrequenciesKind(),
    "maintenance_plan": MaintenancePlanKind(),
    "segment_evaluation": SegmentEvaluationKind(),
    "damage_model": DamageModelKind(),
    "incident_history": IncidentHistoryKind(),
}
