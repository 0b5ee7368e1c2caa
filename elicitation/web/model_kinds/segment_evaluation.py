from elicitation.web.model_kinds.base import ModelKind


class SegmentEvaluationKind(ModelKind):
    label = "Segment evaluation"
    description = ""
    part = "segments"
