from typing import Any

from django.http import HttpResponse

from elicitation.models import Analysis, RiskModel, Study
from elicitation.web.access import StudyRequest
from elicitation.web.maintenance.frequencies import plans_using, table_page
from elicitation.web.model_kinds.base import ModelKind


class FrequenciesKind(ModelKind):
    label = "Failure frequencies"
    description = (
        "A table of segments by failure mechanisms. It writes its own quantile questions, or takes stated quantiles, "
        "and then totals and ranks the segments."
    )
    result_template = "maintenance/frequencies_result.html"

    def page(self, request: StudyRequest, study: Study, model: RiskModel) -> HttpResponse:
        return table_page(request, study, model)

    def result_context(self, request: StudyRequest, analysis: Analysis, result: Any) -> dict[str, Any]:
        return {"plans": plans_using(request.membership.study, result.key)}
