from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from elicitation.models import RiskModel, Study
from elicitation.reports.risk_models.incident_history import describe_filters, reference_table
from elicitation.web.access import StudyRequest
from elicitation.web.bindings import questions_by_key
from elicitation.web.history.forms import EXPOSURE_UNITS
from elicitation.web.model_kinds.base import ModelKind
from riskengine import history
from riskengine.errors import InputError
from riskengine.risk_models.incident_history import IncidentHistory
from riskengine.risk_models.incident_history.evaluation import COMPARED_AS


class IncidentHistoryKind(ModelKind):
    label = "Incident history"
    description = "Shares and rates by cause from incident records, beside the panel's estimates."
    part = "segments"

    def page(self, request: StudyRequest, study: Study, model: RiskModel) -> HttpResponse:
        spec, questions = model.spec, questions_by_key(study)
        assert isinstance(spec, IncidentHistory)
        context: dict[str, Any] = {
            "model": model,
            "spec": spec,
            "filters": describe_filters(spec.filters),
            "exposure_unit": EXPOSURE_UNITS[spec.exposure_unit],
            "mappings": [(each, questions.get(each.question)) for each in spec.mappings],
            "has_questions": any(each.spec.unit in COMPARED_AS for each in questions.values()),
            "reference": reference_table(f"model-{model.key}", history.REFERENCE_RATES),
        }
        try:
            context["selection"] = selection = spec.select()
            context["counts"] = list(selection.counts.items())
        except InputError as error:
            context["problem"] = str(error)
        return render(request, "history/model.html", context)
