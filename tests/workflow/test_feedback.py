import pytest
from django.core.cache import cache

from elicitation.models import Answer
from elicitation.workflow.answers import Content, submit_response
from elicitation.workflow.exclusions import exclude
from elicitation.workflow.feedback import live_feedback, release_feedback, released_feedback
from elicitation.workflow.rationales import review_rationale
from elicitation.workflow.rounds import close_round, open_round, set_options
from tests.support.studies import answer, ask, finished, play, seat


@pytest.fixture
def closed(study):
    ask(study, "R")
    play(study, seat(study, 5), R=[Content(1, "Too low"), 5, 5, Content(8, "Secret"), Content(9, "I, the chair, say")])
    return study.rounds.get()


def shown(study):
    return {side: sorted(texts.values()) for side, texts in released_feedback(study)["R"].rationales.items()}


def test_experts_see_nothing_before_the_release(study, closed):
    assert released_feedback(study) == {}


def test_rationales_come_from_both_sides_as_the_facilitator_left_them(study, closed, owner):
    review_rationale(answer=Answer.objects.get(rationale="Secret"), actor=owner, hidden=True)
    review_rationale(answer=Answer.objects.get(rationale__startswith="I,"), actor=owner, hidden=False, text="I say")
    release_feedback(round_=closed, actor=owner)
    assert shown(study) == {"Above the median": ["I say"], "Below the median": ["Too low"]}

    review_rationale(answer=Answer.objects.get(rationale="Too low"), actor=owner, hidden=True)
    assert shown(study) == {"Above the median": ["I say"]}


def test_released_figures_stay_as_experts_saw_them(study, closed, owner):
    release_feedback(round_=closed, actor=owner)
    exclude(round_=closed, actor=owner, pseudonym=study.experts.first().pseudonym, reason="Duplicate.")

    assert finished(study).result.questions[0].n == 4
    assert released_feedback(study)["R"].result.n == 5


def test_live_feedback_needs_ones_own_answer_and_enough_others(study, owner):
    reader, *others = seat(study, 4)
    (question,) = ask(study, "R")
    round_ = question.round
    set_options(round_=round_, actor=owner, is_real_time=True, others_before_feedback=2)
    open_round(round_=round_, actor=owner)

    def seen(own):
        cache.clear()
        return live_feedback(round_, [(question, own)]).get("R")

    first = answer(others[0], "R", 7)
    answer(others[1], "R", 8)
    assert seen(first) is None
    answer(others[2], "R", 9)
    assert seen(None) is None
    assert seen(answer(reader, "R", "cannot_judge")) is None
    assert seen(answer(reader, "R", 1)).result.spread.summary.median == 7.5

    answer(reader, "R", 6)
    submit_response(expert=reader, round_=round_)
    close_round(round_=round_, actor=owner)
    (frozen,) = finished(study).input.rounds
    assert (frozen.first_answers, frozen.answers) == ({"R": [1]}, {"R": [6]})
