"""A survey that was asked on two scales is imported once for each, into one round."""

from django.utils import timezone

from elicitation.models import Answer
from elicitation.workflow.imports.scales import scale_choices
from elicitation.workflow.panel import leave
from tests.support.importing import preview_round, stored_answers

AGREEMENT = "Agreement, five terms"
MIXED = (
    "Email,Which stakeholder group are you in?,Pain,Pain comment,Useful,Useful comment\n"
    "a@example.org,Patient,8,It wakes me,Agree,In clinic\n"
    "b@example.org,Nurse,9,,Disagree,\n"
    "c@example.org,Nurse,,,Strongly agree,\n"
)


def test_a_second_scale_joins_the_round_that_the_first_made(as_owner, study):
    first = preview_round(as_owner, study, MIXED)
    assert 'another scale, and are left out: "Useful"' in first.text
    first.confirm()
    second = preview_round(as_owner, study, MIXED, scale=AGREEMENT)
    assert "These questions will join it" in second.text
    second.confirm()

    round_ = study.rounds.get()
    assert round_.is_closed
    assert stored_answers(round_) == {
        "a@example.org": {"Pain": "8", "Useful": "Agree"},
        "b@example.org": {"Pain": "9", "Useful": "Disagree"},
        "c@example.org": {"Useful": "Strongly agree"},
    }
    assert dict(Answer.objects.exclude(rationale="").values_list("question__text", "rationale")) == {
        "Pain": "It wakes me",
        "Useful": "In clinic",
    }
    assert study.experts.get(email="a@example.org").group == "Patient"
    assert len(study.analyses.get(is_superseded=False).input.rounds[0].questions) == 2
    assert "already imported" in preview_round(as_owner, study, MIXED, scale=AGREEMENT).text
    assert "already imported" in preview_round(as_owner, study, MIXED).text


def test_a_round_whose_feedback_is_out_takes_no_second_scale(as_owner, study):
    preview_round(as_owner, study, MIXED).confirm()
    study.rounds.update(feedback_released_at=timezone.now())

    page = preview_round(as_owner, study, MIXED, scale=AGREEMENT)
    assert not page.can_confirm
    assert "can gain no more answers" in page.text


def test_the_preview_says_who_would_drop_out_of_a_round_that_closes_again(as_owner, owner, study):
    preview_round(as_owner, study, MIXED).confirm()
    leave(expert=study.experts.get(email="a@example.org"), actor=owner)

    assert "leaves out 1 expert who left" in preview_round(as_owner, study, MIXED, scale=AGREEMENT).text


def test_the_same_columns_are_not_imported_again_on_another_range(as_owner, study):
    preview_round(as_owner, study, MIXED).confirm()

    page = preview_round(as_owner, study, MIXED, scale="numbers", range="0 to 10")
    assert not page.can_confirm
    assert "not answered on this scale" in page.text


def test_a_script_can_name_a_scale_as_the_command_does(study):
    assert scale_choices(study, "agreement5") == {"scale": AGREEMENT}
