"""Setting up, opening, watching and closing a round."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.views.decorators.http import require_POST

from elicitation.models import Round, Study
from elicitation.web.access import StudyRequest, facilitator_view, member_view
from elicitation.web.forms import errors_as_messages, errors_on, page_of, posted, shown_when
from elicitation.workflow import rounds
from elicitation.workflow.feedback import unreleased_round
from elicitation.workflow.progress import participation, turnout
from elicitation.workflow.weighting import has_profile

UNFINISHED_HELP = "Otherwise only submitted responses count."


class OptionsForm(forms.Form):
    is_pilot = forms.BooleanField(
        label="Pilot", required=False, help_text="Collects comments on the wording. It never enters the results."
    )
    shuffles_questions = forms.BooleanField(
        label="Random order", required=False, help_text="Each expert gets their own order within each section."
    )
    takes_proposals = forms.BooleanField(label="Experts can propose new items", required=False)
    is_real_time = forms.BooleanField(
        label="Real-time",
        required=False,
        help_text="After answering a question, an expert sees the panel's answers so far and may revise.",
    )
    others_before_feedback = shown_when(
        forms.IntegerField(label="Others who must have answered first", min_value=2, max_value=1000),
        "is_real_time",
        "on",
    )


class MomentField(forms.DateTimeField):
    def __init__(self, label: str) -> None:
        widget = forms.DateTimeInput({"type": "datetime-local"}, format="%Y-%m-%dT%H:%M")
        super().__init__(label=label, required=False, widget=widget)

    def to_python(self, value: Any) -> Any:
        try:
            return super().to_python(value)
        except forms.ValidationError as error:
            if error.code != "ambiguous_timezone":
                raise
            cause = "The clocks change then, so that time comes twice or not at all. Choose another."
            raise forms.ValidationError(cause) from error


class ScheduleForm(forms.Form):
    opens_at = MomentField("Open")
    reminds_at = MomentField("Remind those who have not finished")
    closes_at = MomentField("Close")
    includes_unfinished = forms.BooleanField(
        label="At that close, include unfinished responses", required=False, help_text=UNFINISHED_HELP
    )


class CloseForm(forms.Form):
    include_unfinished = forms.BooleanField(
        label="Include unfinished responses", required=False, help_text=UNFINISHED_HELP
    )


@member_view
def round_list(request: StudyRequest, study: Study) -> HttpResponse:
    return render(request, "rounds/list.html", {"rounds": list(study.rounds.all())})


@member_view
def round_page(request: StudyRequest, study: Study, round_: Round) -> HttpResponse:
    context: dict[str, Any] = {"round": round_, "turnout": turnout(round_), "sends_mail": settings.SENDS_MAIL}
    if round_.is_draft:
        context |= {"blockers": rounds.blockers(round_), "unreleased": unreleased_round(study)}
    elif request.membership.is_facilitator:
        page = page_of(request, study.experts.all())
        context |= {"page": page, "rows": participation(round_, list(page)), "can_reopen": rounds.can_reopen(round_)}
    return render(request, f"rounds/{round_.state}.html", context | {"question_count": round_.questions.count()})


@facilitator_view
def options(request: StudyRequest, study: Study, round_: Round) -> HttpResponse:
    form = OptionsForm(posted(request), initial=vars(round_))
    if form.is_valid():
        with errors_on(form):
            rounds.set_options(round_=round_, actor=request.user, **form.cleaned_data)
            return redirect(round_)
    return render(
        request, "form_page.html", {"form": form, "title": f"Options of {round_}", "button": "Save", "back": round_}
    )


@facilitator_view
def schedule(request: StudyRequest, study: Study, round_: Round) -> HttpResponse:
    form = ScheduleForm(posted(request), initial=vars(round_))
    if not round_.is_draft:
        del form.fields["opens_at"]
    if form.is_valid():
        with errors_on(form):
            rounds.set_schedule(round_=round_, actor=request.user, **form.cleaned_data)
            return redirect(round_)
    lead = f"Times are in the study's time zone, {study.time_zone}. Leave one empty to do that step by hand."
    context = {"form": form, "title": f"Schedule of {round_}", "lead": lead, "button": "Save", "back": round_}
    return render(request, "form_page.html", context)


@facilitator_view
@require_POST
def open_round(request: StudyRequest, study: Study, round_: Round) -> HttpResponse:
    with errors_as_messages(request):
        choices = {name: name in request.POST for name in ("with_feedback", "with_mail")}
        rounds.open_round(round_=round_, actor=request.user, **choices)
        messages.success(request, f"{round_} is open.")
    return redirect(round_)


@facilitator_view
def close_round(request: StudyRequest, study: Study, round_: Round) -> HttpResponse:
    form = CloseForm(posted(request), initial={"include_unfinished": round_.includes_unfinished})
    if form.is_valid():
        with errors_as_messages(request):
            rounds.close_round(round_=round_, actor=request.user, **form.cleaned_data)
            return redirect(round_) if round_.is_pilot else redirect("results", study.pk)
    if not round_.is_open:
        return redirect(round_)
    respondents = study.experts.filter(responses__round=round_, score_override=None)
    without_profile = sum(not has_profile(expert, study) for expert in respondents)
    context = {"round": round_, "form": form, "turnout": turnout(round_), "without_profile": without_profile}
    return render(request, "rounds/close.html", context)


@facilitator_view
@require_POST
def reopen_round(request: StudyRequest, study: Study, round_: Round) -> HttpResponse:
    with errors_as_messages(request):
        rounds.reopen_round(round_=round_, actor=request.user)
        messages.success(request, f"{round_} is open again.")
    return redirect(round_)


study_patterns = [
    path("rounds/", round_list, name="rounds"),
    path("rounds/<int:round_id>/", round_page, name="round"),
    path("rounds/<int:round_id>/options/", options, name="round-options"),
    path("rounds/<int:round_id>/schedule/", schedule, name="round-schedule"),
    path("rounds/<int:round_id>/open/", open_round, name="round-open"),
    path("rounds/<int:round_id>/close/", close_round, name="round-close"),
    path("rounds/<int:round_id>/reopen/", reopen_round, name="round-reopen"),
]
