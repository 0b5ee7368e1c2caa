"""Question results of every kind as one table, its columns named by their paths in the StudyResult."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from riskengine.questions import AnyQuestionResult

LEADING = ["round", "key", "text", "kind", "n"]


def flat_results(results: Iterable[AnyQuestionResult]) -> tuple[list[str], list[list[object]]]:
    """A header, and a row for each result. Lists of figures or words are JSON; lists of objects are left out."""
    rows = [_flatten(result) for result in results]
    filled = (name for row in rows for name, cell in row.items() if cell is not None)
    header = list(dict.fromkeys([*LEADING, *filled]))
    return header, [[row.get(name) for name in header] for row in rows]


def _flatten(result: AnyQuestionResult) -> dict[str, object]:
    # An estimate's curve runs to hundreds of numbers, and each group would repeat a dozen columns.
    fields = result.model_dump(mode="json", exclude={"estimate", "groups"})
    if result.estimate:
        fields["estimate"] = {"value": result.estimate.value, "unit": result.estimate.unit}
    return dict(_cells(fields))


def _cells(fields: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, object]]:
    for name, value in fields.items():
        if isinstance(value, dict):
            yield from _cells(value, f"{prefix}{name}.")
        elif not isinstance(value, list):
            yield prefix + name, value
        elif value and not any(isinstance(each, dict | list) for each in value):
            yield prefix + name, json.dumps(value, ensure_ascii=False)
