from collections.abc import Sequence

from elicitation.models import Analysis
from elicitation.reports.exhibits import Exhibit, Table
from elicitation.reports.kinds import QuestionReport
from elicitation.reports.questions.names import name_of
from riskengine.questions.text import TextResult


class TextReport(QuestionReport):
    def overview(self, analysis: Analysis, results: Sequence[TextResult]) -> list[Exhibit]:
        note = "What experts wrote is on each question's page."
        return [
            Table(
                "open-questions",
                "Open questions",
                ["Question", "Round"],
                lambda: ([name_of(each), each.round] for each in results),
                note,
            )
        ]
