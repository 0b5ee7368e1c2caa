from elicitation.web.question_kinds.base import QuestionKind


class Quantiles(QuestionKind):
    label = "Quantiles of a quantity"
    part = "classical"
