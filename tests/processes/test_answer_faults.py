"""Whatever befalls the web process or the database, and whoever acts at once, no acknowledged answer is lost."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

from django.db import connection, transaction
from django.urls import reverse

from elicitation.workflow.answers import Content, save_answer
from elicitation.workflow.members import add_member
from elicitation.workflow.risk_models import create_risk_model
from tests.processes.scenes import Scene, engine_paused, together
from tests.support.services import eventually


def test_the_web_process_killed_while_experts_save(scene):
    with scene.experts_saving() as crowd:
        scene.installation.web.stop()
        eventually(lambda: crowd.failures)
        scene.installation.heal()
        crowd.make_progress()
    scene.close()
    scene.assert_nothing_lost()


def test_postgresql_crashes_while_experts_save_and_an_analysis_runs(compose):
    scene, closed = Scene(compose), Scene(compose).answer_once()
    with engine_paused(compose) as engine, scene.experts_saving() as crowd:
        closed.close()
        closed.analysis_in("running")
        compose.storage.stop()
        engine.resume()
        eventually(lambda: crowd.failures)
        assert (compose.health().status_code, compose.health().json()["database"]) == (503, "unreachable")
        compose.heal()
        crowd.make_progress()
    scene.close()
    scene.assert_nothing_lost()
    closed.assert_nothing_lost()


def test_the_disk_fills_while_experts_save_and_an_analysis_runs(either):
    scene, closed = Scene(either), Scene(either).answer_once()
    with engine_paused(either) as engine, scene.experts_saving() as crowd:
        closed.close()
        closed.analysis_in("running")
        earlier = len(either.worker.log)
        with either.disk_full():
            eventually(lambda: crowd.failures)
            engine.resume()
            eventually(lambda: "A result could not be stored" in either.worker.log[earlier:])
            assert scene.close().status_code == 500
            eventually(lambda: either.health().status_code == 503)
        either.heal()
        crowd.make_progress()
    assert not crowd.refused
    scene.close()
    scene.assert_nothing_lost()
    assert closed.assert_nothing_lost().attempts == 1


def test_facilitators_close_at_once_while_experts_save(scene):
    with scene.experts_saving() as crowd:
        replies = together(*[scene.close] * 4)
        eventually(lambda: len(crowd.refused) == len(scene.experts))
    assert [reply.status_code for reply in replies] == [302] * 4
    assert all("This round has closed" in message for message in crowd.refused)
    assert not crowd.failures
    scene.assert_nothing_lost()


def test_a_save_under_way_holds_up_the_close_but_no_other_save(compose):
    scene = Scene(compose).answer_once()
    (slow, quick, late, _), question = scene.experts, scene.questions[1]

    def waiting():
        with connection.cursor() as cursor:
            cursor.execute("SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND NOT granted")
            return cursor.fetchone()[0]

    with ThreadPoolExecutor() as pool:
        with transaction.atomic():
            save_answer(expert=slow, question=question, content=Content(7), revision=0)
            assert scene.save(quick, question, 8).status_code == 200
            pool.submit(scene.close)
            eventually(lambda: waiting() == 1)
            too_late = pool.submit(scene.save, late, question, 9)
            eventually(lambda: waiting() == 2)
        assert too_late.result().json()["state"] == "refused"
    scene.acknowledged[slow, question] = (1, 7)
    scene.assert_nothing_lost()


def test_neither_a_second_tab_nor_a_late_retry_overwrites_a_newer_answer(scene):
    expert = scene.experts[0]
    for question in scene.questions:
        for revision, values in enumerate([(1, 2, 3, 4), (5, 6, 7, 8)]):
            tabs = together(*(partial(scene.save, expert, question, value, revision=revision) for value in values))
            assert sorted(reply.json()["state"] for reply in tabs) == ["conflict"] * 3 + ["saved"]
        for late in (1, 2, 3, 4):
            assert scene.save(expert, question, late, revision=0).json()["state"] == "conflict"
    scene.close()
    scene.assert_nothing_lost()


def test_a_save_sent_several_times_at_once_is_stored_once(scene):
    for expert in scene.experts:
        replies = together(*[partial(scene.save, expert, scene.questions[0], 5, revision=0)] * 4)
        assert [reply.json()["fields"]["revision"] for reply in replies] == ["1"] * 4
    scene.close()
    scene.assert_nothing_lost()


def test_a_page_left_open_until_its_cookies_and_csrf_token_have_expired(scene):
    (with_script, without_script, *_), question = scene.experts, scene.questions[0]
    stale = {"sessionid": "expired" * 4, "csrftoken": "x" * 32}
    assert scene.save(with_script, question, 3, cookies=stale).status_code == 200

    form = {"csrfmiddlewaretoken": "y" * 64, f"q{question.pk}-value": 6, f"q{question.pk}-revision": 0}
    page = reverse("expert-questions", args=[without_script.token, scene.round.pk])
    assert scene.request("POST", page, data=form, headers={"Origin": "null"}).status_code == 302
    scene.acknowledged[without_script, question] = (1, 6)
    scene.close()
    scene.assert_nothing_lost()


def test_two_facilitators_edit_one_tree_at_once(scene):
    def tree(probability):
        event = {"key": "E", "binding": {"source": "point", "value": probability}}
        return {"gates": [{"key": "G", "kind": "or", "inputs": ["E"]}], "events": [event]}

    model = create_risk_model(study=scene.study, actor=scene.owner, kind="fault_tree", name="T", definition=tree(0.5))
    colleague = add_member(study=scene.study, actor=scene.owner, email="colleague@example.org", role="facilitator").user
    editors = {0.1: scene.bearer(scene.owner), 0.2: scene.bearer(colleague)}

    def edit(probability, revision):
        body = tree(probability) | {"kind": model.kind, "key": model.key, "name": "T", "revision": revision}
        path = reverse("api-model", args=[scene.study.pk, model.key])
        return scene.request("PUT", path, json=body, headers=editors[probability]), probability

    for revision in range(1, 6):
        edits = together(*(partial(edit, probability, revision) for probability in editors))
        (kept, probability), (refused, _) = sorted(edits, key=lambda each: each[0].status_code)
        assert (kept.status_code, refused.status_code) == (200, 409)
        assert "has changed since you opened it" in refused.text
        model.refresh_from_db()
        assert (model.revision, model.definition["events"][0]["binding"]["value"]) == (revision + 1, probability)
