"""A question answered with one of several options. The answer is the option's number, from 1."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import AfterValidator, StringConstraints

from riskengine.documents import refuse_repeats
from riskengine.errors import InputError
from riskengine.questions.ballot import Ballot
from riskengine.questions.points import PointsQuestion, PointsResult

MAX_OPTIONS = 50


def _check_options(options: list[str]) -> list[str]:
    if not 2 <= len(options) <= MAX_OPTIONS:
        raise InputError(f"Give from 2 to {MAX_OPTIONS} options.")
    refuse_repeats(options, "option")
    return options


Options = Annotated[
    list[Annotated[str, StringConstraints(min_length=1, max_length=300)]], AfterValidator(_check_options)
]


class ChoiceResult(PointsResult):
    kind: Literal["choice"] = "choice"


class ChoiceQuestion(PointsQuestion):
    kind: Literal["choice"] = "choice"
    options: Options

    is_ordered: ClassVar[bool] = False

    @property
    def labels(self) -> list[str]:
        return self.options

    def summarise(self, ballot: Ballot) -> ChoiceResult:
        return ChoiceResult(**self._tally(ballot))

    def side(self, value: Any, result: PointsResult) -> str:
        return f"For “{self.describe(value)}”" if isinstance(value, int) else ""
