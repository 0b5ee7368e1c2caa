"""The hierarchy: conditions grade sub-indicators, these make indicators, and rule bases combine the indicators."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from riskengine.errors import InputError
from riskengine.synthetic.grades import LEVEL_TERMS, QUALITY_TERMS, TERM_COUNT, as_grade, normalised_weights
from riskengine.synthetic.rules import RuleBase
from riskengine.texts import plain

FULL_SCORE = 100


@dataclass(frozen=True)
class Condition:
    """A state that a segment can be in, such as "patrolled twice a week". `grade` is None until it has been graded.

    With a bound, it also covers the measurements from `lower` up to, but not including, `upper`.
    """

    label: str
    grade: Sequence[float] | None = None
    lower: float | None = None
    upper: float | None = None

    def __post_init__(self) -> None:
        try:
            if self.grade is not None:
                object.__setattr__(self, "grade", as_grade(self.grade))
            if self.band and not self.band[0] < self.band[1]:
                raise InputError("The lower bound must be below the upper bound.")
        except InputError as error:
            raise InputError(error.cause, f"condition {self.label}") from None

    @property
    def band(self) -> tuple[float, float] | None:
        if self.lower is None and self.upper is None:
            return None
        return (-math.inf if self.lower is None else self.lower, math.inf if self.upper is None else self.upper)


@dataclass(frozen=True)
class SubIndicator:
    """One column of the segment table. `points` is its maximum in the scoring method."""

    key: str
    label: str
    weight: float = 1.0
    points: float = 0.0
    conditions: Sequence[Condition] = ()
    unit: str = ""  # of the measurements that the conditions' bounds refer to

    def __post_init__(self) -> None:
        place = f"sub-indicator {self.label}"
        object.__setattr__(self, "conditions", tuple(self.conditions))
        if not (0 <= self.weight < math.inf and 0 <= self.points < math.inf):
            raise InputError("The weight and the points must be finite and not negative.", place)
        _refuse_repeats((plain(condition.label) for condition in self.conditions), "condition", place)
        for ((_, upper), first), ((lower, _), second) in pairwise(self.bands):
            if lower < upper:
                raise InputError(f"The ranges of “{first.label}” and “{second.label}” overlap.", place)

    @property
    def bands(self) -> list[tuple[tuple[float, float], Condition]]:
        """The conditions that cover measurements, lowest first."""
        return sorted(((each.band, each) for each in self.conditions if each.band), key=lambda pair: pair[0])


@dataclass(frozen=True)
class Indicator:
    """A weighted sum of sub-indicators. More of a `protective` one means less risk."""

    key: str
    label: str
    sub_indicators: Sequence[SubIndicator]
    protective: bool = False
    terms: Sequence[str] = ()  # five, least first; by default the paper's

    def __post_init__(self) -> None:
        place = f"indicator {self.label}"
        object.__setattr__(self, "sub_indicators", tuple(self.sub_indicators))
        object.__setattr__(self, "terms", tuple(self.terms) or (QUALITY_TERMS if self.protective else LEVEL_TERMS))
        if not len(self.terms) == len(set(map(plain, self.terms))) == TERM_COUNT:
            raise InputError("Give five different terms.", place)
        if not sum(sub.weight for sub in self.sub_indicators) > 0:
            raise InputError("At least one sub-indicator with a weight above zero is needed.", place)

    @property
    def weights(self) -> tuple[float, ...]:
        given = [sub.weight for sub in self.sub_indicators]
        return tuple(normalised_weights(given, len(given), "sub-indicator").tolist())


@dataclass(frozen=True)
class Hierarchy:
    """Indicators and the chain of rule bases over them. The last rule base gives the risk index."""

    indicators: Sequence[Indicator]
    rule_bases: Sequence[RuleBase]

    def __post_init__(self) -> None:
        object.__setattr__(self, "indicators", tuple(self.indicators))
        object.__setattr__(self, "rule_bases", tuple(self.rule_bases))
        if not self.rule_bases:
            raise InputError("At least one rule base is needed.")
        known = [indicator.key for indicator in self.indicators]
        _refuse_repeats([*known, *(base.key for base in self.rule_bases)], "key")
        _refuse_repeats((sub.key for sub in self.sub_indicators), "sub-indicator key")
        for base in self.rule_bases:
            place = f"rule base {base.label}"
            for key in (base.rows, base.columns):
                if key not in known:
                    raise InputError(f"“{key}” is neither an indicator nor an earlier rule base.", place)
            if base.rows == base.columns:
                raise InputError("The two inputs must differ.", place)
            known.append(base.key)
        total = sum(sub.points for sub in self.sub_indicators)
        if not math.isclose(total, FULL_SCORE, abs_tol=1e-6):
            raise InputError(f"The sub-indicators' points must total {FULL_SCORE}, not {total:.8g}.")

    @property
    def sub_indicators(self) -> tuple[SubIndicator, ...]:
        return tuple(sub for indicator in self.indicators for sub in indicator.sub_indicators)

    def variable(self, key: str) -> tuple[str, Sequence[str], bool]:
        """The label and terms of an indicator or of a rule base's output, and whether it is protective."""
        variables = {each.key: (each.label, each.terms, each.protective) for each in self.indicators}
        return (variables | {base.key: (base.label, LEVEL_TERMS, False) for base in self.rule_bases})[key]

    def describe_rule(self, base: RuleBase, row: int, column: int) -> str:
        """A cell of the grid in words: its premise, and its conclusion unless it is a gap."""
        (first, row_terms, _), (second, column_terms, _) = self.variable(base.rows), self.variable(base.columns)
        premise = f"{first} is {row_terms[row]} and {second} is {column_terms[column]}"
        conclusion = base.grid[row][column]
        return premise if conclusion is None else f"If {premise}, then {base.label} is {LEVEL_TERMS[conclusion]}"

    def with_weights(self, weights: Mapping[str, float]) -> "Hierarchy":
        """A copy with new weights, by sub-indicator key."""
        return self._with({key: replace(self.sub_indicator(key), weight=weight) for key, weight in weights.items()})

    def with_grades(self, grades: Mapping[str, Mapping[str, Sequence[float]]]) -> "Hierarchy":
        """A copy with new grades, by sub-indicator key and condition label. An unknown label adds a condition."""
        changed = {}
        for key, by_label in grades.items():
            sub = self.sub_indicator(key)
            conditions = {plain(condition.label): condition for condition in sub.conditions}
            for label, grade in by_label.items():
                conditions[plain(label)] = replace(conditions.get(plain(label), Condition(label)), grade=grade)
            changed[key] = replace(sub, conditions=tuple(conditions.values()))
        return self._with(changed)

    def sub_indicator(self, key: str) -> SubIndicator:
        subs = {sub.key: sub for sub in self.sub_indicators}
        if key not in subs:
            raise InputError(f"There is no sub-indicator “{key}”. Choose from {', '.join(subs)}.")
        return subs[key]

    def _with(self, changed: Mapping[str, SubIndicator]) -> "Hierarchy":
        indicators = [
            replace(indicator, sub_indicators=[changed.get(sub.key, sub) for sub in indicator.sub_indicators])
            for indicator in self.indicators
        ]
        return replace(self, indicators=indicators)


def _refuse_repeats(names: Iterable[str], what: str, place: str = "") -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"The {what} “{name}” appears {count} times.", place)
