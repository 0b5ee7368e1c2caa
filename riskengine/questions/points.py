"""What questions share whose answer is one point on a scale, or one of several options."""

from abc import abstractmethod
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field

from riskengine import delphi, fuzzy
from riskengine.arrays import Floats, Mask
from riskengine.documents import Document
from riskengine.errors import InputError
from riskengine.fuzzy.numbers import Corners
from riskengine.questions.ballot import Ballot
from riskengine.questions.base import Question, QuestionResult


class Spread(Document):
    counts: list[int] = Field(description="How many chose each point.")
    summary: delphi.Summary = Field(description="Unweighted. Words are rated by their place on the scale, from 1.")


class PointsResult(QuestionResult):
    first_point: int
    labels: list[str]
    spread: Spread
    groups: dict[str, Spread] = {}
    group_verdicts: dict[str, delphi.Verdict] = Field({}, description="The rule applied to each group on its own.")

    def for_experts(self, *, by_group: bool) -> Self:
        shown = {"groups": self.groups if by_group else {}, "group_verdicts": {}}
        return super().for_experts(by_group=by_group).model_copy(update=shown)


class PointsQuestion(Question):
    is_ordered: ClassVar[bool] = True

    @property
    @abstractmethod
    def labels(self) -> list[str]: ...

    @property
    def points(self) -> range:
        return range(1, len(self.labels) + 1)

    @property
    def corners(self) -> tuple[Corners, ...]:
        return ()

    def check_judgement(self, value: Any) -> None:
        if type(value) is not int or value not in self.points:
            raise InputError(f"The answer must be a whole number from {self.points[0]} to {self.points[-1]}.")

    def describe_judgement(self, value: Any) -> str:
        return self.labels[self.points.index(value)]

    def stability(self, before: Ballot, after: Ballot) -> delphi.Stability:
        earlier, later = (ballot.panel.seated(ballot.numbers()) for ballot in (before, after))
        return delphi.stability(earlier, later, ordered=self.is_ordered)

    def leavers(self, before: Ballot, after: Ballot) -> delphi.LeaverComparison | None:
        has_left = ~after.panel.is_present[before.panel.seats]
        return delphi.compare_leavers(before.numbers(), has_left) if self.is_ordered else None

    def side(self, value: Any, result: PointsResult) -> str:
        median = result.spread.summary.median
        if median is None or not isinstance(value, int):
            return ""
        return "Above the median" if value > median else "Below the median" if value < median else "At the median"

    def _tally(self, ballot: Ballot) -> dict[str, Any]:
        groups = ballot.panel.groups_to_show(ballot.is_counted)
        return super()._tally(ballot) | {
            "first_point": self.points[0],
            "labels": self.labels,
            "spread": self._spread(ballot, ballot.is_counted),
            "groups": {name: self._spread(ballot, members) for name, members in groups.items()},
            "verdict": self._verdict(ballot),
            "group_verdicts": {name: verdict for name in groups if (verdict := self._verdict(ballot, name))},
        }

    def _positions(self, ballot: Ballot, among: Mask) -> np.ndarray:
        return np.where(among, ballot.numbers(among) - self.points[0], fuzzy.NO_ANSWER).astype(np.intp)

    def _spread(self, ballot: Ballot, among: Mask) -> Spread:
        ratings = ballot.numbers(among)[among]
        counts = np.bincount((ratings - self.points[0]).astype(np.intp), minlength=len(self.points))
        if self.is_ordered:
            summary = delphi.summarise(ratings, percentile_rule=ballot.panel.settings.percentile_rule)
        else:
            summary = delphi.Summary(ratings.size, reason="Options that have no order have no median.")
        return Spread(counts=counts.tolist(), summary=summary)

    def _verdict(self, ballot: Ballot, group: str | None = None) -> delphi.Verdict | None:
        panel, settings = ballot.panel, ballot.panel.settings
        if (rule := settings.consensus.as_rule(self.corners)) is None:
            return None
        among = slice(None) if group is None else panel.groups == panel.group_names.index(group)
        return delphi.judge(
            ballot.numbers()[among],
            rule,
            scale=(self.points[0], self.points[-1]),
            ordered=self.is_ordered,
            cannot_judge=ballot.cannot_judge[among],
            count_cannot_judge=settings.consensus.counts_cannot_judge,
            groups=panel.groups[among],
            percentile_rule=settings.percentile_rule,
        )

    def _outliers(self, ballot: Ballot, scores: Floats) -> list[str]:
        """Excluded answers are screened too, so that excluding one never turns the next into an outlier."""
        settings = ballot.panel.settings
        if settings.screening == "none":
            return []
        screening = fuzzy.screen_outliers(
            scores,
            self._positions(ballot, ballot.is_given),
            method=settings.screening,
            k=settings.screening_sd if settings.screening == "sd" else None,
            percentile_rule=settings.percentile_rule,
        )
        return [ballot.panel.pseudonyms[at] for at in screening.flagged]
