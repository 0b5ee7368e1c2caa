"""A risk model's input in words."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from elicitation.reports.numbers import number
from riskengine.estimates import UNIT_NAMES
from riskengine.risk_models.bindings import Binding


def _listed(values: Iterable[float]) -> str:
    return ", ".join(map(number, values))


_STATED: dict[str, Callable[[Any], str]] = {
    "point": lambda each: number(each.value),
    "fuzzy": lambda each: f"Fuzzy ({_listed(each.corners)})",
    "quantiles": lambda each: f"5%, 50% and 95% at {_listed(each.values)}",
    "lognormal": lambda each: f"Lognormal with mean {number(each.mean)} and error factor {number(each.error_factor)}",
    "incidents": lambda each: f"{number(each.count)} incidents in an exposure of {number(each.exposure)}",
}


def describe_binding(binding: Binding | None, names: Mapping[str, str] | None = None) -> str:
    """`names` gives questions' wordings and models' names by key; without one, the key is shown."""
    if binding is None:
        return "Not bound"
    fields = binding.model_dump()
    if "key" in fields:
        name = (names or {}).get(fields["key"], fields["key"])
        parts = [f"{name}: {fields['output'].removeprefix('event:')}" if "output" in fields else f"Question: {name}"]
    else:
        parts = [_STATED[binding.source](binding), UNIT_NAMES[fields["unit"]]]
    if binding.length_km:
        parts.append(f"over {binding.length_km:g} km")
    if binding.years:
        parts.append(f"in {binding.years:g} year{'' if binding.years == 1 else 's'}")
    return ", ".join(parts) + (f" ({fields['citation']})" if fields.get("citation") else "")
