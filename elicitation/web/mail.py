"""The outbox, and the templates that fill it."""

from django import forms
from django.conf import settings
from django.contrib import messages
from django.db.models import Count
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.views.decorators.http import require_POST

from elicitation.models import Message, Round, Study
from elicitation.models.mail import MailKind
from elicitation.web.access import StudyRequest, facilitator_view, working_round
from elicitation.web.forms import TextField, errors_as_messages, errors_on, page_of, posted
from elicitation.workflow import mail
from elicitation.workflow.audit import counted

LINK_STAND_IN = "[the expert's private link]"


class TemplateForm(forms.Form):
    subject = forms.CharField(max_length=200)
    body = TextField(
        label="Message", rows=12, help_text=f"Placeholders: {', '.join(f'{{{name}}}' for name in mail.PLACEHOLDERS)}."
    )


def _kind(name: str) -> MailKind:
    if name not in MailKind.values:
        raise Http404
    return MailKind(name)


@facilitator_view
def outbox(request: StudyRequest, study: Study) -> HttpResponse:
    if request.method == "POST":
        with errors_as_messages(request):
            messages.success(request, f"Queued {counted(mail.retry_mail(study=study, actor=request.user), 'message')}.")
        return redirect("outbox", study.pk)
    written = Message.objects.filter(round__study=study)
    context = {
        "page": page_of(request, written.select_related("expert", "round").defer("body")),
        "counts": dict(written.values_list("state").annotate(Count("pk")).order_by()),
        "kinds": MailKind.choices,
        "sends_mail": settings.SENDS_MAIL,
    }
    return render(request, "mail/outbox.html", context)


@facilitator_view
def message(request: StudyRequest, study: Study, message_id: int) -> HttpResponse:
    sent = get_object_or_404(Message, round__study=study, pk=message_id)
    link = LINK_STAND_IN if study.is_blind else sent.expert.link
    subject, body = mail.fill_in(sent.subject, sent.body, round_=sent.round, name=sent.expert.name, link=link)
    return render(request, "mail/message.html", {"message": sent, "subject": subject, "body": body})


@facilitator_view
def template(request: StudyRequest, study: Study, kind: str) -> HttpResponse:
    stored = mail.template_for(study, _kind(kind))
    form = TemplateForm(posted(request), initial=vars(stored))
    if form.is_valid() and "preview" not in request.POST:
        with errors_on(form):
            mail.save_template(study=study, actor=request.user, kind=kind, **form.cleaned_data)
            messages.success(request, "The template is saved.")
            return redirect(request.path)
    texts = (form["subject"].value() or "", form["body"].value() or "")
    subject, body = mail.fill_in(*texts, round_=working_round(study), name="[the expert's name]", link=LINK_STAND_IN)
    return render(request, "mail/template.html", {"form": form, "kind": kind, "subject": subject, "body": body})


@facilitator_view
@require_POST
def write(request: StudyRequest, study: Study, round_: Round, kind: str) -> HttpResponse:
    with errors_as_messages(request):
        count = mail.WRITERS[_kind(kind)](round_=round_, actor=request.user)
        note = (
            f"Put {counted(count, 'message')} in the outbox." if count else "Nobody with an address needs this message."
        )
        messages.success(request, note)
    return redirect("outbox", study.pk)


study_patterns = [
    path("mail/", outbox, name="outbox"),
    path("mail/<int:message_id>/", message, name="message"),
    path("mail/templates/<kind>/", template, name="mail-template"),
    path("rounds/<int:round_id>/mail/<kind>/", write, name="mail-write"),
]
