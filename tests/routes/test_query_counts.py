import pytest
from django.core.cache import cache
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from tests.routes.world import TABLES, Access, build_world, routes_of
from tests.support.people import signed_in, with_token


def query_counts(table, study, owner, size):
    counts = {}
    with transaction.atomic():
        browser, script = signed_in(owner), with_token(owner)
        script.get("/api/v1/studies/")  # a token's first use is recorded
        for route in routes_of(table, build_world(study, owner, size=size)):
            if route.access != Access.PUBLIC:
                with CaptureQueriesContext(connection) as queries:
                    (script if route.url.startswith("/api/") else browser).get(route.url).getvalue()
                counts[route.name] = len(queries)
        transaction.set_rollback(True)
    cache.clear()
    study.refresh_from_db()
    return counts


@pytest.mark.parametrize("table", TABLES)
def test_no_query_count_grows_with_experts_or_questions(table, study, owner):
    small, large = (query_counts(table, study, owner, size) for size in (3, 7))
    assert {name: (small[name], count) for name, count in large.items() if count > small[name]} == {}
