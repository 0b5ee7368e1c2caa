from typing import Any

from django.http import HttpResponse

from elicitation.models import Analysis, RiskModel, Study
from elicitation.web.access import StudyRequest
from elicitation.web.model_kinds.base import ModelKind
from elicitation.web.trees.event_editor import EventTreeEditor
from elicitation.web.trees.results import event_tree_context
from elicitation.workflow.trees.saving import UNSTOPPED


class EventTreeKind(ModelKind):
    label = "Event tree"
    description = "What follows an initiating event as barriers hold or fail. After a fault tree, it makes a bow-tie."
    result_template = "trees/event_tree_result.html"

    def new_definition(self, study: Study, name: str) -> dict[str, Any]:
        return {"paths": [{"outcome": UNSTOPPED}]}

    def page(self, request: StudyRequest, study: Study, model: RiskModel) -> HttpResponse:
        return EventTreeEditor(request, study, model).respond()

    def result_context(self, request: StudyRequest, analysis: Analysis, result: Any) -> dict[str, Any]:
        return event_tree_context(request, analysis, result)
