from urllib.parse import urlsplit

from django.urls import resolve

from elicitation.web.accounts import demo_link, set_password_link
from elicitation.workflow.accounts import create_token
from tests.routes.world import Access, Route


def _signed(link):
    match = resolve(urlsplit(link).path)
    return Route(match.url_name, Access.PUBLIC, tuple(match.kwargs.values()))


def routes(world):
    create_token(user=world.owner, name="Notebook")
    return [
        *(Route(name, Access.PUBLIC) for name in ("sign-in", "sign-out", "first-account", "health")),
        _signed(demo_link(world.owner)),
        _signed(set_password_link(world.owner)),
        Route("tokens", Access.USER),
        Route("token-revoke", Access.OWNER, (world.owner.api_tokens.first().pk,)),
        Route("members", Access.FACILITATOR, (world.study.pk,)),
        Route("member-change", Access.FACILITATOR, (world.study.pk, world.study.memberships.last().pk)),
    ]
