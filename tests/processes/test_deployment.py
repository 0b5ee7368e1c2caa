"""The services of docker-compose.yml, run as processes against PostgreSQL and Redis."""

import json
from contextlib import contextmanager

import pytest
import redis
import requests
from django.db import connection
from django.urls import reverse
from lxml import html

from elicitation.models import Answer, User
from elicitation.site.queues import QUEUES
from elicitation.workflow.imports.answers import describing
from elicitation.workflow.studies import create_study
from riskengine import analyse
from tests.processes.installations import compose_file, image_instructions, run, succeed
from tests.processes.scenes import Scene, paused
from tests.processes.tls_proxy import tls_proxy
from tests.support.importing import preview_round
from tests.support.people import signed_in
from tests.support.servers import Process, is_listening, lasting_port, program
from tests.support.services import eventually

NEEDED = dict.fromkeys(["CASTALIA_BASE_URL", "CASTALIA_SECRET_KEY", "POSTGRES_PASSWORD"], "given")


@pytest.mark.parametrize("name", NEEDED)
def test_compose_has_no_default_address_or_secret(name):
    with pytest.raises(KeyError, match=name):
        compose_file(NEEDED | {name: ""})


def test_what_only_docker_could_run_is_declared():
    services = compose_file(NEEDED)["services"]
    assert {name: each["ports"] for name, each in services.items() if "ports" in each} == {
        "web": ["127.0.0.1:8000:8000"]
    }
    assert [name for name, each in services.items() if "volumes" in each] == ["db"]
    assert [name for name, each in services.items() if "migrate" in each["command"]] == ["migrate"]
    for name in ("web", "beat", *QUEUES):
        assert services[name]["depends_on"]["migrate"] == {"condition": "service_completed_successfully"}
        assert (services[name]["read_only"], services[name]["restart"]) == (True, "unless-stopped")
    assert int(image_instructions()["USER"]) > 0
    assert json.loads(image_instructions()["CMD"]) == services["web"]["command"]


def test_every_service_passes_its_health_check(compose):
    assert set(compose.services) == set(compose.described) - {"migrate"}
    for name in compose.services:
        eventually(lambda name=name: compose.passes_health_check(name))


def test_the_deployment_check_is_clean(compose):
    report = succeed(["django-admin", "check", "--deploy", "--fail-level", "DEBUG"], compose.env, cwd=compose.home)
    assert report.strip() == "System check identified no issues (0 silenced)."


@pytest.mark.parametrize("name", ["migrate", "web", "analyses"])
def test_no_service_starts_with_a_missing_or_unsafe_setting(compose, name):
    service = compose.replica(name, port=lasting_port())
    done = run(service.command, compose.env | {"CASTALIA_SECRET_KEY": "", "CASTALIA_DEBUG": "true"}, timeout=120)
    assert done.returncode != 0
    assert [line.split()[0] for line in done.stderr.splitlines()] == [
        "Castalia",
        "CASTALIA_DEBUG",
        "CASTALIA_SECRET_KEY",
    ]


def test_one_ordinary_celery_worker_analyses_a_close_as_the_engine_does_offline(compose):
    scene = Scene(compose).answer_once()
    alone = [program("celery"), "--app", "elicitation.site.celery", "worker", "--beat", "--concurrency", "1"]
    with paused(compose.worker), paused(compose.services["beat"]):
        scene.close()
        redis.Redis.from_url(compose.redis.url).flushall()  # so that it takes its own beat to find the work
        with Process(alone, env=compose.env, cwd=compose.home):
            analysis = scene.assert_nothing_lost()
    assert analysis.result_json == analyse(analysis.input).model_dump_json()
    assert analysis.result.questions[0].spread.summary.median == 2.5  # of 1, 2, 3 and 4


def test_celery_carries_out_a_large_import(compose, monkeypatch):
    monkeypatch.setattr(describing, "MOST_ANSWERS_AT_ONCE", 0)  # here, where the upload is confirmed
    owner = User.objects.create_user("importer@example.org")
    study = create_study(actor=owner, title="Imported")
    preview_round(signed_in(owner), study, "Name,Pain\nA1,7\nB2,8\n").confirm()
    eventually(lambda: study.uploads.filter(state="done").exists())
    assert sorted(Answer.objects.filter(question__round__study=study).values_list("value", flat=True)) == [7, 8]
    eventually(lambda: study.analyses.filter(state="done").exists())


