"""Weights for a study's experts, from their answers to its seed questions."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from riskengine import classical
from riskengine.arrays import Floats, Mask
from riskengine.classical.solution import seed_weights
from riskengine.errors import InputError
from riskengine.settings import ClassicalSettings, Scheme


@dataclass(frozen=True)
class Weights:
    """By seat in the study, not normalised. Under item weights, each question's information multiplies `merit`."""

    scheme: Scheme
    merit: Floats
    overall: Floats
    fallback: str = ""  # why the scheme is not the one that was asked for


@dataclass(frozen=True)
class Performance:
    """The classical model on the seeds alone, which is all that weights depend on. Arrays run over seats."""

    settings: ClassicalSettings
    scores: Floats  # the user weights
    is_present: Mask
    seeds: Sequence[classical.Item] = ()
    quantiles: Floats = field(default_factory=lambda: np.empty((0, 0, 0)))  # seats × seeds × probabilities
    probabilities: Sequence[float] = ()
    _others: dict[bytes, "Performance"] = field(default_factory=dict, init=False, repr=False)

    def among(self, seats: Mask) -> "Performance":
        """Everything redone, ranges and level too, with only these experts."""
        is_present = self.is_present & seats
        if (is_present == self.is_present).all():
            return self
        if (key := is_present.tobytes()) not in self._others:
            self._others[key] = replace(self, is_present=is_present)
        return self._others[key]

    @cached_property
    def weights(self) -> Weights:
        """For answers given as quantiles."""
        return self._weigh(self.settings.weights)

    @cached_property
    def global_weights(self) -> Weights:
        """For other answers, which have no information score of their own."""
        return self.weights if self.settings.weights == "global" else self._weigh("global")

    def weights_of(self, seats: NDArray[np.intp]) -> Floats:
        """One round's weights for other answers: the scores, or performance if the study says so."""
        if not self.settings.weighs_words:
            return self.scores[seats]
        if (weights := self.global_weights.overall[seats]).any():
            return weights
        # Everyone with any weight is missing from this round.
        return self.among(np.isin(np.arange(len(self.scores)), seats)).global_weights.overall[seats]

    def _weigh(self, scheme: Scheme) -> Weights:
        equal = self.is_present.astype(float)
        try:
            merit, overall = (equal, equal) if scheme == "equal" else self._unequal(scheme)
        except InputError as error:
            return Weights("equal", equal, equal, f"{error.cause} Equal weights are used instead of {scheme} weights.")
        return Weights(scheme, merit, overall)

    def _unequal(self, scheme: Scheme) -> tuple[Floats, Floats]:
        if scheme == "user":
            if not (scores := self.scores * self.is_present).any():
                raise InputError("Every expert's score is 0.")
            return scores, scores
        if not self.seeds:
            raise InputError("No question has a true value (a realisation), so performance is unknown.")
        seats = np.flatnonzero(self.is_present & ~np.isnan(self.quantiles).all(axis=(1, 2)))
        if not seats.size:
            raise InputError("No seed question has been answered, so performance is unknown.")
        panel = classical.Panel(list(map(str, seats)), self.seeds, self.quantiles[seats], self.probabilities)
        weights = seed_weights(panel, self.settings.for_engine(scheme))
        merit, overall = np.zeros((2, len(self.is_present)))
        merit[seats], overall[seats] = weights
        return merit, overall
