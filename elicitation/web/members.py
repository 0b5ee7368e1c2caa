"""A study's facilitators and analysts."""

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.views.decorators.http import require_POST

from elicitation.models import Membership, Study
from elicitation.web.access import StudyRequest, facilitator_view
from elicitation.web.forms import errors_as_messages, errors_on, posted
from elicitation.workflow.members import add_member, change_role, remove_member
from elicitation.workflow.password_links import password_link


class MemberForm(forms.Form):
    email = forms.EmailField(label="Email address", max_length=254)
    role = forms.ChoiceField(
        widget=forms.RadioSelect,
        initial="analyst",
        choices={
            "analyst": "Analyst. Reads results and pseudonymous answers.",
            "facilitator": "Facilitator. Runs the study and sees the panel.",
        },
    )


@facilitator_view
def members(request: StudyRequest, study: Study) -> HttpResponse:
    form = MemberForm(posted(request))
    if form.is_valid():
        with errors_on(form, "email"):
            membership = add_member(study=study, actor=request.user, **form.cleaned_data)
            messages.success(request, f"{membership.user.email} is now a member.")
            return redirect("members", study.pk)
    rows = [(each, _invitation(each)) for each in study.memberships.select_related("user")]
    return render(request, "studies/members.html", {"form": form, "rows": rows, "sends_mail": settings.SENDS_MAIL})


def _invitation(membership: Membership) -> str:
    """A newcomer's link to choose a password. Whoever holds it gets the account, so it must open no other study."""
    user = membership.user
    if settings.SENDS_MAIL or settings.IS_PUBLIC:
        return ""
    if user.has_usable_password() or user.last_login or user.memberships.exclude(pk=membership.pk).exists():
        return ""
    return password_link(user)


@facilitator_view
@require_POST
def change(request: StudyRequest, study: Study, member_id: int) -> HttpResponse:
    membership = get_object_or_404(study.memberships, pk=member_id)
    with errors_as_messages(request):
        if (role := request.POST.get("role")) in Membership.Role.values:
            change_role(membership=membership, actor=request.user, role=str(role))
        elif "remove" in request.POST:
            remove_member(membership=membership, actor=request.user)
        if membership.user == request.user:
            return redirect("home")
    return redirect("members", study.pk)


study_patterns = [
    path("members/", members, name="members"),
    path("members/<int:member_id>/", change, name="member-change"),
]
