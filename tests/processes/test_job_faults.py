"""Whatever befalls a worker, the broker or the mail server, each close gets one finished analysis."""

from contextlib import suppress
from datetime import timedelta

import psutil
import redis
from celery import Celery
from django.urls import reverse
from django.utils import timezone

from elicitation.models import Round
from elicitation.workflow.mail import invite
from tests.processes.scenes import Scene, engine_paused, paused
from tests.support.servers import has_ended
from tests.support.services import eventually


def test_a_worker_killed_in_an_analysis(compose):
    scene = Scene(compose).answer_once()
    with engine_paused(compose):
        scene.close()
        scene.analysis_in("running")
        compose.worker.stop()
    health = eventually(lambda: (reply := compose.health().json())["analyses"] == "stalled" and reply)
    assert health["status"] == "failing"
    assert not compose.passes_health_check("analyses")
    assert compose.passes_health_check("web")

    compose.heal()
    assert scene.assert_nothing_lost().attempts == 2


def test_the_one_machine_job_process_killed_in_an_analysis(one_machine):
    scene = Scene(one_machine).answer_once()
    with engine_paused(one_machine) as engine:
        scene.close()
        scene.analysis_in("running")
        one_machine.job_process().kill()
    eventually(lambda: has_ended(engine))
    assert scene.assert_nothing_lost().attempts == 2


def test_an_analysis_that_crashes_every_time_is_given_up_and_can_be_tried_again(one_machine):
    scene = Scene(one_machine).answer_once()

    def crash_until_given_up():
        if engine := one_machine.engine():
            with suppress(psutil.NoSuchProcess):
                engine.kill()
        return scene.study.analyses.filter(state="failed").first()

    with engine_paused(one_machine):
        scene.close()
        analysis = eventually(crash_until_given_up)
    assert "interrupted 3 times" in scene.as_facilitator("GET", analysis.get_absolute_url()).text

    scene.as_facilitator("POST", reverse("analysis-retry", args=[scene.study.pk, analysis.pk]))
    scene.assert_nothing_lost()


def test_mail_and_deadlines_do_not_wait_behind_a_long_analysis(either):
    slow, other = Scene(either).answer_once(), Scene(either).answer_once()
    with engine_paused(either):
        slow.close()
        first_lease = slow.analysis_in("running").lease_until
        invite(round_=other.round, actor=other.owner)
        eventually(lambda: other.round.messages.filter(state="sent").count() == 4)
        Round.objects.filter(pk=other.round.pk).update(closes_at=timezone.now(), includes_unfinished=True)
        other.analysis_in("waiting")
        eventually(lambda: (slow.analysis_in("running").lease_until - first_lease).total_seconds() > 4)
        eventually(either.health)  # busy for over two leases, which is not stalled
    assert slow.assert_nothing_lost().attempts == 1
    other.assert_nothing_lost()


def test_a_message_delivered_again_to_a_second_worker(compose):
    scene, later = Scene(compose).answer_once(), Scene(compose).answer_once()
    broker = redis.Redis.from_url(compose.redis.url)

    def deliver_again():
        with Celery(broker=compose.redis.url, set_as_current=False) as sender:
            sender.send_task("castalia.analyse", queue="analyses")
        eventually(lambda: broker.llen("analyses") == 0)

    with engine_paused(compose) as engine:
        scene.close()
        scene.analysis_in("running")
        # The first worker is held with an hour's lease, so that a slow machine cannot make it lose the lease.
        with paused(compose.worker):
            scene.study.analyses.update(lease_until=timezone.now() + timedelta(hours=1))
            with compose.replica("analyses"):
                deliver_again()
                later.close()
                later.assert_nothing_lost()
                assert scene.analysis_in("running").attempts == 1
        engine.resume()
        finished = scene.assert_nothing_lost()
    deliver_again()
    assert (finished.attempts, finished.finished_at) == (1, scene.assert_nothing_lost().finished_at)


def test_redis_down_at_the_close(compose):
    scene = Scene(compose).answer_once()
    compose.redis.stop()
    assert scene.close().status_code == 302
    eventually(lambda: compose.health().json()["schedule"] == "stalled")
    assert scene.study.analyses.get().state == "waiting"
    compose.heal()
    scene.assert_nothing_lost()


def test_redis_silent_at_the_close(compose):
    scene = Scene(compose).answer_once()
    with paused(compose.redis):
        assert scene.close().status_code == 302
    scene.assert_nothing_lost()


def test_redis_emptied_after_the_close(compose):
    scene, busy = Scene(compose).answer_once(), Scene(compose).answer_once()
    broker = redis.Redis.from_url(compose.redis.url)
    with engine_paused(compose), paused(compose.services["beat"]):
        busy.close()
        busy.analysis_in("running")
        scene.close()
        assert broker.llen("analyses")
        broker.flushall()
    scene.assert_nothing_lost()


def test_the_mail_server_down_and_then_refusing_one_address(either):
    scene, mailbox = Scene(either).answer_once(), either.mailbox
    outbox, unlucky = scene.round.messages, scene.experts[1]
    mailbox.stop()
    try:
        invite(round_=scene.round, actor=scene.owner)
        eventually(lambda: outbox.filter(state="waiting", error__contains="ConnectionRefused").count() == 4)
    finally:
        mailbox.start()
    mailbox.messages.clear()
    mailbox.refused.add(unlucky.email)
    outbox.update(due_at=timezone.now())  # a minute passes
    eventually(lambda: not outbox.filter(state="waiting").exists())
    mailbox.refused.clear()

    assert [len(mailbox.to(expert.email)) for expert in scene.experts] == [1, 0, 1, 1]
    assert scene.experts[0].link in mailbox.to(scene.experts[0].email)[0].get_content()
    assert outbox.get(state="failed").expert == unlucky
    assert "No such mailbox" in scene.as_facilitator("GET", reverse("outbox", args=[scene.study.pk])).text
    scene.close()
    scene.assert_nothing_lost()
