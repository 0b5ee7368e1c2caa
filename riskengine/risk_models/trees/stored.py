"""Estimates taken from a finished analysis, so that a tree can be solved again without pooling any answer."""

from riskengine.errors import InputError
from riskengine.estimates import Estimate
from riskengine.risk_models.base import Context, ModelResult
from riskengine.study_input import StudyInput
from riskengine.study_result import StudyResult


class StoredContext(Context):
    def __init__(self, study: StudyInput, result: StudyResult | None) -> None:
        super().__init__(study, {}, is_detailed=False)
        self._estimates = {each.key: each.estimate for each in result.questions} if result else {}
        self._stored = {each.key: each for each in result.risk_models} if result else {}

    def estimate(self, key: str) -> Estimate:
        if estimate := self._estimates.get(key):
            return estimate
        raise InputError(f"Question {key} has no estimate in the analysis.")

    def result(self, key: str) -> ModelResult:
        if key not in self._stored:
            raise InputError(f"The analysis has no risk model with the key “{key}”.")
        return self._stored[key]
