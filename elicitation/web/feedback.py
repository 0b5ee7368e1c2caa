"""Previewing, moderating and releasing a round's feedback."""

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils.http import url_has_allowed_host_and_scheme

from elicitation.models import Answer, Round, Study
from elicitation.reports.questions.points import GROUPS_NOTE
from elicitation.web.access import StudyRequest, facilitator_view
from elicitation.web.briefing import FORMATTING
from elicitation.web.forms import TextField, errors_on, page_of, posted
from elicitation.web.sheet_item import spread_of
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.feedback import edit_feedback, preview_feedback, release_feedback
from elicitation.workflow.rationales import Masker, rationales_for_review, review_rationale


class FeedbackForm(forms.Form):
    summary = TextField(label="Your summary", rows=4, required=False, help_text=f"Experts read it first. {FORMATTING}")
    by_group = forms.BooleanField(
        label="Also show each stakeholder group's answers", required=False, help_text=GROUPS_NOTE
    )


class ReviewForm(forms.Form):
    text = TextField(label="What others will read", rows=5, help_text="Take out whatever could identify its author.")
    hidden = forms.BooleanField(label="Hide it altogether", required=False)


@facilitator_view
def feedback(request: StudyRequest, study: Study, round_: Round) -> HttpResponse:
    initial = {"summary": round_.feedback_summary, "by_group": round_.feedback_by_group}
    form = FeedbackForm(posted(request), initial=initial)
    if form.is_valid():
        with errors_on(form):
            if form.has_changed():
                edit_feedback(round_=round_, actor=request.user, **form.cleaned_data)
            if "release" in request.POST:
                release_feedback(round_=round_, actor=request.user)
                messages.success(request, "The feedback is released. Experts see it in the next round.")
                return redirect(study)
            return redirect(request.path)
    try:
        items, problem = [(each, spread_of(each.result)) for each in preview_feedback(round_).values()], ""
    except WorkflowError as error:
        items, problem = [], str(error)
    return render(request, "feedback/preview.html", {"round": round_, "form": form, "items": items, "problem": problem})


@facilitator_view
def rationales(request: StudyRequest, study: Study, round_: Round) -> HttpResponse:
    try:
        page = page_of(request, rationales_for_review(round_))
    except WorkflowError as error:
        messages.error(request, str(error))
        return redirect(round_)
    mask = Masker(study)
    rows = [
        (answer, answer.question.spec.describe(answer.value), mask(answer.redacted_rationale or answer.rationale))
        for answer in page
    ]
    return render(request, "feedback/rationales.html", {"round": round_, "page": page, "rows": rows})


@facilitator_view
def review(request: StudyRequest, study: Study, round_: Round, answer_id: int) -> HttpResponse:
    try:
        answer = get_object_or_404(rationales_for_review(round_), pk=answer_id)
    except WorkflowError as error:
        raise Http404 from error
    mask = Masker(study)
    shared = mask(answer.redacted_rationale or answer.rationale)
    original = mask(answer.rationale) if study.is_blind else answer.rationale
    initial = {"text": shared, "hidden": answer.review == Answer.Review.HIDDEN}
    form = ReviewForm(posted(request), initial=initial)
    if form.is_valid():
        with errors_on(form):
            review_rationale(answer=answer, actor=request.user, **form.cleaned_data)
            if (
                url_has_allowed_host_and_scheme(back := request.GET.get("back", ""), allowed_hosts=None)
                and back[0] == "/"
            ):
                return redirect(back)
            return redirect("rationales", study.pk, round_.pk)
    context = {"round": round_, "answer": answer, "form": form, "original": original if original != shared else ""}
    return render(request, "feedback/review.html", context)


study_patterns = [
    path("rounds/<int:round_id>/feedback/", feedback, name="feedback"),
    path("rounds/<int:round_id>/rationales/", rationales, name="rationales"),
    path("rounds/<int:round_id>/rationales/<int:answer_id>/", review, name="rationale"),
]
