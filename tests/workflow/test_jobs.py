"""Limits, giving up, and /healthz. tests/processes tries the same jobs under real faults."""

from datetime import timedelta

import pytest
from django.utils import timezone

from elicitation.jobs import deadlines, engine, mail
from elicitation.jobs.analyses import Lease, LeaseLostError, run_due_analyses
from elicitation.jobs.engine_process import EngineProcess
from elicitation.models import Analysis, Heartbeat, Message, Round
from elicitation.workflow import rounds
from elicitation.workflow.analyses import retry_analysis
from tests.support.studies import ask, seat


def broken(*arguments, **options):
    raise KeyError("an expert's words")


@pytest.fixture
def running_round(study, owner):
    seat(study, 1)
    round_ = ask(study, "R")[0].round
    rounds.open_round(round_=round_, actor=owner)
    return round_


@pytest.fixture
def analysis(running_round, owner):
    rounds.close_round(round_=running_round, actor=owner)
    return Analysis.objects.get()


@pytest.mark.parametrize(("limit", "too_little"), [("ANALYSIS_SECONDS", 0.1), ("ANALYSIS_MEGABYTES", 20)])
def test_an_analysis_is_stopped_at_a_limit_that_its_page_names(analysis, as_owner, owner, settings, limit, too_little):
    child, usual = EngineProcess(), getattr(settings, limit)
    setattr(settings, limit, too_little)
    run_due_analyses(child)
    assert f"raise CASTALIA_{limit}" in as_owner.get(analysis.get_absolute_url()).text

    setattr(settings, limit, usual)
    retry_analysis(analysis=analysis, actor=owner)
    run_due_analyses(child)
    child.stop()
    assert Analysis.objects.get().is_done


def test_a_fault_in_the_engine_is_shown_and_logged_without_its_message(analysis, monkeypatch, caplog):
    monkeypatch.setattr(engine, "analyse", broken)
    run_due_analyses()
    analysis.refresh_from_db()
    assert (analysis.state, "KeyError" in analysis.error) == ("failed", True)
    assert "in broken" in caplog.text
    assert "KeyError: " not in caplog.text


def test_a_worker_that_has_lost_its_lease_writes_nothing(analysis, settings):
    Analysis.objects.update(state="running", attempts=1, lease_until=timezone.now())
    overtaken = Lease(Analysis.objects.get())
    run_due_analyses()
    overtaken.finish(engine.Outcome(error="Late"))
    assert Analysis.objects.get().is_done
    settings.LEASE_SECONDS = 0
    with pytest.raises(LeaseLostError):
        overtaken.renew()


def test_a_scheduled_close_that_always_fails_is_given_up_in_the_audit_log(running_round, study, monkeypatch):
    monkeypatch.setattr(rounds, "request_analysis", broken)
    Round.objects.update(closes_at=timezone.now())
    for _ in range(5):
        deadlines.keep_schedule()
    events = study.audit_events.filter(action__startswith="schedule.").order_by("pk")
    assert [event.action for event in events] == ["schedule.failed", "schedule.failed", "schedule.missed"]
    assert "KeyError" in events.last().summary
    assert Round.objects.values_list("state", "closes_at").get() == ("open", None)


def test_mail_that_always_fails_is_given_up_with_its_cause(smtp, running_round, monkeypatch):
    monkeypatch.setattr(mail, "fill_in", broken)
    for _ in range(10):
        Message.objects.update(due_at=timezone.now())
        mail.send_due_mail()
    message = Message.objects.get()
    assert (message.state, message.attempts, "KeyError" in message.error) == ("failed", 7, True)


def test_health_names_the_queue_that_is_not_attended_to(client, db):
    assert client.get("/healthz", headers={"Host": "10.0.0.7"}).status_code == 200
    Heartbeat.objects.filter(job="mail").update(at=timezone.now() - timedelta(seconds=61))
    reply = client.get("/healthz")
    assert reply.status_code == 503
    assert reply.json() == {
        "status": "failing",
        "database": "ok",
        "analyses": "ok",
        "mail": "stalled",
        "schedule": "ok",
    }
    statuses = [client.get("/healthz", {"only": part}).status_code for part in ("database", "mail", "weather")]
    assert statuses == [200, 503, 400]
