"""Images and PDFs that brief the panel. A briefing's text is a field of its round."""

from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from pydantic import Field

from elicitation import models
from elicitation.api.access import ApiRequest
from elicitation.api.routing import ROUND, operation, route
from elicitation.api.shapes import File, Page, Paging, Shape
from elicitation.models import Question, Round, Study
from elicitation.reports.downloads import attachment_response
from elicitation.workflow import briefing
from riskengine.errors import InputError

MEDIA_TYPES = ["application/pdf", *(f"image/{name.lower()}" for name in briefing.IMAGE_FORMATS)]


class NewAttachment(Shape):
    file: File
    description: str = Field(min_length=1, max_length=300, description="What it shows, for those who cannot see it.")
    question: str = Field("", description="A question's key. Left out, the file briefs the whole round.")


class Attachment(Shape):
    id: int
    name: str
    description: str
    content_type: str
    question: str | None = Field(description="A question's key, or null for the whole round.")


def list_attachments(request: ApiRequest, study: Study, round_: Round, query: Paging) -> Page[Attachment]:
    """List the files of a round and its questions."""
    links = Question.attachments.through.objects.filter(question__round=round_)
    keys = dict(links.values_list("attachment_id", "question__key"))
    files = _attachments(round_).defer("content")
    return query.page(request, files, lambda file: Attachment.of(file, question=keys.get(file.pk)))


@operation(status=201)
def add_attachment(request: ApiRequest, study: Study, round_: Round, body: NewAttachment) -> Attachment:
    """Attach a PDF or image to a draft round, or to one of its questions."""
    question = round_.questions.filter(key=body.question).first()
    if body.question and question is None:
        raise InputError(f"{round_} has no question with this key.", "question")
    attachment = briefing.attach(
        round_=round_,
        actor=request.user,
        name=body.file.name or "file",
        description=body.description,
        content=body.file.read(briefing.MAX_ATTACHMENT_BYTES + 1),
        question=question,
    )
    return Attachment.of(attachment, question=body.question or None)


@operation(downloads=MEDIA_TYPES)
def download_attachment(request: ApiRequest, study: Study, round_: Round, attachment_id: int) -> HttpResponse:
    """Download a file."""
    return attachment_response(get_object_or_404(_attachments(round_), pk=attachment_id))


def remove_attachment(request: ApiRequest, study: Study, round_: Round, attachment_id: int) -> None:
    """Take a file out of a draft round. Earlier rounds keep it."""
    attachment = get_object_or_404(_attachments(round_), pk=attachment_id)
    briefing.detach(round_=round_, actor=request.user, attachment=attachment)


def _attachments(round_: Round) -> QuerySet[models.Attachment]:
    own = models.Attachment.objects.filter(Q(rounds=round_) | Q(questions__round=round_))
    return round_.study.attachments.filter(pk__in=own.values("pk"))


urlpatterns = [
    route(f"{ROUND}attachments/", "api-attachments", get=list_attachments, post=add_attachment),
    route(
        f"{ROUND}attachments/<int:attachment_id>/", "api-attachment", get=download_attachment, delete=remove_attachment
    ),
]
