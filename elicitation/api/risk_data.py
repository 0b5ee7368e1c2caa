"""Uploading the records that a risk model holds."""

from django.http import Http404

from elicitation.api.access import ApiRequest
from elicitation.api.imports import ImportOutcome, TableUpload, run_import
from elicitation.api.routing import MODEL, route
from elicitation.models import RiskModel, Study
from elicitation.workflow.damage_import import DamageRecordImporter
from elicitation.workflow.incident_import import IncidentImporter
from elicitation.workflow.model_imports import ModelImporter


def import_damage_records(request: ApiRequest, study: Study, model: RiskModel, body: TableUpload) -> ImportOutcome:
    """Replace a damage model's records of gouges and dents.

    The choice `citation` says where they come from. State their exposure, and adopt the fit, in the model's `records`.
    """
    return run_import(request, _importer(DamageRecordImporter, model), body)


def import_incidents(request: ApiRequest, study: Study, model: RiskModel, body: TableUpload) -> ImportOutcome:
    """Replace an incident history's records by a PHMSA file, a list of incidents or a table of counts.

    The choice `column:MAP_CAUSE` names another column of causes, and `citation` says where they come from. If the
    model had records, its filters and exposure are cleared.
    """
    return run_import(request, _importer(IncidentImporter, model), body)


def _importer(importer: type[ModelImporter], model: RiskModel) -> ModelImporter:
    if model.kind != importer.kind:
        raise Http404
    return importer(model)


urlpatterns = [
    route(f"{MODEL}damage-records/import/", "api-damage-records-import", post=import_damage_records),
    route(f"{MODEL}incidents/import/", "api-incidents-import", post=import_incidents),
]
