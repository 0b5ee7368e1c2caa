"""/healthz: whether the database answers and jobs are being taken."""

from collections.abc import Callable

from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import path

from elicitation.site.queues import QUEUES
from elicitation.workflow.heartbeats import stalled_queues


def health(request: HttpRequest) -> JsonResponse:
    """503 if any part is failing. `?only=PART` judges by one, as the health check of a single service must."""
    try:
        stalled = stalled_queues()
        parts = {"database": "ok"} | {queue: "stalled" if queue in stalled else "ok" for queue in QUEUES}
    except Error:
        parts = {"database": "unreachable"} | dict.fromkeys(QUEUES, "unknown")
    judged = request.GET.getlist("only") or list(parts)
    if not set(judged) <= set(parts):
        return JsonResponse({"error": f"only must be one of: {', '.join(parts)}."}, status=400)
    is_well = all(parts[name] == "ok" for name in judged)
    return JsonResponse(
        {"status": "ok" if is_well else "failing", **parts},
        status=200 if is_well else 503,
        headers={"Cache-Control": "no-store"},
    )


def health_middleware(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """Probes come over plain HTTP and by any host name, so they are answered before either is checked."""
    return lambda request: health(request) if request.path == "/healthz" else get_response(request)


urlpatterns = [path("healthz", health, name="health")]
