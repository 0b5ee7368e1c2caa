from elicitation.web.model_kinds.base import ModelKind


class EventTreeKind(ModelKind):
    label = "Event tree"
    description = ""
