from elicitation.web.question_kinds.base import QuestionKind


class Text(QuestionKind):
    """Its answer is kept where other kinds keep the rationale, so the same rules of review and privacy apply."""

    label = "Open text"
    answer_template = "answers/text.html"
