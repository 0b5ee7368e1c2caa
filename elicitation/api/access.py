"""Who is calling, and what the ids in an address stand for. An outsider gets 404, and an analyst who may not, 403."""

from collections.abc import Callable
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404
from django.shortcuts import get_object_or_404
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from elicitation.models import ApiToken, Membership, Study, User
from elicitation.models.fields import LARGEST_ID
from elicitation.workflow.accounts import use_token

# For each parameter of an address, the handler's argument and how it is found within the study.
LOOKUPS: dict[str, tuple[str, Callable[[Study, Any], object]]] = {
    "round_id": ("round_", lambda study, pk: get_object_or_404(study.rounds, pk=pk)),
    "analysis_id": ("analysis", lambda study, pk: get_object_or_404(study.analyses, pk=pk)),
    "model_key": ("model", lambda study, key: get_object_or_404(study.risk_models, key=key)),
    "expert_id": ("expert", lambda study, pk: get_object_or_404(study.experts, pk=pk)),
    "scale_id": ("scale", lambda study, pk: get_object_or_404(study.scales, pk=pk)),
    "member_id": ("member", lambda study, pk: get_object_or_404(study.memberships, pk=pk)),
}


class ApiRequest(Request):
    user: User
    auth: ApiToken
    membership: Membership
    etag: str


class BearerAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        if token := use_token(secret.strip()):
            return token.user, token
        raise AuthenticationFailed

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


def sees_links(request: ApiRequest) -> bool:
    """Whoever holds a link can answer as its expert, which is more than reading."""
    return request.auth.can_write and request.membership.is_facilitator and not request.membership.study.is_blind


def admit(request: ApiRequest, parameters: dict[str, Any], *, facilitators_only: bool) -> dict[str, Any]:
    """Check the caller's rights, and turn the address's parameters into the handler's arguments."""
    if any(value > LARGEST_ID if isinstance(value, int) else "\0" in str(value) for value in parameters.values()):
        raise Http404
    writes = request.method not in {"GET", "HEAD"}
    arguments = dict(parameters)
    if "study_id" in parameters:
        memberships = Membership.objects.select_related("study")
        request.membership = get_object_or_404(memberships, study=arguments.pop("study_id"), user=request.user)
        if (writes or facilitators_only) and not request.membership.is_facilitator:
            raise PermissionDenied("Only the study's facilitators may do this.")
        study = arguments["study"] = request.membership.study
        for parameter in LOOKUPS.keys() & parameters.keys():
            name, find = LOOKUPS[parameter]
            arguments[name] = find(study, arguments.pop(parameter))
    if writes and not request.auth.can_write:
        raise PermissionDenied("This token can only read. Create one that allows changes.")
    return arguments
