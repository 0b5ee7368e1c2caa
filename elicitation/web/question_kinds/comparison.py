from elicitation.web.question_kinds.base import QuestionKind


class Comparison(QuestionKind):
    label = "Comparison of importance"
    part = "segments"
