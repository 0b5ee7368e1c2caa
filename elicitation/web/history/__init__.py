"""The pages of incident history."""

from django.urls import path

from elicitation.web.history.forms import MappingForm, SelectionForm
from elicitation.web.model_parts import model_import_view, part_view
from elicitation.workflow.incident_import import IncidentImporter

KIND = "incident_history"

study_patterns = [
    path("models/<key>/incidents/import/", model_import_view(IncidentImporter), name="incidents-import"),
    path("models/<key>/incidents/selection/", part_view(KIND, SelectionForm), name="incidents-selection"),
    path("models/<key>/incidents/mapping/", part_view(KIND, MappingForm), name="incidents-mapping"),
]
