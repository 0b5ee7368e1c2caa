"""Solving a stored analysis's tree again with changes. Nothing is written."""

from collections.abc import Sequence

from elicitation.models import Analysis
from riskengine.risk_models.trees.what_if import Change, Comparison, what_if


def compare(analysis: Analysis, key: str, changes: Sequence[Change]) -> Comparison:
    return what_if(analysis.input, analysis.result, key, changes)
