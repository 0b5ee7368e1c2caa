"""The panel, and each expert's private link."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Q
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.views.decorators.http import require_POST

from elicitation.models import Expert, Round, Study
from elicitation.reports.downloads import csv_response
from elicitation.web.access import StudyRequest, facilitator_view
from elicitation.web.expert.welcome import ProfileForm
from elicitation.web.forms import TOP, TextField, errors_as_messages, errors_on, page_of, posted
from elicitation.workflow import panel
from elicitation.workflow.audit import counted, record
from elicitation.workflow.mail import send_link
from elicitation.workflow.pasting import read_invitees
from elicitation.workflow.weighting import set_profile

ACTIONS: dict[str, tuple[Callable[..., Any], str]] = {
    "replace": (panel.replace_link, "The link is replaced. The old one no longer works."),
    "revoke": (panel.revoke_link, "The link no longer works."),
    "leave": (panel.leave, "The expert is off the panel."),
    "rejoin": (panel.rejoin, "The expert is back on the panel."),
    "remove": (panel.remove_expert, "The expert is removed."),
}


class ExpertForm(forms.Form):
    name = forms.CharField(max_length=200)
    email = forms.EmailField(label="Email address", max_length=254, required=False)
    group = forms.CharField(label="Stakeholder group", max_length=100, required=False)


class PasteForm(forms.Form):
    experts = TextField(
        label="Experts, one a line",
        rows=6,
        strip=False,
        help_text="Name, address and stakeholder group, separated by commas or pasted from a spreadsheet.",
    )


@facilitator_view
def panel_page(request: StudyRequest, study: Study) -> HttpResponse:
    is_paste = "experts" in request.POST
    one = ExpertForm(None if is_paste else posted(request))
    many = PasteForm(posted(request) if is_paste else None)
    form = many if is_paste else one
    if form.is_valid():
        with errors_on(form):
            invitees = read_invitees(many.cleaned_data["experts"]) if is_paste else [panel.Invitee(**one.cleaned_data)]
            added = len(panel.add_experts(study=study, actor=request.user, invitees=invitees))
            repeats = f" Already on the panel: {len(invitees) - added}." if added < len(invitees) else ""
            messages.success(request, f"Added {counted(added, 'expert')}.{repeats}")
            return redirect(request.path + TOP)
    search = request.GET.get("search", "").replace("\0", "")
    experts = study.experts.filter(Q(name__icontains=search) | Q(email__icontains=search) | Q(group__icontains=search))
    context = {
        "one": one,
        "many": many,
        "page": page_of(request, experts),
        "search": search,
        "open_round": study.rounds.running(),
    }
    return render(request, "panel/list.html", context)


@facilitator_view
def expert_page(request: StudyRequest, study: Study, expert_id: int) -> HttpResponse:
    expert = get_object_or_404(study.experts, pk=expert_id)
    form = ExpertForm(posted(request), initial=vars(expert))
    profile = None if study.is_blind else ProfileForm(posted(request), expert=expert, required=False)
    if form.is_valid() and (profile is None or profile.is_valid()):
        with errors_on(form), transaction.atomic():
            if form.has_changed():
                panel.update_expert(expert=expert, actor=request.user, invitee=panel.Invitee(**form.cleaned_data))
            if profile and profile.has_changed():
                set_profile(expert=expert, actor=request.user, profile=profile.profile())
            messages.success(request, "The expert's details are saved.")
            return redirect("panel", study.pk)
    can_mail = settings.SENDS_MAIL and expert.email and study.rounds.filter(state=Round.State.OPEN).exists()
    return render(
        request, "panel/expert.html", {"expert": expert, "form": form, "profile": profile, "can_mail": can_mail}
    )


@facilitator_view
@require_POST
def act_on_expert(request: StudyRequest, study: Study, expert_id: int) -> HttpResponse:
    expert = get_object_or_404(study.experts, pk=expert_id)
    action = request.POST.get("action", "")
    with errors_as_messages(request):
        if action in ACTIONS:
            verb, done = ACTIONS[action]
            verb(expert=expert, actor=request.user)
            messages.success(request, done)
        elif action == "mail":
            send_link(round_=get_object_or_404(study.rounds, state=Round.State.OPEN), actor=request.user, expert=expert)
            messages.success(request, "The link is on its way.")
    return redirect("panel-expert", study.pk, expert.pk) if expert.pk else redirect("panel", study.pk)


@facilitator_view
def links(request: StudyRequest, study: Study) -> HttpResponseBase:
    """For a mail merge."""
    if study.is_blind:
        raise PermissionDenied
    record(study, request.user, "links.downloaded", "Downloaded the panel's links.")
    experts = study.experts.filter(state=Expert.State.ACTIVE, link_revoked=False)
    rows = [[expert.name, expert.email, expert.group, expert.link] for expert in experts]
    return csv_response("links", ["Name", "Email", "Group", "Link"], rows)


study_patterns = [
    path("panel/", panel_page, name="panel"),
    path("panel/links.csv", links, name="panel-links"),
    path("panel/<int:expert_id>/", expert_page, name="panel-expert"),
    path("panel/<int:expert_id>/act/", act_on_expert, name="panel-expert-act"),
]
