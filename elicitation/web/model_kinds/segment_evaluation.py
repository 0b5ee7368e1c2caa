from typing import Any

from django.http import HttpResponse

from elicitation.models import Analysis, RiskModel, Study
from elicitation.web.access import StudyRequest
from elicitation.web.evaluation.overview import hierarchy_page
from elicitation.web.evaluation.results import ranking_context
from elicitation.web.model_kinds.base import ModelKind


class SegmentEvaluationKind(ModelKind):
    label = "Segment evaluation"
    description = "Ranks a line's segments by rules, from conditions that the panel grades, and tries improvements."
    part = "segments"
    result_template = "evaluation/result.html"

    def page(self, request: StudyRequest, study: Study, model: RiskModel) -> HttpResponse:
        return hierarchy_page(request, study, model)

    def result_context(self, request: StudyRequest, analysis: Analysis, result: Any) -> dict[str, Any]:
        return ranking_context(request, result)
