from elicitation.web.model_kinds.base import ModelKind


class IncidentHistoryKind(ModelKind):
    label = "Incident history"
    description = ""
    part = "segments"
