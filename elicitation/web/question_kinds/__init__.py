"""The kinds of question, as the pages know them."""

from elicitation.web.question_kinds.base import QuestionKind
from elicitation.web.question_kinds.comparison import Comparison
from elicitation.web.question_kinds.points import Choice, Rating, Words
from elicitation.web.question_kinds.quantiles import Quantiles
from elicitation.web.question_kinds.ranking import Ranking
from elicitation.web.question_kinds.text import Text

QUESTION_KINDS: dict[str, QuestionKind] = {
    "words": Words(),
    "rating": Rating(),
    "choice": Choice(),
    "ranking": Ranking(),
    "quantiles": Quantiles(),
    "comparison": Comparison(),
    "text": Text(),
}
