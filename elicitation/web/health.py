from django.db import DatabaseError
from django.http import HttpRequest, JsonResponse
from django.urls import path

from elicitation.models import Study


def health(request: HttpRequest) -> JsonResponse:
    try:
        Study.objects.exists()
    except DatabaseError:
        return JsonResponse({"status": "failing", "database": "unreachable"}, status=503)
    return JsonResponse({"status": "ok", "database": "ok"})


urlpatterns = [path("healthz", health, name="health")]
