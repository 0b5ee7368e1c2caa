"""Apply a consensus rule to one question's ratings."""

import math
from dataclasses import dataclass, field
from typing import Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from riskengine.arrays import Floats, look_up
from riskengine.delphi.ratings import ROUNDING, as_mask, as_ratings, in_order
from riskengine.errors import InputError
from riskengine.percentiles import PERCENTILE_RULES

FEWEST_FOR_CONSENSUS = 2

# "in" and "out" are agreement for and against; "agreed" is agreement under a rule that has no direction.
Outcome = Literal["in", "out", "agreed", "no consensus"]


@dataclass(frozen=True)
class Verdict:
    outcome: Outcome | None  # None where the rule cannot be applied
    label: str  # the outcome in the rule's own words, such as "appropriate"
    n: int  # the denominator of the figures
    figures: dict[str, float] = field(default_factory=dict)
    reason: str = ""  # why there is no outcome

    @property
    def agreed(self) -> bool:
        return self.outcome in ("in", "out", "agreed")


@dataclass(frozen=True)
class Item:
    """One question's checked ratings, as a rule sees them."""

    ratings: Floats  # one per expert
    given: Floats  # sorted, without the gaps
    abstained: NDArray[np.bool_]  # who counts in the denominator without having rated
    n: int
    scale: tuple[float, float]
    ordered: bool
    groups: NDArray[np.generic] | None
    percentile_rule: str

    def count(self, low: float, high: float) -> int:
        return int(self.given.searchsorted(high + ROUNDING, "right") - self.given.searchsorted(low - ROUNDING))

    def percent(self, count: int) -> float:
        return 100 * count / self.n

    def reaches(self, count: int, percent: float) -> bool:
        """Compare counts, so that 69.6% never passes for 70%."""
        return 100 * count >= percent * self.n - ROUNDING

    def is_whole(self) -> bool:
        return all(end % 1 == 0 for end in self.scale) and bool((self.given == np.floor(self.given)).all())


class Rule(Protocol):
    def describe(self) -> str:
        """The rule in a sentence, for a report."""

    def misfit(self, item: Item) -> str:
        """Why the rule does not suit this scale, if it does not."""

    def apply(self, item: Item) -> Verdict: ...


def judge(
    ratings: ArrayLike,
    rule: Rule,
    *,
    scale: tuple[float, float],
    ordered: bool = True,
    cannot_judge: ArrayLike | None = None,
    count_cannot_judge: bool = False,
    groups: ArrayLike | None = None,
    percentile_rule: str = "linear",
) -> Verdict:
    """Say whether a panel agrees on one question.

    `scale` is the lowest and highest rating; `ordered` is false for a choice among numbered options. `cannot_judge`
    marks the experts who said so: with `count_cannot_judge` they join the denominator of every percentage.
    `groups` holds each expert's stakeholder group (whole numbers are fastest), for the rules that use it.
    """
    look_up(PERCENTILE_RULES, percentile_rule, "percentile rule")
    values, (low, high) = as_ratings(ratings), scale
    if not -math.inf < low < high < math.inf:
        raise InputError("The scale must run from a lower number to a higher one.", "scale")
    given = in_order(values)
    if given.size and (given[0] < low or given[-1] > high):
        first = int(((values < low) | (values > high)).argmax())
        raise InputError(f"{values[first]:g} is not on the scale {low:g} to {high:g}.", f"ratings, expert {first + 1}")
    abstained = _abstained(values, cannot_judge) & count_cannot_judge
    n = given.size + int(np.count_nonzero(abstained))
    item = Item(values, given, abstained, n, (low, high), ordered, _as_groups(groups, values.size), percentile_rule)

    reason = rule.misfit(item)
    if not reason and given.size < FEWEST_FOR_CONSENSUS:
        reason = "One rating cannot show consensus." if given.size else "Nobody gave a rating."
    return Verdict(None, "not judged", n, reason=reason) if reason else rule.apply(item)


def _abstained(ratings: Floats, cannot_judge: ArrayLike | None) -> NDArray[np.bool_]:
    if cannot_judge is None:
        return np.zeros(ratings.size, dtype=bool)
    marks = as_mask(cannot_judge, "cannot judge", ratings.size)
    if (both := marks & ~np.isnan(ratings)).any():
        raise InputError('An answer is a rating or "cannot judge", not both.', f"ratings, expert {both.argmax() + 1}")
    return marks


def _as_groups(groups: ArrayLike | None, experts: int) -> NDArray[np.generic] | None:
    if groups is None:
        return None
    labels = np.asarray(groups)
    if labels.shape != (experts,):
        raise InputError("Give one group per expert.", "groups")
    return labels.astype(str) if labels.dtype == object else labels
