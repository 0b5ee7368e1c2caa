"""The one shape of every error under /api/."""

from collections.abc import Callable, Mapping, Sequence
from http import HTTPStatus
from typing import Any

from django.core.exceptions import PermissionDenied, RequestDataTooBig
from django.http import Http404, HttpRequest, JsonResponse
from django.http.response import HttpResponseBase
from django.urls import is_valid_path
from pydantic import Field
from rest_framework.exceptions import APIException

from riskengine.documents import Document
from riskengine.errors import InputError

# For each status, its usual code and what it means.
MEANINGS = {
    400: ("invalid", "The request does not match the API's OpenAPI document."),
    401: ("unauthenticated", "Send a token that has not expired, as “Authorization: Bearer TOKEN”."),
    403: ("forbidden", "Your role in the study, or your token, does not allow this."),
    404: ("not_found", "There is nothing at this address, or it belongs to a study that you are not a member of."),
    405: ("method_not_allowed", "This address does not take that method."),
    409: ("refused", "The request is well formed, but breaks a rule or comes at the wrong time."),
    413: ("too_large", "The request is too large."),
    415: ("unsupported_media_type", "The body is not of the type that this address takes."),
    429: ("rate_limited", "The token has made too many requests. Retry-After says how many seconds to wait."),
    500: ("server_error", "Something went wrong on the server. Its log has the details."),
}


class Fault(Document):
    place: str = Field(description="A field, or a row and column. Empty if the fault has no one place.")
    cause: str


class ErrorDetail(Document):
    code: str = Field(description="For scripts to tell errors apart.")
    message: str = Field(description="For people. Its wording may change.")
    faults: list[Fault]


class Error(Document):
    error: ErrorDetail


class ApiError(Exception):
    """An error for which an InputError (409), PermissionDenied (403) or Http404 says too little."""

    def __init__(
        self,
        status: int,
        message: str = "",
        *,
        code: str = "",
        faults: Sequence[Fault] = (),
        headers: Mapping[str, str] | None = None,
    ) -> None:
        usual_code, meaning = MEANINGS.get(status) or ("error", f"{HTTPStatus(status).phrase}.")
        self.status, self.headers = status, headers
        self.detail = ErrorDetail(code=code or usual_code, message=message or meaning, faults=list(faults))

    def response(self) -> JsonResponse:
        return JsonResponse(Error(error=self.detail).model_dump(), status=self.status, headers=self.headers)


def handle_exception(error: Exception, context: dict[str, Any]) -> JsonResponse | None:
    match error:
        case ApiError():
            return error.response()
        case InputError():
            return ApiError(409, str(error), faults=[Fault(place=error.place, cause=error.cause)]).response()
        case Http404():
            # Django's own wording would tell an outsider which look-up failed.
            return ApiError(404).response()
        case PermissionDenied():
            return ApiError(403, str(error)).response()
        case RequestDataTooBig():
            return ApiError(413).response()
        case APIException():
            headers = {"WWW-Authenticate": "Bearer"} if error.status_code == 401 else {}
            if wait := getattr(error, "wait", None):
                headers["Retry-After"] = str(wait)
            return ApiError(error.status_code, headers=headers).response()
    return None


Handler = Callable[[HttpRequest], HttpResponseBase]


def error_shape_middleware(get_response: Handler) -> Handler:
    """Gives the same shape to errors that no API view answered, such as an unknown route or a crash."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if not request.path_info.startswith("/api/"):
            return get_response(request)
        # Clients follow Django's redirect with a GET, so that the act would seem to succeed and not happen.
        if request.method not in {"GET", "HEAD"} and is_valid_path(f"{request.path_info}/"):
            return ApiError(404, "Add a slash at the end of the address.").response()
        response = get_response(request)
        if response.status_code >= 400 and response.get("Content-Type") != "application/json":
            return ApiError(response.status_code).response()
        return response

    return middleware
