from elicitation.web.model_kinds.base import ModelKind


class FrequenciesKind(ModelKind):
    label = "Failure frequencies"
    description = ""
    part = "segments"
