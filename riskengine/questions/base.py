"""What every kind of question offers the analysis."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from pydantic import Field

from riskengine.delphi import LeaverComparison, Stability, Status, Verdict
from riskengine.documents import Document, Key
from riskengine.estimates import Estimate, Unit
from riskengine.questions.ballot import CANNOT_JUDGE, Ballot
from riskengine.settings import Settings


class QuestionResult(Document):
    key: str
    text: str
    round: int = Field(description="The round that these figures come from.")
    n: int = Field(description="Answers that count: neither “cannot judge” nor excluded.")
    cannot_judge: int
    excluded: int
    problem: str | None = Field(None, description="Why there is no result, if there is none.")
    estimate: Estimate | None = None
    outliers: list[str] = Field([], description="Pseudonyms flagged by screening. A flag drops nothing.")
    verdict: Verdict | None = None
    status: Status | None = None
    stability: Stability | None = Field(None, description="Against the last round that asked it.")
    live_revision: Stability | None = Field(None, description="First against last answers in a real-time round.")
    leavers: LeaverComparison | None = None
    is_reworded: bool = Field(False, description="Whether it has changed since the last round that asked it.")
    is_retired: bool = Field(False, description="Whether the latest round no longer asked it.")

    def for_experts(self, *, by_group: bool) -> Self:
        """Only what the panel may be shown."""
        return self.model_copy(update={"outliers": [], "leavers": None, "estimate": None})


class Question(Document):
    key: Key
    text: str = Field(min_length=1, max_length=5000)

    takes_value: ClassVar[bool] = True
    # Fields that can change between rounds without changing what an answer means.
    cosmetic: ClassVar[set[str]] = {"key", "text"}

    @property
    def unit(self) -> Unit | None:
        """The unit of its estimate, if it gives one."""
        return None

    def under(self, settings: Settings) -> Self:
        """The question as a study with these settings asks it."""
        return self

    def check(self, value: Any) -> None:
        """Raise InputError unless this is an answer to the question."""
        if value != CANNOT_JUDGE:
            self.check_judgement(value)

    def describe(self, value: Any) -> str:
        """An answer in words."""
        return "" if value is None else "Cannot judge" if value == CANNOT_JUDGE else self.describe_judgement(value)

    def is_given(self, value: Any, text: str) -> bool:
        return value is not None if self.takes_value else bool(text)

    def is_answered_like(self, other: "Question") -> bool:
        return type(self) is type(other) and all(
            getattr(self, name) == getattr(other, name) for name in type(self).model_fields.keys() - self.cosmetic
        )

    @abstractmethod
    def check_judgement(self, value: Any) -> None: ...

    @abstractmethod
    def describe_judgement(self, value: Any) -> str: ...

    @abstractmethod
    def summarise(self, ballot: Ballot) -> QuestionResult:
        """One round's result. If there is none, its `problem` says why."""

    def stability(self, before: Ballot, after: Ballot) -> Stability | None:
        return None

    def leavers(self, before: Ballot, after: Ballot) -> LeaverComparison | None:
        """Whether those who have since left had answered differently."""
        return None

    def side(self, value: Any, result: Any) -> str:
        """The heading under which the rationale for this answer is fed back, or "" for none."""
        return ""

    def _tally(self, ballot: Ballot) -> dict[str, Any]:
        """The fields that every result has."""
        n = int(ballot.is_counted.sum())
        return {
            "key": self.key,
            "text": self.text,
            "round": ballot.panel.round,
            "n": n,
            "cannot_judge": int(ballot.cannot_judge.sum()),
            "excluded": int(ballot.is_given.sum()) - n,
            "problem": None if n or not self.takes_value else "No answer counts: none was given, or all are excluded.",
        }


@dataclass(frozen=True)
class Evidence:
    """A question with the answers to it and their result."""

    question: Question
    ballot: Ballot
    result: QuestionResult
