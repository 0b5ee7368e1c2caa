"""Turns a request's query and body into checked shapes."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NoReturn, get_args, get_origin

from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, QueryDict
from django.http.multipartparser import MultiPartParserError
from django.utils.datastructures import MultiValueDict
from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from elicitation.api.errors import ApiError, Fault
from riskengine.errors import InputError

JSON, MULTIPART = "application/json", "multipart/form-data"
LARGEST_INTEGER = 2**53  # beyond it, JSON readers disagree
MAX_FAULTS = 50
# Faults found by a shape's own checks, which the OpenAPI document cannot express.
RULES = {"value_error", "assertion_error"}


def media_type_of(shape: Any) -> str:
    def holds_file(annotation: Any) -> bool:
        return annotation is UploadedFile or any(map(holds_file, get_args(annotation)))

    fields = getattr(shape, "model_fields", {}).values()
    return MULTIPART if any(holds_file(field.annotation) for field in fields) else JSON


def read_query(request: HttpRequest, shape: type[BaseModel]) -> BaseModel:
    return _read_fields(request.GET, shape)


def read_multipart(request: HttpRequest, shape: type[BaseModel]) -> BaseModel:
    """Only for POST, the one method whose forms Django reads."""
    _require(request, MULTIPART)
    fields: MultiValueDict[str, Any] = MultiValueDict()
    try:
        form, files = request.POST, request.FILES
    except MultiPartParserError as error:
        raise ApiError(400, f"The body is not a multipart form: {error}") from error
    fields.update(form)
    fields.update(files)
    return _read_fields(fields, shape)


def read_json(request: HttpRequest, adapter: TypeAdapter[Any]) -> Any:
    """No body at all, or a form with no fields, counts as an empty object."""
    sent = request.body
    if request.content_type == MULTIPART and len(sent.split()) <= 1:  # nothing but its closing boundary
        sent = b""
    if sent:
        _require(request, JSON)
    try:
        content = json.loads(sent or "{}", parse_int=_number, parse_float=_number, parse_constant=_no_number)
        text = json.dumps(content, ensure_ascii=False, allow_nan=False).encode()
    except RecursionError as error:
        raise ApiError(400, "The body is nested too deeply.") from error
    except ValueError as error:
        raise ApiError(400, f"The body is not valid JSON: {error}.") from error
    with _faults_reported():
        body = adapter.validate_json(text, strict=True)
    if b"\\u0000" in text:
        _refuse_nul(content)
    return body


def _read_fields(fields: QueryDict | MultiValueDict[str, Any], shape: type[BaseModel]) -> BaseModel:
    lists = {name for name, field in shape.model_fields.items() if get_origin(field.annotation) is list}
    content = {name: values if name in lists or len(values) > 1 else values[0] for name, values in fields.lists()}
    with _faults_reported():
        checked = shape.model_validate(content)
    _refuse_nul(content)
    return checked


def _require(request: HttpRequest, media_type: str) -> None:
    if request.content_type != media_type:
        raise ApiError(415, f"Send the body with “Content-Type: {media_type}”.")


def _number(text: str) -> int | float:
    """JSON has one kind of number: 3.0 will do for an integer, and 10**30 only for a real."""
    number = float(text)
    if abs(number) == float("inf"):
        raise ValueError(f"{text[:20]} is too large a number")
    return int(number) if number.is_integer() and abs(number) <= LARGEST_INTEGER else number


def _no_number(text: str) -> NoReturn:
    raise ValueError(f"{text} is not a number")


def _refuse_nul(content: Any, steps: tuple[int | str, ...] = ()) -> None:
    if isinstance(content, str) and "\0" in content:
        raise InputError("Text cannot contain the NUL character.", _place(steps))
    if isinstance(content, Mapping | list):
        for step, inner in content.items() if isinstance(content, Mapping) else enumerate(content):
            _refuse_nul(step, steps)
            _refuse_nul(inner, (*steps, step))


@contextmanager
def _faults_reported() -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        found = error.errors(include_url=False)
        faults = [
            Fault(place=_place(each["loc"]), cause=each["msg"].removeprefix("Value error, ").rstrip(".") + ".")
            for each in found[:MAX_FAULTS]
        ]
        status = 409 if all(map(_breaks_a_rule, found)) else 400
        raise ApiError(status, str(InputError(faults[0].cause, faults[0].place)), faults=faults) from error


def _breaks_a_rule(fault: ErrorDetails) -> bool:
    """Text of nothing but spaces matches the document, and is too short only once it has been trimmed."""
    is_blank = fault["type"] == "string_too_short" and len(fault["input"]) >= fault["ctx"]["min_length"]
    return is_blank or fault["type"] in RULES


def _place(steps: tuple[int | str, ...]) -> str:
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps).lstrip(".")
