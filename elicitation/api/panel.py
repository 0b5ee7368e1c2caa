"""The panel, and each expert's private link. All of it is for facilitators only."""

from typing import Annotated

from django.db import transaction
from django.db.models import Q
from pydantic import Field

from elicitation import models
from elicitation.api.access import ApiRequest, sees_links
from elicitation.api.routing import STUDY, operation, route
from elicitation.api.shapes import Change, Page, Paging, Shape, one_of
from elicitation.models import Study
from elicitation.workflow import mail, panel
from elicitation.workflow.weighting import set_profile
from riskengine.errors import InputError

State = Annotated[str, one_of(models.Expert.State.values)]


class NewExpert(Shape):
    name: str = Field("", max_length=200, examples=["Expert 1"])
    email: str = Field("", max_length=254, examples=["expert1@example.org"])
    group: str = Field("", max_length=100, description="Their stakeholder group.")


class ExpertChange(NewExpert, Change):
    profile: dict[str, str] = Field(description="For each criterion's name, the label of their level.")


class Expert(Shape):
    id: int
    name: str
    email: str
    group: str
    state: State
    has_consented: bool
    link_revoked: bool
    link: str | None = Field(description="Null if revoked, in a blind study, and for a token that can only read.")
    pseudonym: str | None = Field(description="Null in a blind study.")
    profile: dict[str, str] | None = Field(description="Null in a blind study.")


class ExpertQuery(Paging):
    search: str = Field("", max_length=200, description="Part of a name or address.")
    group: str | None = None
    state: State | None = None


@operation(facilitators_only=True)
def list_experts(request: ApiRequest, study: Study, query: ExpertQuery) -> Page[Expert]:
    """List the panel, by name."""
    matches = Q(name__icontains=query.search) | Q(email__icontains=query.search)
    experts = study.experts.filter(matches, **query.filters(group="group", state="state"))
    return query.page(request, experts, lambda expert: read_expert(request, study, expert))


@operation(status=201)
def add_experts(
    request: ApiRequest, study: Study, body: Annotated[list[NewExpert], Field(min_length=1, max_length=10_000)]
) -> list[Expert]:
    """Add experts, all or none.

    Anyone already on the panel, by address or else by name, is passed over and is not in the answer.
    """
    invitees = [panel.Invitee(**dict(new), place=f"[{index}]") for index, new in enumerate(body)]
    added = panel.add_experts(study=study, actor=request.user, invitees=invitees)
    return [read_expert(request, study, expert) for expert in added]


@operation(facilitators_only=True)
def read_expert(request: ApiRequest, study: Study, expert: models.Expert) -> Expert:
    """Read an expert."""
    return Expert.of(
        expert,
        has_consented=expert.consented_at is not None,
        link=expert.link if sees_links(request) and not expert.link_revoked else None,
        pseudonym=None if study.is_blind else expert.pseudonym,
        profile=None if study.is_blind else expert.profile,
    )


@transaction.atomic
def change_expert(request: ApiRequest, study: Study, expert: models.Expert, body: ExpertChange) -> Expert:
    """Change an expert's details or profile."""
    changes = body.changes
    if (profile := changes.pop("profile", None)) is not None:
        set_profile(expert=expert, actor=request.user, profile=profile)
    if changes:
        invitee = panel.Invitee(**dict(NewExpert.of(expert)) | changes)
        panel.update_expert(expert=expert, actor=request.user, invitee=invitee)
    return read_expert(request, study, expert)


def remove_expert(request: ApiRequest, study: Study, expert: models.Expert) -> None:
    """Remove an expert who has not answered."""
    panel.remove_expert(expert=expert, actor=request.user)


def withdraw_expert(request: ApiRequest, study: Study, expert: models.Expert) -> Expert:
    """Mark an expert as having declined or withdrawn.

    Closed rounds keep their answers; an open one leaves them out.
    """
    panel.leave(expert=expert, actor=request.user)
    return read_expert(request, study, expert)


def reinstate_expert(request: ApiRequest, study: Study, expert: models.Expert) -> Expert:
    """Put an expert back on the panel."""
    panel.rejoin(expert=expert, actor=request.user)
    return read_expert(request, study, expert)


def replace_link(request: ApiRequest, study: Study, expert: models.Expert) -> Expert:
    """Give an expert a new link. The old one stops working."""
    panel.replace_link(expert=expert, actor=request.user)
    return read_expert(request, study, expert)


def revoke_link(request: ApiRequest, study: Study, expert: models.Expert) -> Expert:
    """Stop an expert's link from working."""
    panel.revoke_link(expert=expert, actor=request.user)
    return read_expert(request, study, expert)


def send_link(request: ApiRequest, study: Study, expert: models.Expert) -> None:
    """Mail an expert their link to the open round."""
    round_ = study.rounds.running()
    if round_ is None:
        raise InputError("No round is open.")
    mail.send_link(round_=round_, actor=request.user, expert=expert)


EXPERT = f"{STUDY}experts/<int:expert_id>/"
urlpatterns = [
    route(f"{STUDY}experts/", "api-experts", get=list_experts, post=add_experts),
    route(EXPERT, "api-expert", get=read_expert, patch=change_expert, delete=remove_expert),
    route(f"{EXPERT}leave/", "api-expert-leave", post=withdraw_expert),
    route(f"{EXPERT}rejoin/", "api-expert-rejoin", post=reinstate_expert),
    route(f"{EXPERT}link/replace/", "api-link-replace", post=replace_link),
    route(f"{EXPERT}link/revoke/", "api-link-revoke", post=revoke_link),
    route(f"{EXPERT}link/send/", "api-link-send", post=send_link),
]
