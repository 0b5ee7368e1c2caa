from elicitation.web.model_kinds.base import ModelKind


class DamageModelKind(ModelKind):
    label = "External interference"
    description = ""
    part = "segments"
