from elicitation.reports.exhibits import QuestionName
from riskengine.questions.base import QuestionResult

# More rows than this make a figure unreadable; the table beside it has them all.
MOST_IN_A_FIGURE = 40


def name_of(result: QuestionResult) -> QuestionName:
    """The wording, marked with its round if later rounds no longer asked it."""
    return QuestionName.of(result.key, f"{result.text} (round {result.round})" if result.is_retired else result.text)


def cut_note(count: int) -> str:
    return f"The first {MOST_IN_A_FIGURE} of {count} are drawn." if count > MOST_IN_A_FIGURE else ""
