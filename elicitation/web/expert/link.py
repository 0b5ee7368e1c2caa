"""An expert is whoever holds their link."""

from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt

from elicitation.models import Expert, Round
from elicitation.web.access import View


def behind_link(view: View) -> View:
    """What every address that holds a link needs."""

    # The link is the only credential and no cookie is involved, so there is no request to forge, and none expires.
    @csrf_exempt
    @never_cache
    @wraps(view)
    def wrapper(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
        response = view(request, **arguments)
        response["Referrer-Policy"] = "no-referrer"
        response["X-Robots-Tag"] = "noindex, nofollow"
        return response

    return wrapper


def expert_view(view: View) -> View:
    """Call `view` with the expert in place of `token`, and the round in place of any `round_id`."""

    @behind_link
    @wraps(view)
    def wrapper(request: HttpRequest, token: str, **arguments: Any) -> HttpResponseBase:
        expert = Expert.objects.select_related("study").filter(token=token, link_revoked=False).first()
        if expert is None:
            return unknown_link(request)
        if "round_id" in arguments:
            opened = expert.study.rounds.exclude(state=Round.State.DRAFT)
            arguments["round_"] = get_object_or_404(opened, pk=arguments.pop("round_id"))
        return view(request, expert, **arguments)

    return wrapper


def unknown_link(request: HttpRequest) -> HttpResponse:
    return render(request, "expert/unknown_link.html", status=404)


def expert_page(request: HttpRequest, template: str, expert: Expert, **context: Any) -> HttpResponse:
    status = context.pop("status", 200)
    return render(
        request, f"expert/{template}.html", {"expert": expert, "study": expert.study, **context}, status=status
    )


def has_joined(expert: Expert) -> bool:
    return expert.consented_at is not None and expert.state == Expert.State.ACTIVE
