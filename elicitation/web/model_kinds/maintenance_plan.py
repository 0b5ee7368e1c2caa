from elicitation.web.model_kinds.base import ModelKind


class MaintenancePlanKind(ModelKind):
    label = "Maintenance plan"
    description = ""
    part = "segments"
