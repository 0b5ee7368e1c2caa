"""Castalia with one more view, the baseline of bench_load. It goes through the same server and middleware."""

from django.http import HttpRequest, JsonResponse
from django.urls import path
from django.views.decorators.csrf import csrf_exempt

from elicitation.site.wsgi import application

# isort: split
from elicitation.models import Answer
from elicitation.site.urls import urlpatterns

__all__ = ["application"]


@csrf_exempt
def one_statement(request: HttpRequest, response_id: int, question_id: int) -> JsonResponse:
    """A single INSERT ... ON CONFLICT, the cheapest upsert that the ORM has."""
    answer = Answer(response_id=response_id, question_id=question_id, value=int(request.POST[f"q{question_id}-value"]))
    Answer.objects.bulk_create(
        [answer], update_conflicts=True, unique_fields=["response", "question"], update_fields=["value"]
    )
    return JsonResponse({"state": "saved"})


urlpatterns.insert(0, path("bare/<int:response_id>/<int:question_id>/", one_statement))

if __name__ == "__main__":
    from elicitation.cli import main

    main(["serve"])
