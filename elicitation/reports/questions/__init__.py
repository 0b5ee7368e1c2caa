"""How each kind of question is reported."""

from elicitation.reports.kinds import QuestionReport
from elicitation.reports.questions.comparison import ComparisonReport
from elicitation.reports.questions.points import ChoiceReport, RatingReport
from elicitation.reports.questions.quantiles import QuantilesReport
from elicitation.reports.questions.ranking import RankingReport
from elicitation.reports.questions.text import TextReport
from elicitation.reports.questions.words import WordsReport

QUESTION_REPORTS: dict[str, QuestionReport] = {
    "words": WordsReport(),
    "rating": RatingReport(),
    "choice": ChoiceReport(),
    "ranking": RankingReport(),
    "quantiles": QuantilesReport(),
    "comparison": ComparisonReport(),
    "text": TextReport(),
}
