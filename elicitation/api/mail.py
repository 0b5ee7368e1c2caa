"""The outbox, and the templates that fill it. All of it is for facilitators only."""

from datetime import datetime
from typing import Annotated

from django.http import Http404
from pydantic import Field

from elicitation import models
from elicitation.api.access import ApiRequest, sees_links
from elicitation.api.routing import ROUND, STUDY, operation, route
from elicitation.api.shapes import Name, Page, Paging, Shape, Text, one_of
from elicitation.models import Round, Study
from elicitation.models.mail import MailKind
from elicitation.workflow import mail

Kind = Annotated[str, one_of(MailKind.values)]
State = Annotated[str, one_of(models.Message.State.values)]


class Message(Shape):
    id: int
    expert_id: int
    round_id: int
    kind: Kind
    state: State = Field(description="A message is held if the installation has no mail server.")
    subject: str
    body: str = Field(description="In a blind study, and for a token that can only read, without the link.")
    attempts: int
    error: str
    created_at: datetime
    sent_at: datetime | None


class MessageQuery(Paging):
    kind: Kind | None = None
    state: State | None = None


class Mailing(Shape):
    kind: Kind


class Queued(Shape):
    queued: int = Field(description="How many messages.")


class MailTemplate(Shape):
    subject: Name
    body: Text = Field(description=f"Placeholders: {', '.join(f'`{{{name}}}`' for name in mail.PLACEHOLDERS)}.")


@operation(facilitators_only=True)
def list_messages(request: ApiRequest, study: Study, query: MessageQuery) -> Page[Message]:
    """List the outbox, the latest first."""

    def show(message: models.Message) -> Message:
        expert = message.expert
        link = expert.link if sees_links(request) else "{link}"
        subject, body = mail.fill_in(message.subject, message.body, round_=message.round, name=expert.name, link=link)
        return Message.of(message, subject=subject, body=body)

    messages = models.Message.objects.filter(round__study=study, **query.filters(kind="kind", state="state"))
    return query.page(request, messages.select_related("expert", "round__study"), show)


@operation(status=202)
def write_mail(request: ApiRequest, study: Study, round_: Round, body: Mailing) -> Queued:
    """Invite those not yet invited, remind those who have not finished, or thank those who answered."""
    return Queued(queued=mail.WRITERS[MailKind(body.kind)](round_=round_, actor=request.user))


@operation(status=202)
def retry_mail(request: ApiRequest, study: Study) -> Queued:
    """Queue failed and held messages again."""
    return Queued(queued=mail.retry_mail(study=study, actor=request.user))


@operation(facilitators_only=True)
def read_mail_template(request: ApiRequest, study: Study, kind: Kind) -> MailTemplate:
    """Read a mail template."""
    return MailTemplate.of(mail.template_for(study, _known(kind)))


def replace_mail_template(request: ApiRequest, study: Study, kind: Kind, body: MailTemplate) -> MailTemplate:
    """Replace a mail template."""
    mail.save_template(study=study, actor=request.user, kind=_known(kind), **dict(body))
    return body


def _known(kind: str) -> str:
    if kind not in MailKind.values:
        raise Http404
    return kind


urlpatterns = [
    route(f"{STUDY}mail/", "api-mail", get=list_messages),
    route(f"{ROUND}mail/", "api-mail-write", post=write_mail),
    route(f"{STUDY}mail/retry/", "api-mail-retry", post=retry_mail),
    route(f"{STUDY}mail/templates/<kind>/", "api-mail-template", get=read_mail_template, put=replace_mail_template),
]
