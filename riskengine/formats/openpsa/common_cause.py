"""Common-cause groups. Each member becomes an OR gate over the events that fail it, alone or with others.

References
----------
Mosleh, A., Rasmuson, D. M. and Marshall, F. M. (1998). Guidelines on modeling common-cause failures in probabilistic
risk assessment. NUREG/CR-5485.
"""

from collections.abc import Callable
from itertools import combinations
from math import comb
from typing import NamedTuple

from riskengine.formats.openpsa.definitions import Definition
from riskengine.formats.openpsa.document import (
    Element,
    attribute,
    contents,
    leaf,
    only_child,
    refusal,
    whole_number,
)
from riskengine.formats.openpsa.draft import Draft
from riskengine.formats.openpsa.expressions import Expression, Value
from riskengine.trees import Gate

MOST_MEMBERS_IN_ALL_COMBINATIONS = 12


def _rest(factor: Value) -> Value:
    return Expression("sub", (1.0, factor))


def _beta_factor(factors: list[Value], size: int) -> dict[int, tuple[Value, ...]]:
    return {1: (_rest(factors[0]),), size: (factors[0],)}


def _multiple_greek_letter(factors: list[Value], size: int) -> dict[int, tuple[Value, ...]]:
    return {
        level: (1 / comb(size - 1, level - 1), *factors[: level - 1], *map(_rest, factors[level - 1 : level]))
        for level in range(1, len(factors) + 2)
    }


def _alpha_factor(factors: list[Value], size: int) -> dict[int, tuple[Value, ...]]:
    weighted = tuple(Expression("mul", (float(level), factor)) for level, factor in enumerate(factors, 1))
    return {
        level: (level / comb(size - 1, level - 1), Expression("div", (factor, Expression("add", weighted))))
        for level, factor in enumerate(factors, 1)
    }


class _Kind(NamedTuple):
    """`shares` gives, by the number of members that fail together, what to multiply a member's probability by."""

    shares: Callable[[list[Value], int], dict[int, tuple[Value, ...]]]
    first_level: int | None  # None: one factor, for the whole group


_KINDS = {
    "beta-factor": _Kind(_beta_factor, None),
    "MGL": _Kind(_multiple_greek_letter, 2),
    "alpha-factor": _Kind(_alpha_factor, 1),
}


def expand_group(group: Definition, draft: Draft) -> list[tuple[Value, Element]]:
    """Add the group's gates and events. Returns its own numbers, each of which must prove to be a probability."""
    element, model = group.element, attribute(group.element, "model")
    if model not in _KINDS:
        raise refusal(element, f"The common-cause model '{model}' is not supported; use {', '.join(_KINDS)}.")
    parts = contents(element, ("members", "distribution", "factor", "factors"))
    if [part.tag.removesuffix("s") for part in parts] != ["member", "distribution", "factor"]:
        raise refusal(element, "A common-cause group holds <members>, <distribution>, then <factor> or <factors>.")
    members = [
        draft.definitions.find("basic-event", leaf(member), group.scope, member)
        for member in contents(parts[0], ("basic-event",))
    ]
    written = contents(parts[2], ("factor",)) if parts[2].tag == "factors" else [parts[2]]
    _check_levels(element, written, len(members), _KINDS[model].first_level)
    total, *factors = (
        draft.new_parameter(f"{group.name}-{part.tag}", only_child(part, "expression"), group.scope)
        for part in (parts[1], *written)
    )
    causes: dict[str, list[str]] = {member: [] for member in members}
    for level, share in _KINDS[model].shares(factors, len(members)).items():
        for together in combinations(members, level):
            name = draft.new_name(f"[{' '.join(together)}]", element)
            draft.events[name] = Expression("mul", (*share, total))
            draft.labels[name] = f"{', '.join(together)} {'from a common cause' if level > 1 else 'alone'}"
            for member in together:
                causes[member].append(name)
    draft.gates |= {member: Gate("or", tuple(names)) for member, names in causes.items()}
    return list(zip((total, *factors), (parts[1], *written), strict=True))


def _check_levels(group: Element, factors: list[Element], size: int, first_level: int | None) -> None:
    if size < 2:
        raise refusal(group, "A common-cause group needs at least 2 members.")
    if first_level and size > MOST_MEMBERS_IN_ALL_COMBINATIONS:
        raise refusal(group, f"This model of common cause is limited to {MOST_MEMBERS_IN_ALL_COMBINATIONS} members.")
    levels = range(first_level or size, size + 1)
    if not factors or len(factors) > len(levels):
        raise refusal(group, f"The group has {len(factors)} factors, but takes at least 1 and at most {len(levels)}.")
    for level, factor in zip(levels, factors, strict=False):
        if factor.get("level") is not None and whole_number(factor, "level") != level:
            raise refusal(factor, f"This factor should be for level {level}.")
