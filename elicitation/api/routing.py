"""Plain functions as API endpoints. A handler's annotations both check its requests and describe it in OpenAPI.

    @operation(status=201)
    def add_scale(request: ApiRequest, study: Study, body: NewScale) -> Scale:
        '''A summary in one line.'''

    route(f"{STUDY}scales/", "api-scales", get=list_scales, post=add_scale)

`study` and the arguments in `access.LOOKUPS` come from the address. `query` and `body` are pydantic shapes. Analysts
may GET unless it is `facilitators_only`; other methods need a facilitator and a token that can write. Returning None
answers 204, and raising InputError, 409.
"""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import NoneType
from typing import Any, TypeVar, get_type_hints

from django.http import HttpResponse, HttpResponseNotModified
from django.http.response import HttpResponseBase
from django.urls import URLPattern, path
from django.utils.http import parse_etags
from pydantic import TypeAdapter
from rest_framework.renderers import JSONRenderer
from rest_framework.views import APIView

from elicitation.api import reading
from elicitation.api.access import ApiRequest, admit
from elicitation.api.shapes import Shape

STUDY = "studies/<int:study_id>/"
ROUND = f"{STUDY}rounds/<int:round_id>/"
MODEL = f"{STUDY}models/<model_key>/"

Handler = TypeVar("Handler", bound=Callable[..., Any])


@dataclass(frozen=True)
class Operation:
    handler: Callable[..., Any]
    status: int = 200
    facilitators_only: bool = False
    downloads: Sequence[str] = ()
    has_etag: bool = False
    gives: Any = None

    @cached_property
    def hints(self) -> dict[str, Any]:
        return get_type_hints(self.handler, include_extras=True)

    @cached_property
    def query(self) -> Any:
        return self.hints.get("query", Shape)

    @cached_property
    def body(self) -> TypeAdapter[Any] | None:
        shape = self.hints.get("body")
        return TypeAdapter(shape) if shape else None

    @cached_property
    def body_type(self) -> str:
        return reading.media_type_of(self.hints.get("body"))

    @cached_property
    def result(self) -> TypeAdapter[Any] | None:
        shape = self.gives or (NoneType if self.downloads else self.hints["return"])
        return None if shape is NoneType else TypeAdapter(shape)

    def respond(self, request: ApiRequest, parameters: dict[str, Any]) -> HttpResponseBase:
        arguments = admit(request, parameters, facilitators_only=self.facilitators_only)
        # Read even where there is none to take, so that a mistyped filter is not silently ignored.
        query = reading.read_query(request._request, self.query)
        if "query" in self.hints:
            arguments["query"] = query
        if self.body_type == reading.MULTIPART:
            arguments["body"] = reading.read_multipart(request._request, self.hints["body"])
        elif self.body:
            arguments["body"] = reading.read_json(request._request, self.body)
        try:
            response = self._response(self.handler(request, **arguments))
        except _UnchangedError:
            response = HttpResponseNotModified()
        if self.has_etag:
            response["ETag"] = request.etag
        response["Cache-Control"] = "private, no-cache" if self.has_etag else "no-store"
        return response

    def _response(self, outcome: Any) -> HttpResponseBase:
        if isinstance(outcome, HttpResponseBase):
            return outcome
        if self.result is None:
            return HttpResponse(status=204)
        return HttpResponse(
            self.result.dump_json(outcome, by_alias=True), status=self.status, content_type=reading.JSON
        )


def operation(
    *,
    status: int = 200,
    facilitators_only: bool = False,
    downloads: Sequence[str] = (),
    has_etag: bool = False,
    gives: Any = None,
) -> Callable[[Handler], Handler]:
    """Says of a handler what its annotations cannot.

    `downloads` are the media types of a handler that returns its own response. One that `has_etag` calls `check_etag`.
    `gives` is the shape of JSON that a handler returns as a ready response.
    """

    def mark(handler: Handler) -> Handler:
        vars(handler)["operation"] = Operation(handler, status, facilitators_only, downloads, has_etag, gives)
        return handler

    return mark


class _UnchangedError(Exception):
    pass


def check_etag(request: ApiRequest, *version: object) -> None:
    """Answer 304 at once if the caller already has this version of what is at the address."""
    request.etag = f'"{hashlib.sha256(repr((request.get_full_path(), *version)).encode()).hexdigest()[:32]}"'
    held = {tag.removeprefix("W/") for tag in parse_etags(request.headers.get("If-None-Match", ""))}
    if held & {request.etag, "*"}:
        raise _UnchangedError


class Endpoint(APIView):
    operations: dict[str, Operation] = {}

    def perform_content_negotiation(self, request: Any, force: bool = False) -> Any:
        # The address decides the format, whatever the client says it accepts.
        return JSONRenderer(), reading.JSON

    def options(self, request: Any, *arguments: Any, **parameters: Any) -> Any:
        return HttpResponse(status=204)

    def respond(self, request: Any, **parameters: Any) -> HttpResponseBase:
        return self.operations["get" if request.method == "HEAD" else request.method.lower()].respond(
            request, parameters
        )


def route(address: str, name: str, **handlers: Callable[..., Any]) -> URLPattern:
    """An address, with a handler for each of its methods: get, post, put, patch or delete."""
    operations = {method: vars(handler).get("operation") or Operation(handler) for method, handler in handlers.items()}
    view: Any = type("Endpoint", (Endpoint,), {"operations": operations} | dict.fromkeys(handlers, Endpoint.respond))
    return path(address, view.as_view(), name=name)
