"""Erasing an expert, and deleting a study."""

from pydantic import Field

from elicitation.api.access import ApiRequest
from elicitation.api.panel import EXPERT
from elicitation.api.routing import STUDY, route
from elicitation.api.shapes import Shape
from elicitation.models import Expert, Study
from elicitation.workflow import erasure


class Deletion(Shape):
    title: str = Field(max_length=200, description="The study's title, as confirmation.")


def erase_expert(request: ApiRequest, study: Study, expert: Expert) -> None:
    """Erase an expert's name, address, profile, free text and mail.

    Their numbers stay in the analyses, under their pseudonym.
    """
    erasure.erase_expert(expert=expert, actor=request.user)


def delete_study(request: ApiRequest, study: Study, body: Deletion) -> None:
    """Delete a study and everything in it, for good."""
    erasure.delete_study(study=study, title=body.title)


urlpatterns = [
    route(f"{EXPERT}erase/", "api-expert-erase", post=erase_expert),
    route(f"{STUDY}delete/", "api-study-delete", post=delete_study),
]
