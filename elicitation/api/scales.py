"""Scales of words."""

from pydantic import Field, TypeAdapter

from elicitation import models
from elicitation.api.access import ApiRequest
from elicitation.api.routing import STUDY, operation, route
from elicitation.api.shapes import Page, Paging, Shape
from elicitation.models import Study
from elicitation.workflow import scales
from riskengine.fuzzy import Term

_terms = TypeAdapter(list[Term])


class NewScale(Shape):
    name: str = Field(min_length=1, max_length=100)
    terms: list[Term] = Field(description="From lowest to highest. A triangle repeats its peak among its four corners.")


class Scale(NewScale):
    id: int


def list_scales(request: ApiRequest, study: Study, query: Paging) -> Page[Scale]:
    """List the scales."""
    return query.page(request, study.scales.all(), lambda scale: read_scale(request, study, scale))


@operation(status=201)
def add_scale(request: ApiRequest, study: Study, body: NewScale) -> Scale:
    """Add a scale."""
    scale = scales.save_scale(study=study, actor=request.user, name=body.name, terms=body.terms)
    return read_scale(request, study, scale)


def read_scale(request: ApiRequest, study: Study, scale: models.Scale) -> Scale:
    """Read a scale."""
    return Scale.of(scale, terms=_terms.validate_python(scale.terms))


def replace_scale(request: ApiRequest, study: Study, scale: models.Scale, body: NewScale) -> Scale:
    """Replace a scale.

    Rounds that have opened keep the terms that they opened with.
    """
    scales.save_scale(study=study, actor=request.user, scale=scale, name=body.name, terms=body.terms)
    return read_scale(request, study, scale)


def delete_scale(request: ApiRequest, study: Study, scale: models.Scale) -> None:
    """Delete a scale that no question uses."""
    scales.delete_scale(scale=scale, actor=request.user)


urlpatterns = [
    route(f"{STUDY}scales/", "api-scales", get=list_scales, post=add_scale),
    route(f"{STUDY}scales/<int:scale_id>/", "api-scale", get=read_scale, put=replace_scale, delete=delete_scale),
]
