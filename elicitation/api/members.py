"""A study's facilitators and analysts."""

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from pydantic import Field

from elicitation.api.access import ApiRequest
from elicitation.api.routing import STUDY, operation, route
from elicitation.api.shapes import Page, Paging, Shape
from elicitation.api.studies import Role
from elicitation.models import Membership, Study
from elicitation.workflow import members
from riskengine.errors import InputError


class MemberChange(Shape):
    role: Role


class NewMember(MemberChange):
    email: str = Field(max_length=254, examples=["analyst@example.org"])


class Member(NewMember):
    id: int
    name: str


@operation(facilitators_only=True)
def list_members(request: ApiRequest, study: Study, query: Paging) -> Page[Member]:
    """List the members."""
    return query.page(request, study.memberships.select_related("user"), _show)


@operation(status=201)
def add_member(request: ApiRequest, study: Study, body: NewMember) -> Member:
    """Add a facilitator or analyst.

    Someone with no account yet needs the link to choose a password, which only the Members page shows.
    """
    try:
        validate_email(body.email)
    except ValidationError as error:
        raise InputError(f"“{body.email}” is not an email address.", "email") from error
    return _show(members.add_member(study=study, actor=request.user, email=body.email, role=body.role))


def change_member(request: ApiRequest, study: Study, member: Membership, body: MemberChange) -> Member:
    """Change a member's role."""
    members.change_role(membership=member, actor=request.user, role=body.role)
    return _show(member)


def remove_member(request: ApiRequest, study: Study, member: Membership) -> None:
    """Remove a member."""
    members.remove_member(membership=member, actor=request.user)


def _show(member: Membership) -> Member:
    return Member.of(member, email=member.user.email, name=member.user.name)


urlpatterns = [
    route(f"{STUDY}members/", "api-members", get=list_members, post=add_member),
    route(f"{STUDY}members/<int:member_id>/", "api-member", patch=change_member, delete=remove_member),
]
