"""Every look-up goes through the caller's membership: an outsider gets 404, and an analyst who may not, 403."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone

from elicitation.models import Membership, Round, Study, User

View = Callable[..., HttpResponseBase]


class UserRequest(HttpRequest):
    user: User


class StudyRequest(UserRequest):
    membership: Membership


def member_view(view: View, *, facilitators_only: bool = False) -> View:
    """Call `view` with the study in place of `study_id`, and the round in place of any `round_id`.

    Analysts may only read, so any other method needs a facilitator.
    """

    @login_required
    @wraps(view)
    def wrapper(request: Any, study_id: int, **arguments: Any) -> HttpResponseBase:
        memberships = Membership.objects.select_related("study")
        request.membership = get_object_or_404(memberships, study=study_id, user=request.user)
        if (facilitators_only or request.method not in {"GET", "HEAD"}) and not request.membership.is_facilitator:
            raise PermissionDenied
        study = request.membership.study
        if "round_id" in arguments:
            arguments["round_"] = get_object_or_404(study.rounds, pk=arguments.pop("round_id"))
        with timezone.override(study.zone):
            return view(request, study, **arguments)

    return wrapper


def facilitator_view(view: View) -> View:
    return member_view(view, facilitators_only=True)


def sees_names(request: StudyRequest, study: Study) -> bool:
    """Whether the caller may see whose answers and scores are whose."""
    return request.membership.is_facilitator and not study.is_blind


def working_round(study: Study) -> Round:
    """The draft if there is one, or else the latest round."""
    return study.rounds.order_by("-pk")[0]
