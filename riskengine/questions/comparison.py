from typing import Any, Literal

from riskengine.questions.ballot import Ballot
from riskengine.questions.base import Question, QuestionResult


class ComparisonResult(QuestionResult):
    kind: Literal["comparison"] = "comparison"


class ComparisonQuestion(Question):
    kind: Literal["comparison"] = "comparison"

    def check_judgement(self, value: Any) -> None:
        raise NotImplementedError

    def describe_judgement(self, value: Any) -> str:
        raise NotImplementedError

    def summarise(self, ballot: Ballot) -> ComparisonResult:
        raise NotImplementedError
