"""The OpenAPI document and its browsable page. Neither needs a token."""

import json
from functools import cache

from django.http import HttpRequest, HttpResponse
from django.urls import path
from django.views.decorators.http import conditional_page, require_safe
from drf_spectacular.views import SpectacularSwaggerSplitView

from elicitation.api.openapi import Generator


@cache
def _document() -> str:
    return json.dumps(Generator().get_schema(public=True))


@require_safe
@conditional_page
def schema(request: HttpRequest) -> HttpResponse:
    return HttpResponse(_document(), content_type="application/json")


urlpatterns = [
    path("schema/", schema, name="api-schema"),
    path(
        "docs/",
        SpectacularSwaggerSplitView.as_view(url_name="api-schema", template_name="api/docs.html"),
        name="api-docs",
    ),
]
