"""What is wrong with a hierarchy's rule bases: gaps, and places where worse input lowers risk."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from riskengine.synthetic.grades import TERM_COUNT
from riskengine.synthetic.model import Hierarchy
from riskengine.synthetic.rules import RuleBase

SURFACE_POINTS = 201
ROUNDING_NOISE = 1e-9


@dataclass(frozen=True)
class RuleWarning:
    key: str  # of the rule base, or of an indicator that is unused
    kind: str  # "gap", "reversed rules", "falling surface" or "unused"
    message: str
    cells: tuple[tuple[int, int], ...] = ()  # (row, column) in the grid
    drop: float | None = None  # the largest fall of the surface


def review_rules(hierarchy: Hierarchy) -> tuple[RuleWarning, ...]:
    checks = (_gaps, _reversed_rules, _falling_surface)
    found = [warning for base in hierarchy.rule_bases for check in checks for warning in check(hierarchy, base)]
    return (*found, *_unused(hierarchy))


def _gaps(hierarchy: Hierarchy, base: RuleBase) -> Iterator[RuleWarning]:
    for cell in base.gaps:
        message = f"{base.label} has no rule for when {hierarchy.describe_rule(base, *cell)}."
        yield RuleWarning(base.key, "gap", message, (cell,))


def _reversed_rules(hierarchy: Hierarchy, base: RuleBase) -> Iterator[RuleWarning]:
    for axis, key in enumerate((base.rows, base.columns)):
        label, _, protective = hierarchy.variable(key)
        worsening = range(TERM_COUNT)[:: -1 if protective else 1]
        for held in range(TERM_COUNT):
            line = [(held, moved) if axis else (moved, held) for moved in worsening]
            rules = [((i, j), term) for i, j in line if (term := base.grid[i][j]) is not None]
            for (better, before), (worse, after) in pairwise(rules):
                if after < before:
                    first, second = (hierarchy.describe_rule(base, *cell) for cell in (better, worse))
                    message = f"Worse {label} lowers risk between two rules: “{first}” and “{second}”."
                    yield RuleWarning(base.key, "reversed rules", message, (better, worse))


def _falling_surface(hierarchy: Hierarchy, base: RuleBase) -> Iterator[RuleWarning]:
    """Ordered rules are not enough: gaps and min-max inference can still make the surface dip."""
    surface, axis = base.surface(SURFACE_POINTS), np.linspace(0, 1, SURFACE_POINTS)
    for moving, other, values in ((base.rows, base.columns, surface), (base.columns, base.rows, surface.T)):
        label, _, protective = hierarchy.variable(moving)
        step = -1 if protective else 1
        worsening, positions = values[::step], axis[::step]
        drops = np.maximum.accumulate(worsening) - worsening
        end, held = np.unravel_index(np.argmax(drops), drops.shape)
        if (drop := float(drops[end, held])) > ROUNDING_NOISE:
            start = np.argmax(worsening[:end, held])
            message = (
                f"{base.label} falls by {drop:.2g} as {label} worsens from {positions[start]:g} to "
                f"{positions[end]:g}, with {hierarchy.variable(other)[0]} at {axis[held]:g}."
            )
            yield RuleWarning(base.key, "falling surface", message, drop=drop)


def _unused(hierarchy: Hierarchy) -> Iterator[RuleWarning]:
    used = {hierarchy.rule_bases[-1].key}
    for base in reversed(hierarchy.rule_bases):
        if base.key in used:
            used |= {base.rows, base.columns}
    for key in [each.key for each in hierarchy.indicators] + [base.key for base in hierarchy.rule_bases]:
        if key not in used:
            yield RuleWarning(key, "unused", f"{hierarchy.variable(key)[0]} has no effect on the risk index.")
