"""Evaluate a line by the rules and by the scoring method, and try scenarios on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from riskengine.arrays import Floats, Indices
from riskengine.errors import InputError
from riskengine.synthetic.classes import RiskClasses, risk_classes
from riskengine.synthetic.grades import TERM_COUNT, crisp_value
from riskengine.synthetic.model import Hierarchy
from riskengine.synthetic.review import RuleWarning, review_rules
from riskengine.synthetic.rules import FiredRule
from riskengine.synthetic.values import Value, grade_column


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Every array has a row per segment. The index and the score rank segments; neither is a probability."""

    hierarchy: Hierarchy
    ids: tuple[str, ...]
    grades: Mapping[str, Floats]  # five memberships, by sub-indicator key
    fuzzy_sets: Mapping[str, Floats]  # five memberships, by indicator key
    crisp: Mapping[str, Floats]  # by indicator or rule base key
    index: Floats  # 0 to 1, higher is worse
    score: Floats  # 0 to 100, higher is worse
    index_classes: RiskClasses
    score_classes: RiskClasses
    rule_warnings: tuple[RuleWarning, ...]

    @property
    def disagreements(self) -> Indices:
        """Positions of the segments that the two methods class differently."""
        by_rules, by_score = (np.take(each.names, each.members) for each in (self.index_classes, self.score_classes))
        return np.flatnonzero(by_rules != by_score)

    @property
    def in_gaps(self) -> Indices:
        """Positions of the segments whose nearest cell in some grid has no rule, so that distant rules decide."""
        found = np.zeros(len(self.ids), dtype=bool)
        for base in self.hierarchy.rule_bases:
            rows, columns = (np.rint(self.crisp[key] * (TERM_COUNT - 1)) for key in (base.rows, base.columns))
            for row, column in base.gaps:
                found |= (rows == row) & (columns == column)
        return np.flatnonzero(found)

    @property
    def warnings(self) -> tuple[str, ...]:
        messages = [warning.message for warning in self.rule_warnings]
        if count := len(self.in_gaps):
            messages.append(f"Segments that lie in a gap, so that distant rules decide their index: {count:,}.")
        return tuple(messages)

    def fired_rules(self, position: int) -> dict[str, tuple[FiredRule, ...]]:
        """The rules behind one segment's index, by rule base key."""
        return {
            base.key: base.fired(self.crisp[base.rows][position], self.crisp[base.columns][position])
            for base in self.hierarchy.rule_bases
        }


@dataclass(frozen=True)
class Change:
    """Give a sub-indicator a new value: on the `segments` named, on the baseline's `risk_class`, or everywhere.

    With both, a segment must meet both.
    """

    sub_indicator: str
    value: Value
    segments: Sequence[str] | None = None
    risk_class: str | None = None


@dataclass(frozen=True, eq=False)
class Scenario:
    before: Evaluation
    after: Evaluation  # classed under the boundaries of `before`
    changed: Indices  # positions of the segments that a change applied to

    @property
    def worsened(self) -> Indices:
        """Positions of the segments whose index rose."""
        return np.flatnonzero(self.after.index > self.before.index + 1e-9)


