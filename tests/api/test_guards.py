"""Tokens, privacy, bad input and the rate limit."""

import json
import subprocess
import sys
from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from elicitation.api import rate_limit
from elicitation.workflow.accounts import create_token
from elicitation.workflow.studies import create_study, update_study
from tests.routes.world import TABLES, build_world, routes_of
from tests.support.people import with_token
from tests.support.servers import MissingProgramError, Redis, lasting_port
from tests.support.studies import ask, play, seat


def code(response):
    assert set(response.json()["error"]) == {"code", "message", "faults"}
    return response.status_code, response.json()["error"]["code"]


def test_only_a_live_token_is_let_in(owner, as_owner):
    expired = create_token(user=owner, name="Old", expires_at=timezone.now() - timedelta(seconds=1))
    for header in (f"Bearer {expired}", "Bearer", "Bearer é", "Basic b3duZXI6eA==", ""):
        # The browser's session must not count either, or another site could act through it.
        response = as_owner.get("/api/v1/studies/", headers={"Authorization": header})
        assert (code(response), response["WWW-Authenticate"]) == ((401, "unauthenticated"), "Bearer")


@pytest.mark.parametrize("table", TABLES)
def test_a_token_that_can_only_read_changes_nothing_and_gets_no_link(table, study, owner):
    world, reader = build_world(study, owner), with_token(owner, can_write=False)
    for route in routes_of(table, world):
        if route.url.startswith("/api/v1/studies/"):
            statuses = {reader.generic(method, route.url).status_code for method in ("POST", "PUT", "PATCH", "DELETE")}
            assert statuses <= {403, 405}, route.name
            assert world.experts[0].token.encode() not in reader.get(route.url).getvalue(), route.name


def test_one_studys_ids_open_nothing_in_another(script, owner):
    other = create_study(actor=owner, title="Other")
    (expert,) = seat(other, 1)
    for address in (f"rounds/{other.rounds.get().pk}/", f"experts/{expert.pk}/", f"scales/{other.scales.first().pk}/"):
        script("get", address, status=404)


def test_a_blind_study_keeps_names_and_pseudonyms_apart(script, first, study, owner, smtp):
    update_study(study=study, actor=owner, is_blind=True)
    experts = seat(study, 3)
    ask(study, "R")
    play(study, experts, R=[1, 2, 3])
    named = json.dumps([script.items(address) for address in ("experts/", "mail/", f"{first}responses/")])

    assert all(each.name in named and each.pseudonym not in named and each.token not in named for each in experts)
    assert {each["profile"] for each in script.items("experts/")} == {None}
    assert {each["answered"] for each in script.items(f"{first}responses/")} == {None}
    assert [each["expert_id"] for each in script.items("scores/")] == [None] * 3
    script("patch", f"experts/{experts[0].pk}/", {"profile": {}}, status=409)
    script("post", f"{first}responses/{experts[0].pk}/", {"answers": {"R": {"value": 1}}}, status=403)


def test_an_analysts_audit_log_points_at_no_expert(script, script_of, study, analyst):
    (expert,) = seat(study, 1)
    assert script.items("audit/?action=expert.")[0]["expert_id"] == expert.pk
    assert script_of(analyst).items("audit/?action=expert.")[0]["expert_id"] is None


