"""A question answered by putting options in order. The answer is each option's rank, 1 being first."""

from typing import Any, Literal, Self

import numpy as np

from riskengine import delphi
from riskengine.documents import Document
from riskengine.errors import InputError
from riskengine.questions.ballot import Ballot
from riskengine.questions.base import Question, QuestionResult
from riskengine.questions.choice import Options


class RankedOption(Document):
    label: str
    ranks: delphi.Summary
    group_means: dict[str, float] = {}


class RankingResult(QuestionResult):
    kind: Literal["ranking"] = "ranking"
    options: list[RankedOption]
    concordance: delphi.Concordance

    @property
    def in_order(self) -> list[RankedOption]:
        return sorted(self.options, key=lambda option: option.ranks.mean or 0)

    def for_experts(self, *, by_group: bool) -> Self:
        options = self.options if by_group else [each.model_copy(update={"group_means": {}}) for each in self.options]
        return super().for_experts(by_group=by_group).model_copy(update={"options": options})


class RankingQuestion(Question):
    kind: Literal["ranking"] = "ranking"
    options: Options

    def check_judgement(self, value: Any) -> None:
        is_list = isinstance(value, list | tuple) and all(type(rank) is int for rank in value)
        if not is_list or sorted(value) != list(range(1, len(self.options) + 1)):
            raise InputError(f"Give each option a different rank, from 1 to {len(self.options)}.")

    def describe_judgement(self, value: Any) -> str:
        return "; ".join(f"{rank}. {option}" for rank, option in sorted(zip(value, self.options, strict=True)))

    def summarise(self, ballot: Ballot) -> RankingResult:
        settings, table = ballot.panel.settings, ballot.rows(len(self.options))
        groups = ballot.panel.groups_to_show(ballot.is_counted)
        options = [
            RankedOption(
                label=label,
                ranks=delphi.summarise(ranks, percentile_rule=settings.percentile_rule),
                group_means={name: float(ranks[members].mean()) for name, members in groups.items()},
            )
            for label, ranks in zip(self.options, table.T, strict=True)
        ]
        concordance = delphi.kendall_w(table)
        verdict = (
            None
            if settings.consensus.rule == "none"
            else judge_concordance(concordance, settings.consensus.min_concordance)
        )
        return RankingResult(**self._tally(ballot), options=options, concordance=concordance, verdict=verdict)

    def stability(self, before: Ballot, after: Ballot) -> delphi.Stability:
        """Each distinct order counts as an option, so any change of order is a change of answer."""
        orders: dict[Any, int] = {}

        def coded(ballot: Ballot) -> np.ndarray:
            codes = np.array([orders.setdefault(value, len(orders)) for value in ballot.values], dtype=float)
            return ballot.panel.seated(np.where(ballot.is_counted, codes, np.nan))

        return delphi.stability(coded(before), coded(after), ordered=False)

    def side(self, value: Any, result: RankingResult) -> str:
        return f"Put “{self.options[value.index(1)]}” first" if isinstance(value, list | tuple) else ""


def judge_concordance(concordance: delphi.Concordance, lowest: float) -> delphi.Verdict:
    if concordance.w is None:
        return delphi.Verdict(None, "not judged", concordance.n, reason=concordance.reason)
    if concordance.w >= lowest - 1e-12:
        return delphi.Verdict("agreed", "consensus", concordance.n, {"w": concordance.w})
    return delphi.Verdict("no consensus", "no consensus", concordance.n, {"w": concordance.w})
