import pytest

from elicitation.models import Answer
from elicitation.workflow.answers import (
    Content,
    NewerAnswerError,
    RoundClosedError,
    enter_paper_response,
    propose_item,
    save_answer,
    submit_response,
)
from elicitation.workflow.next_round import start_next_round
from elicitation.workflow.panel import leave
from elicitation.workflow.rounds import close_round, open_round
from riskengine import InputError
from tests.support.studies import answer, ask, finished, play, seat


@pytest.fixture
def expert(study):
    return seat(study, 1)[0]


@pytest.fixture
def question(study, owner, expert):
    (question,) = ask(study, "R")
    open_round(round_=question.round, actor=owner)
    return question


def test_a_late_retry_never_overwrites_a_newer_answer(expert, question):
    save_answer(expert=expert, question=question, content=Content(3), revision=0)
    save_answer(expert=expert, question=question, content=Content(7), revision=1)

    with pytest.raises(NewerAnswerError):
        save_answer(expert=expert, question=question, content=Content(3), revision=0)
    assert list(Answer.objects.values_list("value", "revision")) == [(7, 2)]


def test_a_save_that_was_stored_is_acknowledged_again_even_after_the_close(expert, question, owner):
    save_answer(expert=expert, question=question, content=Content(3), revision=0)
    close_round(round_=question.round, actor=owner)

    assert save_answer(expert=expert, question=question, content=Content(3), revision=0).revision == 1
    with pytest.raises(RoundClosedError):
        save_answer(expert=expert, question=question, content=Content(4), revision=1)


@pytest.mark.parametrize("value", [0, 10, 2.5, "7", True, [1]])
def test_a_value_off_the_scale_is_refused(expert, question, value):
    with pytest.raises(InputError, match="from 1 to 9"):
        answer(expert, "R", value)
    assert not Answer.objects.exists()


def test_an_edit_after_submitting_counts_at_once(study, expert, question, owner):
    answer(expert, "R", 2)
    submit_response(expert=expert, round_=question.round)
    answer(expert, "R", 8)
    close_round(round_=question.round, actor=owner)
    assert finished(study).input.rounds[0].answers == {"R": [8]}


def test_an_empty_response_cannot_be_submitted(expert, question):
    with pytest.raises(InputError, match="at least one"):
        submit_response(expert=expert, round_=question.round)


def test_one_who_has_left_cannot_answer(expert, question):
    leave(expert=expert, actor=None)
    with pytest.raises(InputError, match="left this study"):
        answer(expert, "R", 2)


def test_proposals_are_taken_only_if_the_round_asks_for_them(expert, question):
    with pytest.raises(InputError, match="does not take"):
        propose_item(expert=expert, round_=question.round, text="Sleep")


def test_a_paper_response_is_marked_and_logged(study, expert, question, owner):
    answer(expert, "R", 2)
    enter_paper_response(expert=expert, round_=question.round, actor=owner)

    assert expert.responses.get().entered_by == owner
    assert study.audit_events.get(action="response.entered").actor == owner


@pytest.mark.parametrize(("value", "was_kept"), [(4, True), (5, False)])
def test_only_the_last_rounds_value_is_recorded_as_kept(study, expert, owner, value, was_kept):
    ask(study, "R")
    play(study, [expert], R=[4])
    second = start_next_round(study=study, actor=owner)
    open_round(round_=second, actor=owner)

    content = Content(value, was_kept=True)
    assert save_answer(expert=expert, question=second.questions.get(), content=content, revision=0).was_kept == was_kept
