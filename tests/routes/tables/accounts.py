from urllib.parse import urlsplit

from django.urls import resolve

from elicitation.web.accounts import demo_link
from elicitation.workflow.accounts import create_token
from elicitation.workflow.password_links import password_link
from tests.routes.world import Access, Route


def _signed(link):
    match = resolve(urlsplit(link).path)
    return Route(match.url_name, Access.PUBLIC, tuple(match.kwargs.values()))


def routes(world):
    create_token(user=world.owner, name="Notebook")
    study, expert = world.study.pk, world.experts[0]
    public = ("sign-in", "sign-in-code", "sign-out", "first-account", "password-forgotten", "health")
    return [
        *(Route(name, Access.PUBLIC) for name in public),
        _signed(demo_link(world.owner)),
        _signed(password_link(world.owner)),
        *(Route(name, Access.USER) for name in ("tokens", "account", "second-factor")),
        Route("token-revoke", Access.OWNER, (world.owner.api_tokens.first().pk,)),
        Route("accounts", Access.ADMINISTRATOR),
        Route("managed-account", Access.ADMINISTRATOR, (world.owner.pk,)),
        *(Route(name, Access.FACILITATOR, (study,)) for name in ("members", "study-delete", "api-study-delete")),
        Route("member-change", Access.FACILITATOR, (study, world.study.memberships.last().pk)),
        *(Route(name, Access.FACILITATOR, (study, expert.pk)) for name in ("panel-expert-erase", "api-expert-erase")),
        *(Route(name, Access.LINK, (expert.token,)) for name in ("expert-data", "expert-erase")),
    ]