@pytest.mark.parametrize(
    ("body", "status", "message"),
    [
        (b"{", 400, "not valid JSON"),
        (b"\xff\xfe\xfd", 400, "not valid JSON"),
        (b"[]", 400, "should be an object"),
        (b"[" * 100_000, 400, "nested too deeply"),
        (b'{"minutes": NaN}', 400, "NaN is not a number"),
        (b'{"minutes": 1e999}', 400, "too large"),
        (b'{"minutes": 1%s}' % (b"0" * 5000), 400, "too large"),
        (b'{"minutes": 99999999999999999999}', 400, "minutes: "),
        (b'{"minutes": "5"}', 400, "minutes: "),
        (b'{"title": null}', 400, "title: "),
        (b'{"titel": "A"}', 400, "titel: "),
        (rb'{"title": "\ud800"}', 400, "not valid JSON"),
        (rb'{"title": "a\u0000"}', 409, "title: Text cannot contain the NUL character."),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_bad_body_is_refused_with_its_cause(script, body, status, message):
    assert message in script.refusal("patch", "", body, status=status)


@pytest.mark.parametrize(
    ("method", "address", "expected"),
    [
        ("get", "nowhere/", (404, "not_found")),
        ("get", f"rounds/{10**30}/", (404, "not_found")),
        ("get", "models/a%00b/", (404, "not_found")),
        ("post", "analyses", (404, "not_found")),
        ("get", "experts/?search=%00", (409, "refused")),
        ("get", "experts/?serach=a", (400, "invalid")),
        ("get", f"experts/?offset={10**30}", (400, "invalid")),
        ("get", "audit/?since=2026", (400, "invalid")),
        ("get", "audit/?since=2026-13-01T00:00:00Z", (400, "invalid")),
        ("delete", "results/", (405, "method_not_allowed")),
    ],
)
def test_every_error_has_the_one_shape(script, api, method, address, expected):
    assert code(getattr(api, method)(script.root + address, headers={"Accept": "text/html"})) == expected


def test_a_body_of_the_wrong_type_or_size_is_refused(api, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 1000
    assert code(api.post("/api/v1/studies/", {"title": "A form"})) == (415, "unsupported_media_type")
    assert code(api.post("/api/v1/studies/", {"title": "x" * 2000}, "application/json")) == (413, "too_large")


def test_a_crash_has_the_same_shape(script, api, study):
    study.method = {"pooling": "damaged"}
    study.save()
    api.raise_request_exception = False
    assert code(api.get(f"{script.root}method/")) == (500, "server_error")


@pytest.fixture(params=["file", "redis"])
def broker_url(request):
    if request.param == "file":
        yield ""
        return
    try:
        server = Redis()
    except MissingProgramError as error:
        pytest.skip(str(error))
    with server:
        yield server.url


def limit_to(settings, requests):
    settings.API_RATE_LIMIT = requests


def test_processes_share_a_tokens_limit(broker_url, api, owner, settings):
    settings.CELERY_BROKER_URL = broker_url
    limit_to(settings, 3)
    count = f"count_request({owner.api_tokens.get().digest!r}, {broker_url!r})"
    program = f"import django; django.setup(); from elicitation.api.rate_limit import count_request; {count}; {count}"
    elsewhere = f"import os; os.environ['DJANGO_SETTINGS_MODULE'] = 'elicitation.site.settings'; {program}"
    subprocess.run([sys.executable, "-c", elsewhere], check=True)
    allowed, refused = api.get("/api/v1/studies/"), api.get("/api/v1/studies/")

    assert allowed.status_code == 200
    assert code(refused) == (429, "rate_limited")
    assert 1 <= int(refused["Retry-After"]) <= 60
    assert with_token(owner).get("/api/v1/studies/").status_code == 200
    assert Client().get("/api/v1/docs/").status_code == 200


def test_the_limit_lifts_after_the_wait(api, settings, monkeypatch):
    limit_to(settings, 1)
    api.get("/api/v1/studies/")
    later = rate_limit.time.time() + int(api.get("/api/v1/studies/")["Retry-After"])
    monkeypatch.setattr(rate_limit.time, "time", lambda: later)
    assert api.get("/api/v1/studies/").status_code == 200


def test_the_api_answers_while_redis_is_down(api, settings):
    settings.CELERY_BROKER_URL = f"redis://127.0.0.1:{lasting_port()}/0"
    assert api.get("/api/v1/studies/").status_code == 200


@pytest.mark.parametrize(("name", "status"), [("", 400), (" ", 409)])
def test_blank_text_matches_the_document_and_is_refused_as_breaking_a_rule(study, owner, name, status):
    body = {"kind": "frequencies", "key": "rates", "name": "Rates", "mechanisms": [name]}
    reply = with_token(owner).post(f"/api/v1/studies/{study.pk}/models/", body, content_type="application/json")
    assert reply.status_code == status
