import re

import pytest
from django.urls import reverse

from elicitation.models import Answer
from elicitation.workflow.panel import Invitee, add_experts
from elicitation.workflow.questionnaire import Format
from elicitation.workflow.rounds import close_round, open_round, set_options
from tests.support.studies import answer, ask, seat


def sheet(expert):
    return reverse("expert-questions", args=[expert.token, expert.study.rounds.last().pk])


@pytest.fixture
def expert(study):
    return seat(study, 1)[0]


def test_opening_a_link_changes_nothing_and_keeps_it_out_of_referrers(study, owner, client):
    (invited,) = add_experts(study=study, actor=owner, invitees=[Invitee("A")])
    page = client.get(invited.link)

    invited.refresh_from_db()
    assert invited.consented_at is None
    assert study.consent_text.replace("'", "&#x27;") in page.text
    assert page["Referrer-Policy"] == "no-referrer"
    assert "default-src 'self'" in page["Content-Security-Policy"]


def test_a_random_order_differs_between_experts_and_is_stable_on_return(study, owner, client):
    first, second = seat(study, 2)
    round_ = ask(study, *(f"K{n}" for n in range(20)))[0].round
    set_options(round_=round_, actor=owner, shuffles_questions=True)
    open_round(round_=round_, actor=owner)
    once, again, other = (
        re.findall(r"Question (K\d+)", client.get(sheet(each)).text) for each in (first, first, second)
    )

    assert once == again != other
    assert sorted(once) == sorted(other)


def test_a_form_sent_after_the_close_is_refused_with_its_text_still_shown(study, expert, owner, client):
    (question,) = ask(study, "R")
    open_round(round_=question.round, actor=owner)
    close_round(round_=question.round, actor=owner)
    page = client.post(sheet(expert), {f"q{question.pk}-value": "5", f"q{question.pk}-rationale": "A long thought"})

    assert "This round has closed" in page.text
    assert ">A long thought</textarea>" in page.text
    assert not Answer.objects.exists()


def test_an_unfinished_ranking_is_kept_but_does_not_count(study, expert, owner, client):
    (question,) = ask(study, "K", question_format=Format("ranking", {"options": ["A", "B", "C"]}))
    open_round(round_=question.round, actor=owner)
    page = client.post(sheet(expert), {f"q{question.pk}-rank1": "1"}, follow=True)

    assert list(Answer.objects.values_list("value", "entry")) == [(None, {"rank1": "1"})]
    assert "counts once every option has a rank" in page.text


def test_an_old_form_does_not_overwrite_an_answer_from_another_device(study, expert, owner, client):
    (question,) = ask(study, "R")
    open_round(round_=question.round, actor=owner)
    answer(expert, "R", 9)
    page = client.post(sheet(expert), {f"q{question.pk}-value": "1", f"q{question.pk}-revision": "0"})

    assert "Stored now: 9." in page.text
    assert Answer.objects.get().value == 9
