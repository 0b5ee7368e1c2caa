from typing import Any

from django.http import HttpResponse

from elicitation.models import Analysis, RiskModel, Study
from elicitation.web.access import StudyRequest
from elicitation.web.model_kinds.base import ModelKind
from elicitation.web.trees.fault_editor import FaultTreeEditor
from elicitation.web.trees.results import fault_tree_context


class FaultTreeKind(ModelKind):
    label = "Fault tree"
    description = "How causes combine, through AND and OR gates, into one failure."
    result_template = "trees/fault_tree_result.html"

    def new_definition(self, study: Study, name: str) -> dict[str, Any]:
        return {"top": "G1", "gates": [{"key": "G1", "label": name}]}

    def page(self, request: StudyRequest, study: Study, model: RiskModel) -> HttpResponse:
        return FaultTreeEditor(request, study, model).respond()

    def result_context(self, request: StudyRequest, analysis: Analysis, result: Any) -> dict[str, Any]:
        return fault_tree_context(request, analysis, result)
