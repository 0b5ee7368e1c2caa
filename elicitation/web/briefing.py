"""A round's briefing, and the files attached to it or to a question."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.views.decorators.http import require_POST

from elicitation.models import Attachment, Round, Study
from elicitation.reports.downloads import attachment_response
from elicitation.web.access import StudyRequest, facilitator_view, member_view
from elicitation.web.forms import TextField, errors_as_messages, errors_on
from elicitation.workflow.briefing import MAX_ATTACHMENT_BYTES, attach, detach, set_briefing

FORMATTING = "You can use **bold**, *italics*, # headings, - lists and [links](https://example.org)."


class BriefingForm(forms.Form):
    text = TextField(label="Briefing", rows=10, required=False, help_text=f"Shown above the questions. {FORMATTING}")


class AttachmentForm(forms.Form):
    file = forms.FileField(help_text=f"An image or a PDF, up to {MAX_ATTACHMENT_BYTES // 2**20} MB.")
    description = forms.CharField(max_length=300, help_text="A PDF's link text, or what an image shows.")
    question: forms.Field = forms.ModelChoiceField(
        label="Show with", queryset=None, empty_label="The briefing", required=False
    )


@facilitator_view
def briefing(request: StudyRequest, study: Study, round_: Round) -> HttpResponse:
    form = BriefingForm(request.POST if "text" in request.POST else None, initial={"text": round_.briefing})
    upload = AttachmentForm(request.POST, request.FILES) if "description" in request.POST else AttachmentForm()
    upload.fields["question"].queryset = round_.questions.all()  # type: ignore[attr-defined]
    if form.is_valid():
        with errors_on(form):
            set_briefing(round_=round_, actor=request.user, **form.cleaned_data)
            messages.success(request, "The briefing is saved.")
            return redirect(request.path)
    if upload.is_valid():
        file = upload.cleaned_data.pop("file")
        with errors_on(upload):
            content = file.read(MAX_ATTACHMENT_BYTES + 1)
            attach(round_=round_, actor=request.user, name=file.name, content=content, **upload.cleaned_data)
            return redirect(request.path)
    files = [
        *((pk, text, "The briefing") for pk, text in round_.attachments.values_list("pk", "description")),
        *Attachment.objects.filter(questions__round=round_).values_list("pk", "description", "questions__text"),
    ]
    return render(request, "questions/briefing.html", {"round": round_, "form": form, "upload": upload, "files": files})


@facilitator_view
@require_POST
def remove(request: StudyRequest, study: Study, round_: Round, attachment_id: int) -> HttpResponse:
    with errors_as_messages(request):
        detach(round_=round_, actor=request.user, attachment=get_object_or_404(study.attachments, pk=attachment_id))
    return redirect("briefing", study.pk, round_.pk)


@member_view
def download(request: StudyRequest, study: Study, attachment_id: int) -> HttpResponse:
    return attachment_response(get_object_or_404(study.attachments, pk=attachment_id))


study_patterns = [
    path("questions/<int:round_id>/briefing/", briefing, name="briefing"),
    path("questions/<int:round_id>/briefing/<int:attachment_id>/remove/", remove, name="attachment-remove"),
    path("files/<int:attachment_id>/", download, name="attachment"),
]
