from elicitation.web.model_kinds.base import ModelKind


class FaultTreeKind(ModelKind):
    label = "Fault tree"
    description = ""
