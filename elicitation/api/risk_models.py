"""Risk models of every kind, as the JSON that a StudyInput holds."""

from typing import Any

from pydantic import Field, TypeAdapter, create_model

from elicitation.api.access import ApiRequest
from elicitation.api.routing import MODEL, STUDY, operation, route
from elicitation.api.shapes import Page, Paging, Shape, for_each_kind
from elicitation.models import RiskModel, Study
from elicitation.workflow import risk_models
from elicitation.workflow.risk_models import definition_of
from riskengine.errors import InputError
from riskengine.risk_models import AnyRiskModel

REVISION = Field(ge=1, le=10**9, description="A change is refused unless this is still the latest revision.")
StoredRiskModel: Any = for_each_kind(
    AnyRiskModel, lambda kind: create_model(f"Stored{kind.__name__}", __base__=kind, revision=(int, REVISION))
)
_stored: TypeAdapter[Any] = TypeAdapter(StoredRiskModel)


class RiskModelSummary(Shape):
    key: str
    name: str
    kind: str
    revision: int


class RiskModelQuery(Paging):
    kind: str | None = None


def list_risk_models(request: ApiRequest, study: Study, query: RiskModelQuery) -> Page[RiskModelSummary]:
    """List the risk models."""
    models = study.risk_models.filter(**query.filters(kind="kind")).defer("definition")
    return query.page(request, models, RiskModelSummary.of)


@operation(status=201)
def create_risk_model(request: ApiRequest, study: Study, body: AnyRiskModel) -> StoredRiskModel:
    """Create a risk model.

    It may be unfinished: the next analysis says what it lacks.
    """
    model = risk_models.create_risk_model(
        study=study,
        actor=request.user,
        kind=body.kind,
        key=body.key,
        name=body.name,
        definition=definition_of(body),
    )
    return read_risk_model(request, study, model)


def read_risk_model(request: ApiRequest, study: Study, model: RiskModel) -> StoredRiskModel:
    """Read a risk model."""
    return _stored.validate_python(model.definition | dict(RiskModelSummary.of(model)))


def replace_risk_model(request: ApiRequest, study: Study, model: RiskModel, body: StoredRiskModel) -> StoredRiskModel:
    """Replace a risk model.

    Send what you read, with your changes and the same `revision`.
    """
    if (body.kind, body.key) != (model.kind, model.key):
        raise InputError("A risk model's kind and key cannot change.")
    risk_models.update_risk_model(
        model=model,
        actor=request.user,
        revision=body.revision,
        name=body.name,
        definition=definition_of(body),
    )
    return read_risk_model(request, study, model)


def delete_risk_model(request: ApiRequest, study: Study, model: RiskModel) -> None:
    """Delete a risk model that no other uses."""
    risk_models.delete_risk_model(model=model, actor=request.user)


urlpatterns = [
    route(f"{STUDY}models/", "api-models", get=list_risk_models, post=create_risk_model),
    route(MODEL, "api-model", get=read_risk_model, put=replace_risk_model, delete=delete_risk_model),
]
