"""The hit rate on each segment, and how the uncertainty of its factors reaches a total."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from riskengine.arrays import Floats, Mask
from riskengine.errors import InputError
from riskengine.estimates import Distribution, Estimate, Fuzzy, Point, Unit
from riskengine.risk_models.base import Context, Influence
from riskengine.risk_models.bindings import Binding, Quantity, QuestionBinding
from riskengine.risk_models.damage_model.result import Figure
from riskengine.texts import plain

if TYPE_CHECKING:
    from riskengine.formats.segments import Segments
    from riskengine.risk_models.damage_model.definition import Condition


TRIALS = 20_000
ALPHAS = np.linspace(0, 1, 11)
_TAIL = np.array([0, 0.0002, 0.0005, 0.001, 0.002, 0.005])
LEVELS = np.concatenate([_TAIL, np.arange(1, 100) / 100, 1 - _TAIL[::-1]])


@dataclass(frozen=True, eq=False)
class Factor:
    """The hit rate itself, or a modifier of it."""

    label: str
    binding: Binding
    quantity: Quantity
    applies: Mask

    @classmethod
    def bound(cls, label: str, binding: Binding | None, unit: Unit, applies: Mask, context: Context) -> "Factor":
        try:
            if binding is None:
                raise InputError("State a value with its source, or ask the panel.")
            if not getattr(binding, "citation", "unneeded").strip():
                raise InputError("Say where the stated value comes from.")
            factor = cls(label, binding, binding.resolve(context, unit), applies)
            if factor.quantity.value <= 0 or min(*factor.quantity.quantiles([0]), *factor.quantity.cuts([0])[0]) < 0:
                raise InputError("It must be above zero, and its range cannot reach below zero.")
        except InputError as error:
            raise InputError(str(error), label) from error
        return factor

    @property
    def is_fuzzy(self) -> bool:
        return isinstance(self.quantity.estimate, Fuzzy)

    @property
    def is_random(self) -> bool:
        return isinstance(self.quantity.estimate, Distribution)

    @property
    def figure(self) -> Figure:
        if not (self.is_fuzzy or self.is_random):
            return Figure(value=self.quantity.value, low=None, high=None)
        low, high = np.ravel(self.quantity.cuts([0])) if self.is_fuzzy else self.quantity.quantiles([0.05, 0.95])
        return Figure(value=self.quantity.value, low=low, high=high)


def matching(segments: "Segments", condition: "Condition | None") -> Mask:
    if condition is None:
        return np.ones(len(segments.ids), dtype=bool)
    if (index := segments.table.find(condition.column)) is None:
        raise InputError(f"A modifier depends on the column “{condition.column}”, which the segments do not have.")
    cells, wanted = segments.table.cells(index), plain(condition.value)
    spellings = {cell for cell in set(cells) if plain(cell) == wanted}
    return np.fromiter((cell in spellings for cell in cells), dtype=bool, count=len(cells))


class Hits:
    """Segments that have the same factors form a group, so a trial costs no more on a long line than on a short one.

    Factors are independent of one another, unless they have the same origin.
    """

    def __init__(self, factors: Sequence[Factor], seed: int) -> None:
        self.factors, self.seed = factors, seed
        self.is_fuzzy = any(each.is_fuzzy for each in factors)
        self.is_random = any(each.is_random for each in factors)
        patterns = sum(each.applies.astype(np.int64) << bit for bit, each in enumerate(factors))
        _, first, self._group = np.unique(patterns, return_index=True, return_inverse=True)
        self._members = [[at for at, each in enumerate(factors) if each.applies[segment]] for segment in first]
        self._origins = [each.quantity.origin or f"factor:{at}" for at, each in enumerate(factors)]
        self._means = np.array([self._mean(members) for members in self._members])

    @property
    def per_km_year(self) -> Floats:
        return self._means[self._group]

    def by_group(self, weights: Floats, position: int | None = None) -> Floats:
        """What each group's hits are to be multiplied by: the sum of `weights`, or only the one at `position`."""
        chosen = slice(None) if position is None else slice(position, position + 1)
        return np.bincount(self._group[chosen], weights[chosen], minlength=len(self._members)).astype(float)

    def mean(self, weights: Floats) -> float:
        return float(weights @ self._means)

    def total(self, weights: Floats, unit: Unit, exposure: str) -> tuple[Estimate, Figure]:
        """The sum over groups of weight × hit rate. It rises with every factor, so ends map to ends."""
        value = self.mean(weights)
        if self.is_random:
            central, lowest, highest = (self._sum(weights, self._trials[end]) for end in range(3))
            values = np.quantile(central, LEVELS).tolist()
            return (
                Distribution(
                    unit=unit,
                    value=value,
                    exposure=exposure,
                    levels=LEVELS.tolist(),
                    values=values,
                    is_log=values[0] > 0,
                ),
                Figure(value=value, low=np.quantile(lowest, 0.05), high=np.quantile(highest, 0.95)),
            )
        if self.is_fuzzy:
            ends = zip(*(each.quantity.cuts(ALPHAS) for each in self.factors), strict=True)
            lows, highs = (self._sum(weights, end).tolist() for end in ends)
            return (
                Fuzzy(unit=unit, value=value, exposure=exposure, alphas=ALPHAS.tolist(), lows=lows, highs=highs),
                Figure(value=value, low=lows[0], high=highs[0]),
            )
        return Point(unit=unit, value=value, exposure=exposure), Figure(value=value, low=None, high=None)

    def influences(self, weights: Floats) -> list[Influence]:
        """The total with one question at each end of its range, and everything else at its mean."""

        def total(origin: str, end: Callable[[Figure], float | None]) -> float:
            values = [
                end(each.figure) if own == origin else each.quantity.value
                for each, own in zip(self.factors, self._origins, strict=True)
            ]
            return float(self._sum(weights, np.array(values, dtype=float)[:, None])[0])

        asked = {
            each.binding.key: each.quantity.origin
            for each in self.factors
            if isinstance(each.binding, QuestionBinding) and (each.is_fuzzy or each.is_random)
        }
        found = [
            Influence(question=key, low=total(origin, lambda it: it.low), high=total(origin, lambda it: it.high))
            for key, origin in asked.items()
        ]
        return sorted(found, key=lambda each: each.low - each.high)

    def _sum(self, weights: Floats, values: Sequence[Floats] | Floats) -> Floats:
        total = np.zeros_like(values[0])
        for group in np.flatnonzero(weights):
            total += weights[group] * np.prod([values[at] for at in self._members[group]], axis=0)
        return total

    def _mean(self, members: list[int]) -> float:
        """The mean of a product is the product of the means, but for factors that share a draw."""
        mean = 1.0
        for origin in dict.fromkeys(self._origins[at] for at in members):
            same = [at for at in members if self._origins[at] == origin]
            if len(same) > 1 and self.factors[same[0]].is_random:
                mean *= float(np.prod([self._trials[0][at] for at in same], axis=0).mean())
            else:
                mean *= float(np.prod([self.factors[at].quantity.value for at in same]))
        return mean

    @cached_property
    def _trials(self) -> Floats:
        """A Latin hypercube of the factors, three times: with fuzzy ones at their value, lowest and highest."""
        generator = np.random.default_rng(self.seed)
        levels = {origin: (generator.permutation(TRIALS) + 0.5) / TRIALS for origin in dict.fromkeys(self._origins)}
        drawn = [each.quantity.quantiles(levels[own]) for each, own in zip(self.factors, self._origins, strict=True)]
        trials = np.array([drawn] * 3)
        for at, each in enumerate(self.factors):
            if each.is_fuzzy:
                trials[1, at], trials[2, at] = each.quantity.cuts([0])
        return trials