def evaluate(
    hierarchy: Hierarchy,
    values: Mapping[str, Sequence[Value]],
    *,
    ids: Sequence[str] | None = None,
    classes: int = 3,
) -> Evaluation:
    """Evaluate segments, given a column of values for each sub-indicator key.

    A value is a condition's label, a term, a number, an interval `(low, high)`, a triangle or trapezoid, or five
    memberships; or any of these as text. Numbers lie between 0 and 1, unless the sub-indicator's conditions have
    bounds: then they are measurements.

    References
    ----------
    Liu, Y., Hu, H. and Zhang, D. A rule based fuzzy synthetic evaluation method for risk assessment in pipeline
    transport.
    """
    if missing := [sub.key for sub in hierarchy.sub_indicators if sub.key not in values]:
        raise InputError(f"The segments have no values for {', '.join(missing)}.")
    count = len(values[hierarchy.sub_indicators[0].key] if ids is None else ids)
    if not count:
        raise InputError("There are no segments to evaluate.")
    names = tuple(map(str, range(1, count + 1) if ids is None else ids))
    grades = {}
    for indicator in hierarchy.indicators:
        for sub in indicator.sub_indicators:
            if len(values[sub.key]) != count:
                raise InputError(f"There are {len(values[sub.key])} values for {count} segments.", sub.label)
            grades[sub.key] = grade_column(sub, indicator.terms, values[sub.key], names)
    fuzzy_sets, crisp, index, score = _combine(hierarchy, grades)
    by_index, by_score = risk_classes(index, classes), risk_classes(score, classes)
    warnings = review_rules(hierarchy)
    return Evaluation(hierarchy, names, grades, fuzzy_sets, crisp, index, score, by_index, by_score, warnings)


def run_scenario(baseline: Evaluation, changes: Sequence[Change]) -> Scenario:
    """Apply changes in order. The baseline's boundaries stay: clustering again would always find a high class."""
    hierarchy, grades = baseline.hierarchy, dict(baseline.grades)
    terms = {sub.key: indicator.terms for indicator in hierarchy.indicators for sub in indicator.sub_indicators}
    changed = np.zeros(len(baseline.ids), dtype=bool)
    for number, change in enumerate(changes, 1):
        try:
            sub = hierarchy.sub_indicator(change.sub_indicator)
            grade = grade_column(sub, terms[sub.key], [change.value], [""])
            chosen = _chosen(baseline, change)
        except InputError as error:
            raise InputError(error.cause, f"change {number}") from None
        grades[sub.key] = np.where(chosen[:, None], grade, grades[sub.key])
        changed |= chosen
    fuzzy_sets, crisp, index, score = _combine(hierarchy, grades)
    by_index, by_score = baseline.index_classes.classify(index), baseline.score_classes.classify(score)
    after = Evaluation(
        hierarchy, baseline.ids, grades, fuzzy_sets, crisp, index, score, by_index, by_score, baseline.rule_warnings
    )
    return Scenario(baseline, after, np.flatnonzero(changed))


def _chosen(baseline: Evaluation, change: Change) -> np.ndarray:
    chosen = np.ones(len(baseline.ids), dtype=bool)
    if change.segments is not None:
        named = set(change.segments)
        if unknown := named.difference(baseline.ids):
            raise InputError(f"There is no segment “{min(unknown)}”.")
        chosen &= [each in named for each in baseline.ids]
    if change.risk_class is not None:
        classes = baseline.index_classes
        if change.risk_class not in classes.names:
            raise InputError(f"The baseline has no class “{change.risk_class}”, only {', '.join(classes.names)}.")
        chosen &= classes.members == classes.names.index(change.risk_class)
    return chosen


def _combine(
    hierarchy: Hierarchy, grades: Mapping[str, Floats]
) -> tuple[dict[str, Floats], dict[str, Floats], Floats, Floats]:
    fuzzy_sets, crisp = {}, {}
    count = len(next(iter(grades.values())))
    score = np.zeros(count)
    for indicator in hierarchy.indicators:
        fuzzy_set = np.zeros((count, TERM_COUNT))
        for sub, weight in zip(indicator.sub_indicators, indicator.weights, strict=True):
            fuzzy_set += weight * grades[sub.key]
            value = crisp_value(grades[sub.key])
            score += sub.points * (1 - value if indicator.protective else value)
        fuzzy_sets[indicator.key], crisp[indicator.key] = fuzzy_set, crisp_value(fuzzy_set).clip(0, 1)
    for base in hierarchy.rule_bases:
        crisp[base.key] = base.infer(crisp[base.rows], crisp[base.columns]).clip(0, 1)
    return fuzzy_sets, crisp, crisp[hierarchy.rule_bases[-1].key], score
