"""Turns a panel's answers into estimates and risk results. Needs no Django, database or network."""

from importlib import import_module
from typing import TYPE_CHECKING

from riskengine.errors import InputError

if TYPE_CHECKING:
    from riskengine.analysis import analyse
    from riskengine.study_input import StudyInput
    from riskengine.study_result import StudyResult

__all__ = ["InputError", "StudyInput", "StudyResult", "analyse"]

_HOMES = {"analyse": "analysis", "StudyInput": "study_input", "StudyResult": "study_result"}


def __getattr__(name: str) -> object:
    # Loaded on first use, so that importing one method does not import them all.
    if name not in _HOMES:
        raise AttributeError(f"module 'riskengine' has no attribute {name!r}")
    return getattr(import_module(f"riskengine.{_HOMES[name]}"), name)
