"""A study's quantile questions as the classical model takes them: seeds as first answered, the rest as last."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from riskengine import classical
from riskengine.arrays import Floats
from riskengine.errors import InputError
from riskengine.performance import Performance
from riskengine.questions.quantiles import QuantilesQuestion
from riskengine.study_input import RoundInput, StudyInput
from riskengine.weighing import ballots, seat_panel, unscored


@dataclass(frozen=True)
class Asking:
    """A question in the round whose answers the model uses."""

    question: QuantilesQuestion
    round: RoundInput
    realisation: float | None = None


class Case:
    def __init__(self, study: StudyInput) -> None:
        self.study = study
        self.warnings: list[str] = []
        first: dict[str, Asking] = {}
        last: dict[str, Asking] = {}
        for round_ in study.rounds:
            for question in round_.questions:
                if isinstance(question, QuantilesQuestion):
                    last[question.key] = Asking(question, round_)
                    first.setdefault(question.key, last[question.key])
        self._seeds = {key: seed for key, asking in first.items() if (seed := self._as_seed(asking))}
        everything = last | self._seeds
        model = next(iter((self._seeds or last).values()), None)
        self.probabilities = model.question.probabilities if model else ()
        self.askings = [each for each in everything.values() if each.question.probabilities == self.probabilities]
        if odd := [key for key, each in everything.items() if each.question.probabilities != self.probabilities]:
            self.warnings.append(f"These ask for other percentiles, so they enter no score: {', '.join(odd)}.")

    @cached_property
    def quantiles(self) -> Floats:
        """Seats × askings × probabilities. Excluded answers are missing."""
        study = self.study
        table = np.full((len(study.experts), len(self.askings), len(self.probabilities)), np.nan)
        for round_ in {each.round.number: each.round for each in self.askings}.values():
            panel = seat_panel(round_, study.experts, study.settings)
            by_key = ballots(round_, panel)
            for at, asking in enumerate(self.askings):
                if asking.round is round_:
                    ballot = by_key[asking.question.key]
                    if asking.realisation is not None and ballot.first_values is not None:
                        ballot = replace(ballot, values=ballot.first_values)
                    table[panel.seats, at] = ballot.rows(len(self.probabilities))
        return table

    @cached_property
    def seats(self) -> list[int]:
        """Of the experts who gave any quantiles."""
        return np.flatnonzero(~np.isnan(self.quantiles).all(axis=(1, 2))).tolist()

    @cached_property
    def performance(self) -> Performance:
        columns = [at for at, each in enumerate(self.askings) if each.realisation is not None]
        return replace(
            unscored(self.study.experts, self.study.settings),
            seeds=[self._items[at] for at in columns],
            quantiles=self.quantiles[:, columns],
            probabilities=self.probabilities,
        )

    def panel(self) -> classical.Panel:
        if not self.seats:
            raise InputError("No answer to a quantile question counts: none was given, or all are excluded.")
        experts = [self.study.experts[seat].pseudonym for seat in self.seats]
        return classical.Panel(experts, self._items, self.quantiles[self.seats], self.probabilities)

    def realisations(self, round_: RoundInput) -> dict[str, float]:
        """For the seeds that this round asks, unless it has changed their unit or put the value out of bounds."""
        return {
            question.key: seed.realisation
            for question in round_.questions
            if isinstance(question, QuantilesQuestion)
            and (seed := self._seeds.get(question.key))
            and seed.realisation is not None
            and question.unit_name == seed.question.unit_name
            and not question.item().fault_in([seed.realisation])
        }

    @cached_property
    def _items(self) -> list[classical.Item]:
        return [each.question.item(each.realisation) for each in self.askings]

    def _as_seed(self, asking: Asking) -> Asking | None:
        key = asking.question.key
        if (realisation := self.study.realisations.get(key)) is None:
            return None
        if fault := asking.question.item().fault_in([realisation]):
            self.warnings.append(f"{key} is not used as a seed, because of its realisation: {fault}")
            return None
        return replace(asking, realisation=realisation)
