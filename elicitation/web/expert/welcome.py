"""Consent, profile and leaving."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from elicitation.models import Expert
from elicitation.web.expert.link import expert_page, expert_view, has_joined
from elicitation.web.forms import posted
from elicitation.workflow.panel import give_consent, leave
from elicitation.workflow.scores import criteria_in_use
from elicitation.workflow.weighting import has_profile, set_profile


class ProfileForm(forms.Form):
    def __init__(self, data: Any, *, expert: Expert, required: bool = True) -> None:
        super().__init__(data)
        for index, criterion in enumerate(criteria_in_use(expert.study)):
            self.fields[f"criterion{index}"] = forms.ChoiceField(
                label=criterion["name"],
                choices=[("", "—"), *((level["label"], level["label"]) for level in criterion["levels"])],
                initial=expert.profile.get(criterion["name"]),
                required=required,
            )

    def profile(self) -> dict[str, str]:
        return {str(self.fields[name].label): level for name, level in self.cleaned_data.items() if level}


@expert_view
def home(request: HttpRequest, expert: Expert) -> HttpResponse:
    """Mail scanners open links, so only a POST consents."""
    study = expert.study
    if request.method == "POST":
        give_consent(expert=expert)
        return redirect("expert-home", expert.token)
    if not has_joined(expert):
        return expert_page(request, "welcome", expert)
    round_ = study.rounds.running()
    if round_ and not has_profile(expert, study):
        return redirect("expert-profile", expert.token)
    if round_ and not round_.responses.filter(expert=expert, submitted_at__isnull=False).exists():
        return redirect("expert-questions", expert.token, round_.pk)
    if study.finished_at:
        return redirect("expert-results", expert.token)
    upcoming = study.rounds.filter(opens_at__isnull=False).first()
    return expert_page(request, "waiting", expert, round=round_, upcoming=upcoming)


@expert_view
def about(request: HttpRequest, expert: Expert) -> HttpResponse:
    return expert_page(request, "about", expert, has_profile_questions=bool(criteria_in_use(expert.study)))


@expert_view
def profile(request: HttpRequest, expert: Expert) -> HttpResponse:
    if not has_joined(expert):
        return redirect("expert-home", expert.token)
    form = ProfileForm(posted(request), expert=expert)
    if form.is_valid():
        set_profile(expert=expert, actor=None, profile=form.profile())
        return redirect("expert-home", expert.token)
    return expert_page(request, "profile", expert, form=form)


@expert_view
def leave_study(request: HttpRequest, expert: Expert) -> HttpResponse:
    if request.method == "POST" and expert.state == Expert.State.ACTIVE:
        leave(expert=expert, actor=None)
    if expert.state != Expert.State.ACTIVE:
        return redirect("expert-home", expert.token)
    return expert_page(request, "leave", expert)
