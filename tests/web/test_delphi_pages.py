"""What a facilitator and an expert read on the way through a consensus study."""

import pytest
from django.urls import reverse
from django.utils import timezone

from elicitation.jobs.deadlines import keep_schedule
from elicitation.reports.catalogue import find_exhibit
from elicitation.reports.drawing import render
from elicitation.web import phrases
from elicitation.workflow.answers import Content
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.exclusions import exclude
from elicitation.workflow.feedback import release_feedback, released_feedback
from elicitation.workflow.next_round import start_next_round
from elicitation.workflow.panel import Invitee, add_experts
from elicitation.workflow.pasting import read_questions
from elicitation.workflow.questionnaire import Format
from elicitation.workflow.rounds import open_round
from elicitation.workflow.studies import update_study
from tests.support.studies import RATING, analysed, ask, play, seat


@pytest.fixture
def comet(study):
    study.method |= {"consensus": {"rule": "comet"}}
    study.save()
    return study


def rows(analysis, name):
    return [list(row) for row in find_exhibit(analysis, name).rows()]


def test_each_group_gets_its_own_verdict_and_differences_come_first(comet, as_owner):
    experts = seat(comet, 4, group="Patients") + seat(comet, 3, group="Surgeons")
    ask(comet, "A", "B")
    analysis = play(comet, experts, A=[8] * 7, B=[9, 8, 7, 5, 2, 3, 1])

    # By hand: 3 of 4 patients rate B 7 to 9 and none 1 to 3; every surgeon rates it 1 to 3.
    assert rows(analysis, "consensus-by-group") == [
        ["Question B", "Patients", "consensus in", 4, "75% rate 7–9, 0% rate 1–3", "groups differ"],
        ["Question B", "Surgeons", "consensus out", 3, "0% rate 7–9, 100% rate 1–3", "groups differ"],
        ["Question A", "Patients", "consensus in", 4, "100% rate 7–9, 0% rate 1–3", ""],
        ["Question A", "Surgeons", "consensus in", 3, "100% rate 7–9, 0% rate 1–3", ""],
    ]
    page = as_owner.get(analysis.get_absolute_url()).text
    assert "<dt>Consensus in</dt><dd>1</dd></div><div><dt>No consensus</dt><dd>1</dd>" in page


def test_a_withheld_group_has_no_verdict_and_experts_get_none(comet, owner):
    experts = seat(comet, 4, group="Patients") + seat(comet, 3, group="Surgeons") + seat(comet, 1, group="Funders")
    (question,) = ask(comet, "A")
    analysis = play(comet, experts, A=[8] * 8)
    release_feedback(round_=question.round, actor=owner)

    assert list(analysis.result.questions[0].group_verdicts) == ["Patients"]
    assert not released_feedback(comet)["A"].result.group_verdicts


def test_an_exclusion_from_a_question_since_asked_again_says_that_it_changes_nothing(study, owner):
    experts = seat(study, 3)
    (question,) = ask(study, "A")
    play(study, experts, A=[8, 8, 1])
    exclude(round_=question.round, actor=owner, pseudonym=experts[2].pseudonym, reason="Slip", key="A")
    assert ["Question A", "n", 2, 3] in rows(analysed(study), "exclusions-effect")
    start_next_round(study=study, actor=owner)
    analysis = play(study, experts, A=[8, 8, 8])

    assert find_exhibit(analysis, "exclusions-effect") is None
    assert "No question's latest result rests on" in find_exhibit(analysis, "exclusions").note


def test_a_later_round_says_what_to_judge_and_explains_its_feedback(study, owner, client, monkeypatch):
    study.purpose = "Rate how much each outcome matters."
    study.save()
    experts = seat(study, 3)
    (question,) = ask(study, "A")
    play(study, experts, A=["cannot_judge", Content(9, "It hurts"), 5])
    release_feedback(round_=question.round, actor=owner)
    start_next_round(study=study, actor=owner)
    open_round(round_=study.rounds.last(), actor=owner)
    monkeypatch.setattr(phrases, "gettext", str.upper)
    page = client.get(experts[0].link, follow=True).text

    assert study.purpose in page
    assert "The median is the middle answer." in page
    assert "ABOVE THE MEDIAN" in page
    assert "<strong>CANNOT JUDGE</strong>" in page


def test_an_option_keeps_its_wording_inside_a_translated_phrase(monkeypatch):
    monkeypatch.setattr(phrases, "gettext", {"Put “%(option)s” first": "« %(option)s » en tête"}.get)

    assert phrases.translated("Put “50% off” first") == "« 50% off » en tête"
    assert phrases.translated("Very high") == "Very high"


@pytest.mark.parametrize(
    ("pasted", "texts"),
    [
        ("1. Pain\n2. Sleep\n", ["Pain", "Sleep"]),
        ("9)\tPain\r\n\r\n10)\tSleep", ["Pain", "Sleep"]),
        ("•\tPain\n•\tSleep", ["Pain", "Sleep"]),
        ("1. Pain\nSleep", ["1. Pain", "Sleep"]),
        ("3. Pain\n7. Sleep", ["3. Pain", "7. Sleep"]),
        ("1.5 mg a day\n2.5 mg a day", ["1.5 mg a day", "2.5 mg a day"]),
    ],
)
def test_only_a_whole_list_loses_its_marks(pasted, texts):
    assert [each.text for each in read_questions(pasted, RATING)] == texts


def test_a_bad_format_is_not_blamed_on_the_pasted_questions(study, as_owner):
    address = reverse("questionnaire", args=[study.pk, study.rounds.last().pk])
    fields = {"questions": "Pain", "kind": "rating", "rating-low": "5"}
    refused = as_owner.post(address, fields | {"rating-high": "5"}).text

    assert "The highest rating must be above the lowest" in refused
    assert "row 1" not in refused
    assert as_owner.post(address, fields | {"rating-high": "9"}).url == f"{address}#top"


def test_ratings_on_different_scales_are_not_ranked_together(study):
    experts = seat(study, 2)
    ask(study, "A", "B")
    ask(study, "C", question_format=Format("rating", {"low": 0, "high": 100}))
    analysis = play(study, experts, A=[2, 4], B=[9, 9], C=[10, 30])

    assert [row[:3] for row in rows(analysis, "ratings")] == [["Question B", 2, 9], ["Question A", 2, 3]]
    assert [row[:3] for row in rows(analysis, "ratings-2")] == [["Question C", 2, 20]]
    assert b"Question C" in render(find_exhibit(analysis, "ratings-2-figure"))


@pytest.mark.parametrize(("sends_mail", "cause"), [(False, "no mail server"), (True, "no address")])
def test_a_study_that_has_begun_is_not_blinded_into_a_dead_end(study, owner, settings, sends_mail, cause):
    settings.SENDS_MAIL = sends_mail
    add_experts(study=study, actor=owner, invitees=[Invitee("No address")])
    open_round(round_=ask(study, "A")[0].round, actor=owner)

    with pytest.raises(WorkflowError, match=cause):
        update_study(study=study, actor=owner, is_blind=True)
    study.refresh_from_db()
    assert not study.is_blind


def test_a_missed_opening_shows_on_the_overview_until_the_round_opens(study, owner, as_owner):
    round_ = ask(study, "A")[0].round
    study.rounds.update(opens_at=timezone.now())
    keep_schedule()
    assert "The schedule could not be kept." in as_owner.get(study.get_absolute_url()).text

    seat(study, 1)
    open_round(round_=round_, actor=owner)
    assert "could not be kept" not in as_owner.get(study.get_absolute_url()).text
