import pytest

from elicitation.models import Proposal, Response
from elicitation.workflow import rounds
from elicitation.workflow.answers import submit_response
from elicitation.workflow.exclusions import exclude, restore
from elicitation.workflow.feedback import release_feedback
from elicitation.workflow.next_round import Adoption, start_next_round
from elicitation.workflow.panel import leave
from elicitation.workflow.questionnaire import NewQuestion, delete_question, move_question
from elicitation.workflow.scales import save_scale
from elicitation.workflow.studies import set_method, update_study
from riskengine import InputError
from riskengine.fuzzy import Term
from riskengine.settings import Settings
from tests.support.studies import RATING, analysed, answer, ask, finished, play, seat, words


def test_a_round_names_everything_that_blocks_it(study, owner):
    with pytest.raises(InputError, match=r"no questions\. The panel has no experts"):
        rounds.open_round(round_=study.rounds.get(), actor=owner)
    assert study.rounds.get().is_draft


def test_opening_freezes_the_questions_and_their_scale(study, owner):
    (question,) = ask(study, "W", question_format=words(study))
    play(study, seat(study, 1), W=[1])
    terms = [Term("No", "N", (0, 0, 0, 1)), Term("Yes", "Y", (0, 1, 1, 1))]
    save_scale(study=study, actor=owner, scale=question.scale, name="Short", terms=terms)
    start_next_round(study=study, actor=owner)

    assert [len(each.questions.get().spec.terms) for each in study.rounds.all()] == [7, 2]
    with pytest.raises(InputError, match="frozen"):
        delete_question(question=question, actor=owner)


@pytest.mark.parametrize(("include_unfinished", "expected"), [(False, [1]), (True, [1, 2])])
def test_the_close_leaves_out_the_withdrawn_and_unless_asked_the_unfinished(study, owner, include_unfinished, expected):
    done, unfinished, withdrawn, _ = seat(study, 4)
    round_ = ask(study, "R")[0].round
    rounds.open_round(round_=round_, actor=owner)
    for value, expert in enumerate([done, unfinished, withdrawn], start=1):
        answer(expert, "R", value)
    for expert in (done, withdrawn):
        submit_response(expert=expert, round_=round_)
    leave(expert=withdrawn, actor=None)
    rounds.close_round(round_=round_, actor=owner, include_unfinished=include_unfinished)

    (frozen,) = finished(study).input.rounds
    assert (sorted(frozen.answers["R"]), frozen.invited) == (expected, 4)


def test_a_round_closes_once_and_the_log_says_who_closed_it(study, owner):
    ask(study, "R")
    play(study, seat(study, 1), R=[5])

    with pytest.raises(InputError, match="not open"):
        rounds.close_round(round_=study.rounds.get(), actor=owner)
    assert study.analyses.count() == 1
    assert list(study.audit_events.filter(actor=owner).values_list("action", flat=True).reverse()) == [
        *("study.created", "question.added", "expert.added", "round.opened", "round.closed")
    ]


def test_a_pilot_never_enters_the_results(study, owner):
    experts = seat(study, 2)
    rounds.set_options(round_=ask(study, "R")[0].round, actor=owner, is_pilot=True)
    assert play(study, experts, R=[1, 1]) is None

    start_next_round(study=study, actor=owner)
    (only,) = play(study, experts, R=[9, 9]).input.rounds
    assert (only.number, only.answers) == (1, {"R": [9, 9]})


def test_a_round_can_be_reopened_until_its_feedback_is_released(study, owner):
    experts, round_ = seat(study, 2), ask(study, "R")[0].round
    mistaken = play(study, experts, R=[1, 1])
    rounds.reopen_round(round_=round_, actor=owner)
    mistaken.refresh_from_db()
    assert mistaken.is_superseded

    answer(experts[0], "R", 9)
    rounds.close_round(round_=round_, actor=owner)
    assert finished(study).result.questions[0].spread.summary.median == 5
    release_feedback(round_=round_, actor=owner)
    with pytest.raises(InputError, match="before its feedback"):
        rounds.reopen_round(round_=round_, actor=owner)


def test_the_next_round_carries_drops_rewords_and_adopts_in_one_step(study, owner):
    ask(study, "Q1", "Q2", "Q3")
    play(study, seat(study, 2), Q1=[1, 2])
    proposals = [Proposal.objects.create(response=each, text="sleep") for each in Response.objects.all()]
    adoption = Adoption(NewQuestion("Sleep", RATING), proposals)
    draft = start_next_round(study=study, actor=owner, carry={"Q1": "Question Q1", "Q2": "New"}, additions=[adoption])

    assert list(draft.questions.values_list("key", "text")) == [("Q1", "Question Q1"), ("Q2", "New"), ("Q4", "Sleep")]
    assert draft.questions.last().proposals.count() == 2
    assert "Dropped: Q3. Reworded: Q2." in study.audit_events.get(action="round.started").summary


def test_a_question_can_be_moved(study, owner):
    move_question(question=ask(study, "A", "B", "C")[2], actor=owner, step=-1)
    assert [each.key for each in study.rounds.get().questions.all()] == ["A", "C", "B"]


def test_an_exclusion_needs_a_reason_and_supersedes_the_analysis(study, owner):
    experts, round_ = seat(study, 3), ask(study, "R")[0].round
    play(study, experts, R=[1, 2, 9])
    with pytest.raises(InputError, match="reason"):
        exclude(round_=round_, actor=owner, pseudonym=experts[2].pseudonym, reason=" ")

    exclusion = exclude(round_=round_, actor=owner, pseudonym=experts[2].pseudonym, reason="Misread the scale.")
    assert finished(study).result.questions[0].spread.summary.median == 1.5
    restore(exclusion=exclusion, actor=owner)
    assert finished(study).result.questions[0].spread.summary.median == 2
    assert list(study.analyses.values_list("is_superseded", flat=True)) == [False, True, True]


def test_a_change_of_rule_after_the_first_round_opened_is_reported(study, owner, as_owner):
    set_method(study=study, actor=owner, settings=Settings(consensus={"rule": "comet"}))
    ask(study, "R")
    play(study, seat(study, 1), R=[9])
    set_method(study=study, actor=owner, settings=Settings(consensus={"rule": "iqr"}))

    page = as_owner.get(analysed(study).get_absolute_url()).text
    assert "the consensus rule from comet to iqr" in page
    assert "from none to comet" not in page


def test_blinding_can_only_tighten_once_a_round_has_opened(study, owner, smtp):
    ask(study, "R")
    play(study, seat(study, 1), R=[9])
    update_study(study=study, actor=owner, is_blind=True)

    with pytest.raises(InputError, match="must stay blind"):
        update_study(study=study, actor=owner, is_blind=False)
