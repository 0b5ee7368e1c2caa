"""Briefing material: formatted text, images and PDFs, for a whole round or one question."""

from io import BytesIO

from django.db import transaction
from PIL import Image

from elicitation.models import Attachment, Question, Round, User
from elicitation.workflow.audit import record
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.questionnaire import lock_draft

MAX_ATTACHMENT_BYTES = 10 * 2**20
# SVG is left out because it can carry scripts.
IMAGE_FORMATS = ["PNG", "JPEG", "GIF", "WEBP"]


@transaction.atomic
def set_briefing(*, round_: Round, actor: User, text: str) -> None:
    lock_draft(round_)
    round_.briefing = text
    round_.save(update_fields=["briefing"])
    record(round_.study, actor, "briefing.changed", f"Changed the briefing of {round_}.")


@transaction.atomic
def attach(
    *, round_: Round, actor: User, name: str, description: str, content: bytes, question: Question | None = None
) -> Attachment:
    lock_draft(round_)
    if len(content) > MAX_ATTACHMENT_BYTES:
        raise WorkflowError(f"A file can be at most {MAX_ATTACHMENT_BYTES // 2**20} MB.", name)
    attachment = Attachment.objects.create(
        study=round_.study,
        name="".join(filter(str.isprintable, name))[-200:],
        description=description,
        content_type=content_type_of(content, name),
        content=content,
    )
    (question or round_).attachments.add(attachment)
    record(round_.study, actor, "attachment.added", f"Attached “{description}” to {round_}.")
    return attachment


@transaction.atomic
def detach(*, round_: Round, actor: User, attachment: Attachment) -> None:
    """Take a file out of a draft round. Earlier rounds keep it."""
    lock_draft(round_)
    attachment.rounds.remove(round_)
    attachment.questions.remove(*attachment.questions.filter(round=round_))
    if not (attachment.rounds.exists() or attachment.questions.exists()):
        attachment.delete()
    record(round_.study, actor, "attachment.removed", f"Removed “{attachment.description}” from {round_}.")


def content_type_of(content: bytes, name: str) -> str:
    """Judged by the content, since a file's name and the browser's word can both be wrong."""
    if content.startswith(b"%PDF-"):
        return "application/pdf"
    try:
        with Image.open(BytesIO(content), formats=IMAGE_FORMATS) as image:
            image.verify()
            # Cameras write JPEGs with a second frame, which Pillow calls MPO.
            return "image/jpeg" if image.format == "MPO" else Image.MIME[str(image.format)]
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError) as error:
        raise WorkflowError("This is not a PDF, or a PNG, JPEG, GIF or WebP image.", name) from error
