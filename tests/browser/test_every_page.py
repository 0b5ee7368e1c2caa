"""Every page in the route tables, on a phone and a desktop."""

import pytest

from tests.routes.world import TABLES, Access, build_world, routes_of
from tests.support.browser import check
from tests.support.people import signed_in


@pytest.mark.parametrize("table", TABLES)
def test_pages_fit_a_phone_and_have_no_axe_violation(table, browse, study, owner):
    routes = routes_of(table, build_world(study, owner))
    client, page = signed_in(owner), browse(owner)
    for route in routes:
        if route.access != Access.PUBLIC and not route.url.startswith("/api/"):
            response = client.get(route.url)
            is_page = response["Content-Type"].startswith("text/html") and "Content-Disposition" not in response
            if response.status_code == 200 and is_page:
                page.goto(route.url)
                check(page, route.name)
