"""Recomputing a stored result, and finding where it differs."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from riskengine.analysis import analyse
from riskengine.study_input import StudyInput
from riskengine.study_result import StudyResult

# Processors and library versions round differently. The absolute part is for a 0 that comes out as rounding error.
RELATIVE_TOLERANCE = 1e-9
ROUNDING_ERROR = 1e-14


@dataclass(frozen=True)
class Difference:
    path: str
    stored: Any
    recomputed: Any


def verify(study: StudyInput, stored: StudyResult) -> list[Difference]:
    old, new = (json.loads(each.model_dump_json(exclude={"engine_version"})) for each in (stored, analyse(study)))
    return list(_differences(old, new, ""))


def _differences(stored: Any, recomputed: Any, path: str) -> Iterator[Difference]:
    if isinstance(stored, dict) and isinstance(recomputed, dict):
        for name in stored | recomputed:
            yield from _differences(stored.get(name), recomputed.get(name), f"{path}.{name}".lstrip("."))
    elif isinstance(stored, list) and isinstance(recomputed, list):
        if len(stored) != len(recomputed):
            yield Difference(f"{path} (length)", len(stored), len(recomputed))
        elif stored != recomputed:
            for at, (old, new) in enumerate(zip(stored, recomputed, strict=True)):
                yield from _differences(old, new, f"{path}[{old.get('key', at) if isinstance(old, dict) else at}]")
    elif stored != recomputed and not _are_close(stored, recomputed, path):
        yield Difference(path, stored, recomputed)


def _are_close(stored: Any, recomputed: Any, path: str) -> bool:
    if not (isinstance(stored, float) and isinstance(recomputed, float)):
        return False
    # A risk model's probability can be far smaller than any rounding error, and still matter.
    slack = 0 if "risk_models" in path else ROUNDING_ERROR
    return math.isclose(stored, recomputed, rel_tol=RELATIVE_TOLERANCE, abs_tol=slack)
