"""What fault trees and event trees offer beyond other risk models."""

from django.http import HttpResponse
from pydantic import Field

from elicitation.api.access import ApiRequest
from elicitation.api.risk_models import RiskModelSummary
from elicitation.api.routing import MODEL, STUDY, operation, route
from elicitation.api.shapes import File, Shape
from elicitation.models import RiskModel, Study
from elicitation.reports.downloads import as_attachment
from elicitation.workflow.analyses import current_analysis
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.trees import exchange
from elicitation.workflow.trees.what_if import compare
from riskengine.formats.openpsa.expressions import HOURS_IN_A_YEAR
from riskengine.risk_models.trees.what_if import Change, Comparison


class OpenPsaFiles(Shape):
    files: list[File] = Field(min_length=1, description="All the files of one model.")
    mission_hours: float = Field(HOURS_IN_A_YEAR, ge=0)


class ImportedTrees(Shape):
    models: list[RiskModelSummary] = Field(description="One fault tree with all the gates, then each event tree.")


class WhatIf(Shape):
    changes: list[Change] = Field(min_length=1, max_length=1000)


@operation(status=201)
def import_open_psa(request: ApiRequest, study: Study, body: OpenPsaFiles) -> ImportedTrees:
    """Import fault trees and event trees from Open-PSA files."""
    stored = exchange.import_open_psa(study=study, actor=request.user, **dict(body))
    return ImportedTrees(models=list(map(RiskModelSummary.of, stored)))


@operation(downloads=["application/xml"])
def export_open_psa(request: ApiRequest, study: Study, model: RiskModel) -> HttpResponse:
    """Export a tree, with those that it links to, as Open-PSA.

    Bound events have their point values from the current analysis. One that has none yet is left without a value.
    """
    content = exchange.export_model(model)
    return HttpResponse(content, content_type="application/xml", headers=as_attachment(f"{model.key}.xml"))


def compare_what_if(request: ApiRequest, study: Study, model: RiskModel, body: WhatIf) -> Comparison:
    """Compare a tree's current result with that of the same tree with changes. Nothing is stored."""
    analysis = current_analysis(study)
    if not (analysis and analysis.is_done):
        raise WorkflowError("The study has no finished analysis to compare with.")
    return compare(analysis, model.key, body.changes)


urlpatterns = [
    route(f"{STUDY}open-psa/import/", "api-open-psa-import", post=import_open_psa),
    route(f"{MODEL}open-psa.xml", "api-open-psa-export", get=export_open_psa),
    route(f"{MODEL}what-if/", "api-what-if", post=compare_what_if),
]
