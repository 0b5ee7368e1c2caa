"""An open question. Its answers are free text, which never enters a StudyInput."""

from typing import Any, ClassVar, Literal

from riskengine.errors import InputError
from riskengine.questions.ballot import Ballot
from riskengine.questions.base import Question, QuestionResult


class TextResult(QuestionResult):
    kind: Literal["text"] = "text"


class TextQuestion(Question):
    kind: Literal["text"] = "text"

    takes_value: ClassVar[bool] = False

    def check_judgement(self, value: Any) -> None:
        raise InputError("An open question takes text, not a value.")

    def describe_judgement(self, value: Any) -> str:
        return ""

    def summarise(self, ballot: Ballot) -> TextResult:
        return TextResult(**self._tally(ballot))
