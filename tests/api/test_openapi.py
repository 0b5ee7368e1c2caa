"""The OpenAPI document is exact: schemathesis tries every operation, with valid requests and with invalid ones.

CASTALIA_API_EXAMPLES makes the run longer, and CASTALIA_API_OPERATIONS, a regular expression, narrower.
"""

import os
import re

import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from django.urls import resolve
from hypothesis import HealthCheck, Phase, assume, given, settings
from hypothesis.errors import Unsatisfiable
from schemathesis import GenerationMode

from elicitation.api.urls import urlpatterns
from elicitation.models import Round
from elicitation.workflow.accounts import create_token
from tests.routes.world import TABLES, build_world, routes_of

EXAMPLES = int(os.environ.get("CASTALIA_API_EXAMPLES", "3"))
OPERATIONS = re.compile(os.environ.get("CASTALIA_API_OPERATIONS", ""))


@pytest.fixture
def application(settings):
    """The site, on the test's own connection so that each request can be undone."""
    settings.API_RATE_LIMIT = 0
    site = get_wsgi_application()

    def undone(environ, start_response):
        with transaction.atomic():
            body = b"".join(site(environ, start_response))
            transaction.set_rollback(True)
        return [body]

    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield undone
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def template(route):
    return "/" + re.sub(r"<(?:\w+:)?(\w+)>", r"{\1}", route)


def has_empty_file(body):
    if isinstance(body, dict | list):
        return any(map(has_empty_file, body.values() if isinstance(body, dict) else body))
    return getattr(body, "data", body) == b""


def fuzz(operation, mode, parameters, token):
    @settings(max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
    @given(operation.as_strategy(generation_mode=mode, path_parameters=parameters))
    def attempt(case):
        # Unlike curl or requests, this transport writes an empty file with no blank line, so Django never sees it.
        assume(not has_empty_file(case.body))
        case.call_and_validate(headers={"Authorization": f"Bearer {token}"})

    attempt()


@pytest.mark.parametrize("table", TABLES)
def test_schemathesis_finds_no_fault(table, application, study, owner):
    world = build_world(study, owner)
    # Random ids would meet nothing but 404, so each operation gets those of its route's table.
    routes = [route for route in routes_of(table, world) if route.url.startswith("/api/")]
    matches = [resolve(route.url) for route in routes]
    if not matches:
        return
    document = schemathesis.openapi.from_wsgi("/api/v1/schema/", application)
    paths, token = document.raw_schema["paths"], create_token(user=owner, name="Fuzzing", can_write=True)
    faults = []
    for match in matches:
        for method, described in paths.get(path := template(match.route), {}).items():
            if not OPERATIONS.search(described["operationId"]):
                continue
            can_be_invalid = "requestBody" in described or any(
                each["in"] == "query" for each in described["parameters"]
            )
            modes = [GenerationMode.POSITIVE, *([GenerationMode.NEGATIVE] if can_be_invalid else [])]
            # Most changes need a draft round.
            states = (
                ["open", "draft"] if method != "get" and match.kwargs.get("round_id") == world.open.pk else ["open"]
            )
            for state in states:
                Round.objects.filter(pk=world.open.pk).update(state=state)
                for mode in modes if state == "open" else modes[:1]:
                    try:
                        fuzz(document[path][method], mode, match.kwargs, token)
                    except Unsatisfiable:
                        assert mode == GenerationMode.NEGATIVE, described["operationId"]
                    except BaseExceptionGroup as found:
                        faults.append(f"{described['operationId']}: {found.message} {getattr(found, '__notes__', '')}")
    assert not faults, "\n\n".join(faults)


def test_the_document_is_valid_and_describes_every_route(client):
    document = client.get("/api/v1/schema/").json()
    operations = [operation for path in document["paths"].values() for operation in path.values()]
    routes = {template(f"api/v1/{route.pattern}") for route in urlpatterns}

    schemathesis.openapi.from_dict(document).validate()
    assert set(document["paths"]) == routes - {"/api/v1/schema/", "/api/v1/docs/"}
    assert len({operation["operationId"] for operation in operations}) == len(operations)
    assert [operation["operationId"] for operation in operations if "summary" not in operation] == []
