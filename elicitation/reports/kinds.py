"""What each kind of question or risk model contributes to the results."""

from collections.abc import Sequence
from typing import Any

from elicitation.models import Analysis
from elicitation.reports.exhibits import Exhibit


class QuestionReport:
    grounds_title = ""

    def overview(self, analysis: Analysis, results: Sequence[Any]) -> list[Exhibit]:
        """Exhibits of all the study's questions of this kind."""
        return []

    def grounds(self, analysis: Analysis, results: Sequence[Any]) -> list[Exhibit]:
        """What the findings rest on. A page that leads with risk models folds it away under `grounds_title`."""
        return []

    def appendix(self, analysis: Analysis, results: Sequence[Any]) -> list[Exhibit]:
        """Long exhibits that few will want, shown folded away with those of the panel."""
        return []

    def detail(self, analysis: Analysis, result: Any) -> list[Exhibit]:
        """Exhibits of one question. Their names start with `question-KEY-`."""
        return []

    def methods(self, analysis: Analysis) -> list[str]:
        """How these results were computed, written from the study's settings."""
        return []

    def methods_for(self, analysis: Analysis, result: Any) -> list[str]:
        """The same for one question's page."""
        return self.methods(analysis)

    def headline(self, result: Any) -> dict[str, object]:
        """The few figures that sum a result up, by their labels."""
        return {}


class ModelReport:
    def headline(self, result: Any) -> str:
        """The result in a few words, with its unit, for the list of models."""
        return ""

    def exhibits(self, analysis: Analysis, result: Any) -> list[Exhibit]:
        """Exhibits of one model. Their names start with `model-KEY-`."""
        return []

    def methods(self, analysis: Analysis, result: Any) -> list[str]:
        return []
