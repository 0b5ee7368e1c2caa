from typing import Any, Literal

from riskengine.questions.ballot import Ballot
from riskengine.questions.base import Question, QuestionResult


class QuantilesResult(QuestionResult):
    kind: Literal["quantiles"] = "quantiles"


class QuantilesQuestion(Question):
    kind: Literal["quantiles"] = "quantiles"

    def check_judgement(self, value: Any) -> None:
        raise NotImplementedError

    def describe_judgement(self, value: Any) -> str:
        raise NotImplementedError

    def summarise(self, ballot: Ballot) -> QuantilesResult:
        raise NotImplementedError
