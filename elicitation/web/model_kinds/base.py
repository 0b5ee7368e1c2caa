"""What the pages need from each kind of risk model."""

from typing import Any, ClassVar

from django.http import HttpResponse

from elicitation.models import Analysis, RiskModel, Study
from elicitation.web.access import StudyRequest


class ModelKind:
    label: ClassVar[str]
    description: ClassVar[str]
    part: ClassVar[str] = ""  # offered only in studies that use this part
    # Extends risk_models/result.html, which by itself shows the model's exhibits.
    result_template: ClassVar[str] = "risk_models/result.html"

    def new_definition(self, study: Study, name: str) -> dict[str, Any]:
        """The definition of a new model of this name."""
        return {}

    def page(self, request: StudyRequest, study: Study, model: RiskModel) -> HttpResponse:
        """The model's editor, which analysts see too, without its controls. It extends risk_models/model.html."""
        raise NotImplementedError

    def result_context(self, request: StudyRequest, analysis: Analysis, result: Any) -> dict[str, Any]:
        return {}
