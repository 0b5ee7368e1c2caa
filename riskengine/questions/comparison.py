"""A question that weighs options by comparing them in pairs.

The answer has a ratio for each pair: how many times as important the first of the two is as the second.
"""

from itertools import combinations, pairwise
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from riskengine import delphi
from riskengine.arrays import Floats, Mask
from riskengine.documents import Document
from riskengine.errors import InputError
from riskengine.questions.ballot import Ballot
from riskengine.questions.base import Question, QuestionResult
from riskengine.questions.choice import Options
from riskengine.questions.ranking import judge_concordance
from riskengine.synthetic import ComparedWeights, chain_weights, pairwise_weights, pool_chains, pool_pairwise
from riskengine.synthetic.weights import ACCEPTABLE_CONSISTENCY, RANDOM_INDEX

MOST_PAIRWISE = max(RANDOM_INDEX)
TIE_DECIMALS = 9  # weights that differ by rounding alone share a rank


class WeighedOption(Document):
    label: str
    weight: float = Field(description="From the experts' pooled ratios. The weights sum to 1.")
    spread: delphi.Summary = Field(description="Of the weights that each expert's own ratios give.")
    group_means: dict[str, float] = {}


class ComparisonResult(QuestionResult):
    kind: Literal["comparison"] = "comparison"
    method: Literal["chain", "pairwise"]
    options: list[WeighedOption] = []
    consistency_ratio: float | None = Field(None, description="Of the pooled ratios. A chain has none.")
    consistency_ratios: dict[str, float] = Field({}, description="Each expert's own, by pseudonym.")
    concordance: delphi.Concordance | None = None

    @property
    def is_consistent(self) -> bool:
        return (self.consistency_ratio or 0) <= ACCEPTABLE_CONSISTENCY

    @property
    def inconsistent_experts(self) -> list[str]:
        return [expert for expert, ratio in self.consistency_ratios.items() if ratio > ACCEPTABLE_CONSISTENCY]

    def for_experts(self, *, by_group: bool) -> Self:
        options = self.options if by_group else [each.model_copy(update={"group_means": {}}) for each in self.options]
        return super().for_experts(by_group=by_group).model_copy(update={"options": options, "consistency_ratios": {}})


class ComparisonQuestion(Question):
    kind: Literal["comparison"] = "comparison"
    options: Options
    method: Literal["chain", "pairwise"] = Field(
        "chain",
        description="A chain compares each option with the next. Pairwise compares 1 with 2, 1 with 3 … then 2 with 3.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.method == "pairwise" and len(self.options) > MOST_PAIRWISE:
            raise InputError(f"Compare at most {MOST_PAIRWISE} options pairwise; use a chain for more.")
        return self

    @property
    def pairs(self) -> list[tuple[str, str]]:
        return list(pairwise(self.options) if self.method == "chain" else combinations(self.options, 2))

    def weigh(self, ratios: Any) -> ComparedWeights:
        """The weights that one answer implies."""
        return chain_weights(ratios) if self.method == "chain" else pairwise_weights(ratios)

    def check_judgement(self, value: Any) -> None:
        is_list = isinstance(value, list | tuple) and all(type(ratio) in (int, float) for ratio in value)
        if not is_list or len(value) != len(self.pairs):
            raise InputError(f"Give a list with one ratio for each pair: {len(self.pairs)} in all.")
        try:
            self.weigh(value)
        except OverflowError:
            raise InputError("A ratio is too large.") from None

    def describe_judgement(self, value: Any) -> str:
        own = self.weigh(value)
        weights = "; ".join(f"{label} {weight:.0%}" for label, weight in zip(self.options, own.weights, strict=True))
        return weights if own.consistent else f"{weights} (inconsistent: ratio {own.consistency_ratio:.2f})"

    def summarise(self, ballot: Ballot) -> ComparisonResult:
        fields = self._tally(ballot) | {"method": self.method}
        counted, settings = np.flatnonzero(ballot.is_counted).tolist(), ballot.panel.settings
        if not ballot.panel.weights[counted].any():
            return ComparisonResult(**fields | {"problem": fields["problem"] or "All who answered have a weight of 0."})
        pool = pool_chains if self.method == "chain" else pool_pairwise
        pooled = pool([ballot.values[at] for at in counted], weights=ballot.panel.weights[counted])
        table = np.array([each.weights for each in pooled.experts])
        groups: dict[str, Mask] = ballot.panel.groups_to_show(ballot.is_counted)
        options = [
            WeighedOption(
                label=label,
                weight=weight,
                spread=delphi.summarise(own, percentile_rule=settings.percentile_rule),
                group_means={name: float(own[members[counted]].mean()) for name, members in groups.items()},
            )
            for label, weight, own in zip(self.options, pooled.weights, table.T, strict=True)
        ]
        concordance = delphi.kendall_w(table.round(TIE_DECIMALS))
        if settings.consensus.rule != "none":
            fields["verdict"] = judge_concordance(concordance, settings.consensus.min_concordance)
        return ComparisonResult(
            **fields,
            options=options,
            concordance=concordance,
            consistency_ratio=pooled.consistency_ratio,
            consistency_ratios={
                ballot.panel.pseudonyms[at]: own.consistency_ratio
                for at, own in zip(counted, pooled.experts, strict=True)
                if own.consistency_ratio is not None
            },
        )

    def stability(self, before: Ballot, after: Ballot) -> delphi.Stability:
        """An answer has changed if it puts the options in another order of importance."""
        orders: dict[bytes, int] = {}

        def coded(ballot: Ballot) -> Floats:
            codes = np.full(len(ballot.values), np.nan)
            for at in np.flatnonzero(ballot.is_counted).tolist():
                _, order = np.unique(self._rounded_weights(ballot.values[at]), return_inverse=True)
                codes[at] = orders.setdefault(order.tobytes(), len(orders))
            return ballot.panel.seated(codes)

        return delphi.stability(coded(before), coded(after), ordered=False)

    def side(self, value: Any, result: ComparisonResult) -> str:
        if not isinstance(value, list | tuple):
            return ""
        weights = self._rounded_weights(value)
        heaviest = np.flatnonzero(weights == weights.max())
        return f"Gave “{self.options[heaviest[0]]}” most weight" if len(heaviest) == 1 else "Put no single one first"

    def _rounded_weights(self, ratios: Any) -> Floats:
        return np.round(self.weigh(ratios).weights, TIE_DECIMALS)