def test_a_second_web_process_shares_all_state_and_none_writes_a_file(compose):
    scene, port = Scene(compose).answer_once(), lasting_port()
    there = {"address": f"http://127.0.0.1:{port}"}
    with compose.replica("web", port=port) as second:
        second.wait_until(lambda: is_listening(port))
        assert scene.save(scene.experts[0], scene.questions[0], 9, **there).json()["fields"]["revision"] == "2"
        scene.close(**there)
        page = scene.assert_nothing_lost().get_absolute_url()
        figure = html.fromstring(scene.as_facilitator("GET", page).text).xpath("//main//img/@src")[0]
        assert scene.as_facilitator("GET", figure, **there).status_code == 200
    assert list(compose.home.rglob("*")) == []


def test_the_first_account_signs_in_through_a_tls_proxy(compose, tmp_path):
    account = {"username": "first@example.org", "password": "a long enough password"}
    create = ["django-admin", "createsuperuser", "--no-input", "--email", account["username"]]
    succeed(create, compose.env | {"DJANGO_SUPERUSER_PASSWORD": account["password"]}, cwd=compose.home)
    with tls_proxy(compose.proxy_port, compose.port, tmp_path) as certificate, requests.Session() as browser:
        browser.trust_env, browser.verify = False, certificate
        form = browser.get(f"{compose.address}/")
        assert form.url == f"{compose.base_url}/sign-in/?next=/"
        assert "max-age=31536000" in form.headers["Strict-Transport-Security"]
        sent = account | {"csrfmiddlewaretoken": browser.cookies["csrftoken"]}
        assert browser.post(form.url, sent, headers={"Origin": "https://elsewhere.example"}).status_code == 403
        assert browser.post(form.url, sent, headers={"Origin": compose.base_url}).url == f"{compose.base_url}/"
        assert {each.name: each.secure for each in browser.cookies} == {"csrftoken": True, "sessionid": True}
        assert browser.get(f"{compose.base_url}/static/css/base.css").status_code == 200
        assert browser.get(form.url, headers={"Host": "elsewhere.example"}).status_code == 400


@contextmanager
def answers_refused(text):
    """Makes the database fail on one rationale. PostgreSQL's error quotes the row."""
    if connection.vendor == "postgresql":
        add = f"ALTER TABLE elicitation_answer ADD CONSTRAINT faulty CHECK (length(rationale) <> {len(text)})"
        remove = "ALTER TABLE elicitation_answer DROP CONSTRAINT faulty"
    else:
        add = f"CREATE TRIGGER faulty BEFORE INSERT ON elicitation_answer BEGIN SELECT RAISE(ABORT, '{text}'); END"
        remove = "DROP TRIGGER faulty"
    connection.cursor().execute(add)
    try:
        yield
    finally:
        connection.cursor().execute(remove)


def test_logs_hold_no_links_tokens_or_answers(scene):
    installation, expert, opinion = scene.installation, scene.experts[0], "The operator is negligent"
    bearer = scene.bearer(scene.owner)
    token, earlier = bearer["Authorization"].split()[1], len(installation.web.log)
    assert scene.save(expert, scene.questions[0], 5, rationale=f"{opinion}!").status_code == 200
    with answers_refused(opinion):
        assert scene.save(expert, scene.questions[1], 5, rationale=opinion).status_code == 500
    for path in (f"/e/{expert.token}/nothing/", f"/E/{expert.token}).", f"/api/v1/{token}/?token={token}"):
        assert scene.request("GET", path, headers=bearer).status_code == 404
    assert scene.request("GET", reverse("expert-home", args=[expert.token]), headers={"Host": "x"}).status_code == 400
    scene.request("GET", "/the-end")

    eventually(lambda: "/the-end" in installation.web.log[earlier:])
    assert "IntegrityError" in installation.web.log[earlier:]
    for secret in (expert.token, token, opinion, expert.email, installation.secret_key, installation.database_url):
        assert secret not in installation.log
