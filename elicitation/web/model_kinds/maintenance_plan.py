from typing import Any

from django.http import HttpResponse

from elicitation.models import Analysis, RiskModel, Study
from elicitation.reports.risk_models.maintenance_plan import MaintenancePlanReport, cautions, curves
from elicitation.web.access import StudyRequest
from elicitation.web.maintenance.plans import plan_page
from elicitation.web.model_kinds.base import ModelKind
from riskengine.risk_models.maintenance_plan import MaintenancePlanResult


class MaintenancePlanKind(ModelKind):
    label = "Maintenance plan"
    description = "How often to maintain each segment, from failure frequencies or failure times, and costs."
    result_template = "maintenance/plan_result.html"

    def new_definition(self, study: Study, name: str) -> dict[str, Any]:
        return {"frequencies": study.risk_models.filter(kind="frequencies").values_list("key", flat=True).last()}

    def page(self, request: StudyRequest, study: Study, model: RiskModel) -> HttpResponse:
        return plan_page(request, study, model)

    def result_context(
        self, request: StudyRequest, analysis: Analysis, result: MaintenancePlanResult
    ) -> dict[str, Any]:
        """The page draws one segment's curves at a time, and gives the cautions as notices."""
        charts = curves(result)
        segment = wanted if (wanted := request.GET.get("segment", "")) in charts else next(iter(charts), "")
        report = MaintenancePlanReport()
        return {
            "cautions": cautions(result),
            "findings": report.findings(result),
            "segments": list(charts),
            "segment": segment,
            "curves": charts.get(segment),
            "grounds": report.grounds(analysis, result),
        }
