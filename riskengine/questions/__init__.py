"""The kinds of question, one module each. The two unions here are the table of them."""

from typing import Annotated, Any

from pydantic import Field, TypeAdapter

from riskengine.delphi.leavers import SMALLEST_GROUP
from riskengine.documents import located
from riskengine.questions.ballot import CANNOT_JUDGE, Ballot, Panel, Value
from riskengine.questions.base import Evidence
from riskengine.questions.choice import ChoiceQuestion, ChoiceResult
from riskengine.questions.comparison import ComparisonQuestion, ComparisonResult
from riskengine.questions.quantiles import QuantilesQuestion, QuantilesResult
from riskengine.questions.ranking import RankingQuestion, RankingResult
from riskengine.questions.rating import RatingQuestion, RatingResult
from riskengine.questions.text import TextQuestion, TextResult
from riskengine.questions.words import WordsQuestion, WordsResult

__all__ = ["CANNOT_JUDGE", "SMALLEST_GROUP", "AnyQuestion", "AnyQuestionResult", "Ballot", "Evidence", "Panel", "Value"]

AnyQuestion = Annotated[
    WordsQuestion
    | RatingQuestion
    | ChoiceQuestion
    | RankingQuestion
    | QuantilesQuestion
    | ComparisonQuestion
    | TextQuestion,
    Field(discriminator="kind"),
]
AnyQuestionResult = Annotated[
    WordsResult | RatingResult | ChoiceResult | RankingResult | QuantilesResult | ComparisonResult | TextResult,
    Field(discriminator="kind"),
]

_questions: TypeAdapter[AnyQuestion] = TypeAdapter(AnyQuestion)
_results: TypeAdapter[AnyQuestionResult] = TypeAdapter(AnyQuestionResult)


def read_question(fields: dict[str, Any], *, place: str = "") -> AnyQuestion:
    with located(place):
        return _questions.validate_python(fields)


def read_question_result(content: str) -> AnyQuestionResult:
    return _results.validate_json(content)
