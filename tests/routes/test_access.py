"""Every route, tried by every kind of caller."""

import re
from collections import Counter
from copy import deepcopy

import pytest
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, resolve, reverse

from tests.routes.world import TABLES, Access, build_world, routes_of
from tests.support.people import signed_in, with_token

LET_IN, SIGN_IN = "let in", "asked to sign in"
# For each access: what an outsider gets, what an analyst gets on reading and on writing, and what a facilitator gets.
EXPECTED = {
    Access.USER: (LET_IN, LET_IN, LET_IN, LET_IN),
    Access.OWNER: (404, 404, 404, LET_IN),
    Access.ADMINISTRATOR: (403, 403, 403, 403),
    Access.MEMBER: (404, LET_IN, 403, LET_IN),
    Access.FACILITATOR: (404, 403, 403, LET_IN),
}


def every_route(patterns, prefix=""):
    """Each route's address and name."""
    for each in patterns:
        address = prefix + str(each.pattern)
        yield from every_route(each.url_patterns, address) if isinstance(each, URLResolver) else [(address, each.name)]


def attempt(client, method, url):
    """The status of a request that then leaves no trace."""
    cookies = deepcopy(client.cookies)
    with transaction.atomic():
        response = client.generic(method, url)
        if response.streaming:
            response.getvalue()
        transaction.set_rollback(True)
    client.cookies = cookies
    if response.status_code == 401 or response.get("Location", "").startswith(f"{reverse('sign-in')}?next="):
        return SIGN_IN
    return LET_IN if response.status_code in {200, 201, 202, 204, 302, 400, 409, 415} else response.status_code


def test_no_route_is_missing_from_the_tables(study, owner):
    world = build_world(study, owner)
    listed = {route.name for table in TABLES for route in routes_of(table, world)}
    assert {name for _, name in every_route(get_resolver().url_patterns)} == listed


def test_no_two_routes_share_an_address_or_a_name():
    addresses, names = zip(*every_route(get_resolver().url_patterns), strict=True)
    shapes = [re.sub(r"<.*?>", "<>", address) for address in addresses]
    for values in (shapes, names):
        assert [each for each, count in Counter(values).items() if count > 1] == []


@pytest.mark.parametrize("table", TABLES)
def test_each_caller_gets_what_their_role_allows(table, study, owner, analyst, outsider, settings):
    settings.DEMO = True
    world = build_world(study, owner)
    token = world.experts[0].token
    expert = Client(headers={"Authorization": f"Bearer {token}"})
    expert.get(reverse("expert-home", args=[token]))
    people = (outsider, analyst, owner)
    browsers, scripts = [signed_in(each) for each in people], [with_token(each) for each in people]

    for route in routes_of(table, world):
        assert resolve(route.url).url_name == route.name, "One route hides another."
        is_api = route.url.startswith("/api/")
        stranger, reader, facilitator = scripts if is_api else browsers
        methods = ["GET", "POST", "PUT", "PATCH", "DELETE"] if is_api else ["GET", "POST"]
        taken = [method for method in methods if attempt(facilitator, method, route.url) != 405]
        assert taken, route.name
        for method in taken:
            got = [attempt(each, method, route.url) for each in (Client(), expert, stranger, reader, facilitator)]
            if route.access in EXPECTED:
                outside, reading, writing, inside = EXPECTED[route.access]
                expected = [SIGN_IN, SIGN_IN, outside, reading if method == "GET" else writing, inside]
            else:
                expected = [LET_IN] * 5
            assert got == expected, f"{method} {route.name}"
            if route.access == Access.LINK:
                assert attempt(facilitator, method, route.url.replace(token, token[::-1])) == 404, route.name
