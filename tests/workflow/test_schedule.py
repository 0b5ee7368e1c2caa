from datetime import UTC, datetime, timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from elicitation.jobs.deadlines import keep_schedule
from elicitation.models import Message
from elicitation.workflow.rounds import set_schedule
from elicitation.workflow.studies import update_study
from tests.support.studies import ask, seat


@pytest.fixture
def draft(study, owner):
    update_study(study=study, actor=owner, time_zone="Europe/London")
    seat(study, 1)
    return ask(study, "R")[0].round


@pytest.fixture
def sweep_on_day(draft, owner, monkeypatch):
    """The round opens on day 1, reminds on day 3 and closes on day 5."""
    start = timezone.now()
    times = {name: start + timedelta(day) for name, day in [("opens_at", 1), ("reminds_at", 3), ("closes_at", 5)]}
    set_schedule(round_=draft, actor=owner, **times)

    def sweep(day):
        monkeypatch.setattr(timezone, "now", lambda: start + timedelta(day))
        keep_schedule()
        keep_schedule()
        draft.refresh_from_db()
        return draft.state, sorted(Message.objects.values_list("kind", flat=True))

    return sweep


def test_each_step_is_taken_once_when_it_is_due(sweep_on_day, study):
    assert sweep_on_day(0) == ("draft", [])
    assert sweep_on_day(2) == ("open", ["invitation"])
    assert sweep_on_day(4) == ("open", ["invitation", "reminder"])
    assert sweep_on_day(6) == ("closed", ["invitation", "reminder"])
    assert study.analyses.count() == 1


def test_after_downtime_an_overdue_round_closes_without_a_stale_reminder(sweep_on_day):
    sweep_on_day(2)
    assert sweep_on_day(9) == ("closed", ["invitation"])


def test_a_round_whose_whole_time_passed_in_downtime_opens_and_stays_open(sweep_on_day):
    assert sweep_on_day(9) == ("open", ["invitation"])


def test_times_are_in_the_studys_zone_across_a_change_of_clocks(draft, study, as_owner):
    # British Summer Time starts at 01:00 UTC on the last Sunday of March: the 29th in 2099.
    url = reverse("round-schedule", args=[study.pk, draft.pk])
    assert "twice or not at all" in as_owner.post(url, {"closes_at": "2099-03-29T01:30"}).text

    page = as_owner.post(url, {"opens_at": "2099-03-28T09:00", "closes_at": "2099-03-29T09:00"}, follow=True).text
    draft.refresh_from_db()
    assert (draft.opens_at, draft.closes_at) == (
        datetime(2099, 3, 28, 9, tzinfo=UTC),
        datetime(2099, 3, 29, 8, tzinfo=UTC),
    )
    assert "29 Mar 2099, 09:00 BST (Europe/London)" in page
