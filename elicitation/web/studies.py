"""The list of studies, and a study's home page, settings and audit log."""

from functools import cache
from zoneinfo import available_timezones

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.db.models import OuterRef, Subquery
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import path

from elicitation.models import AuditEvent, Round, Study
from elicitation.web.access import StudyRequest, UserRequest, facilitator_view, member_view
from elicitation.web.forms import TextField, errors_on, page_of, posted
from elicitation.workflow.analyses import current_analysis
from elicitation.workflow.progress import stage, turnout
from elicitation.workflow.rounds import blockers
from elicitation.workflow.studies import DETAILS, STARTING_POINTS, create_study, update_study


@cache
def time_zones() -> list[tuple[str, str]]:
    names = ["UTC", *sorted(name for name in available_timezones() if "/" in name)]
    return [(name, name.replace("_", " ")) for name in names]


class DetailsForm(forms.Form):
    title = forms.CharField(max_length=200)
    purpose = TextField(required=False, help_text="Experts read this first: what you are asking, and why it matters.")
    time_zone = forms.ChoiceField(choices=time_zones, help_text="For deadlines.", initial="UTC")


class NewStudyForm(DetailsForm):
    starting_point = forms.ChoiceField(
        widget=forms.RadioSelect,
        choices=[(key, f"{start.label}. {start.description}") for key, start in STARTING_POINTS.items()],
        initial="consensus",
        help_text="This only chooses defaults. You can change all of them.",
    )


class SettingsForm(DetailsForm):
    minutes = forms.IntegerField(label="Expected time in minutes", min_value=1, max_value=600)
    consent_text = TextField(rows=5, help_text="Experts agree to this before they answer.")
    is_blind = forms.BooleanField(
        label="Blind study",
        required=False,
        help_text="Facilitators see who has responded, but not whose answers or scores are whose. Links go by mail "
        "only. Once a round has opened, this cannot be switched off.",
    )
    parts = forms.MultipleChoiceField(
        label="This study also uses", choices=Study.Part.choices, widget=forms.CheckboxSelectMultiple, required=False
    )


@login_required
def home(request: UserRequest) -> HttpResponse:
    latest = Round.objects.filter(study=OuterRef("study")).order_by("-pk")
    memberships = request.user.memberships.select_related("study").order_by("-study_id")
    rounds = {name: Subquery(latest.values(name)[:1]) for name in ("number", "state", "is_pilot")}
    return render(request, "studies/list.html", {"memberships": memberships.annotate(**rounds)})


@login_required
def new_study(request: UserRequest) -> HttpResponse:
    form = NewStudyForm(posted(request))
    if form.is_valid():
        return redirect(create_study(actor=request.user, **form.cleaned_data))
    return render(request, "studies/new.html", {"form": form})


@member_view
def overview(request: StudyRequest, study: Study) -> HttpResponse:
    name, round_ = stage(study)
    context = {
        "stage": name,
        "round": round_,
        "blockers": blockers(round_) if round_.is_draft else [],
        "missed": _missed_schedule(study),
        "turnout": turnout(round_),
        "question_count": round_.questions.count(),
        "analysis": current_analysis(study),
        "rounds": study.rounds.all(),
    }
    return render(request, "studies/overview.html", context)


def _missed_schedule(study: Study) -> AuditEvent | None:
    """A scheduled step that could not be taken, until a round has been moved on or scheduled anew."""
    settling = ["round.opened", "round.closed", "round.scheduled", "round.discarded", "round.imported"]
    latest = study.audit_events.filter(action__in=["schedule.missed", *settling]).first()
    return latest if latest and latest.action not in settling else None


@facilitator_view
def study_settings(request: StudyRequest, study: Study) -> HttpResponse:
    form = SettingsForm(posted(request), initial={name: getattr(study, name) for name in DETAILS})
    if form.is_valid():
        with errors_on(form):
            update_study(study=study, actor=request.user, **form.cleaned_data)
            messages.success(request, "The settings are saved.")
            return redirect("study-settings", study.pk)
    return render(request, "studies/settings.html", {"form": form})


@member_view
def audit_log(request: StudyRequest, study: Study) -> HttpResponse:
    events = study.audit_events.select_related("actor", "expert", "member")
    return render(request, "studies/audit.html", {"page": page_of(request, events)})


urlpatterns = [path("", home, name="home"), path("studies/new/", new_study, name="study-new")]
study_patterns = [
    path("", overview, name="study"),
    path("settings/", study_settings, name="study-settings"),
    path("audit/", audit_log, name="audit"),
]
