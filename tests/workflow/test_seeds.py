"""A realisation reaches no expert until it is revealed, and the study's percentiles reach every question."""

import re

import pytest
from django.db import transaction
from django.test import Client

from elicitation.jobs.mail import send_due_mail
from elicitation.models import Question
from elicitation.workflow.answers import submit_response
from elicitation.workflow.errors import WorkflowError
from elicitation.workflow.feedback import live_feedback, released_feedback
from elicitation.workflow.mail import remind
from elicitation.workflow.next_round import finish_study, start_next_round
from elicitation.workflow.questionnaire import NewQuestion, delete_question, update_question
from elicitation.workflow.rounds import close_round, open_round, set_options
from elicitation.workflow.seeds import truths
from tests.support.crawling import crawl
from tests.support.quantiles import LENGTH, choose, sow
from tests.support.studies import analysed, answer, ask, finished, play, seat

ANSWERS = [[1, 4, 9], [2, 6, 30], [5, 7, 8], [3, 20, 40]]


def everything_an_expert_gets(study, owner, experts, smtp):
    """Through a real-time round with feedback from the one before, to the final results."""
    reader, mail_before = experts[0], len(smtp.to(experts[0].email))

    def pages():
        return [page.body.decode() for page in crawl(Client(), f"/e/{reader.token}/").values()]

    play(study, experts, S=ANSWERS, T=ANSWERS)
    seen = pages()
    second = start_next_round(study=study, actor=owner)
    set_options(round_=second, actor=owner, is_real_time=True)
    open_round(round_=second, actor=owner, with_feedback=True)
    remind(round_=second, actor=owner)
    send_due_mail()
    for expert, value in zip(experts, ANSWERS, strict=True):
        answer(expert, "S", value)
        submit_response(expert=expert, round_=second)
    seen += pages()
    close_round(round_=second, actor=owner)
    finished(study)
    finish_study(study=study, actor=owner)
    send_due_mail()
    seen += pages() + [message.get_content() for message in smtp.to(reader.email)[mail_before:]]
    seen += [str(feedback) for feedback in Question.objects.values_list("feedback", flat=True)]
    # The clock runs on after a rollback, and on some databases so do ids.
    return [re.sub(r"(rounds/|\bq)\d+|\d{4}-\d\d-\d\d[T ][\d:.]+", r"\1", text) for text in seen]


def test_nothing_that_an_expert_gets_depends_on_a_realisation(study, owner, smtp):
    """Stronger than looking for the number: a pooled range or a weight would give it away too."""
    experts = seat(study, 4)
    ask(study, "S", "T", question_format=LENGTH)
    worlds = []
    for realisation in (6.54321, 987.654):
        with transaction.atomic():
            sow(study, S=realisation)
            worlds.append(everything_an_expert_gets(study, owner, experts, smtp))
            assert finished(study).result.questions[0].realisation == realisation
            transaction.set_rollback(True)
        study.refresh_from_db()

    for part in ("The panel in round 1", "The panel so far", "What the panel concluded"):
        assert any(part in text and "counted equally" in text for text in worlds[0])
    assert worlds[0] == worlds[1]
    assert "6.54" not in "".join(worlds[0])


def test_a_revealed_value_shows_only_beside_released_feedback(study, owner):
    experts = seat(study, 4)
    ask(study, "S", "other", question_format=LENGTH)
    sow(study, other=3.21)
    sow(study, is_revealed=True, S=6.54321)
    round_ = study.rounds.get()
    set_options(round_=round_, actor=owner, is_real_time=True)
    open_round(round_=round_, actor=owner)
    given = [answer(expert, "S", value) for expert, value in zip(experts, ANSWERS, strict=True)]
    assert live_feedback(round_, [(given[0].question, given[0])])["S"].result.realisation is None

    close_round(round_=round_, actor=owner, include_unfinished=True)
    finished(study)
    finish_study(study=study, actor=owner)
    page = Client().get(f"/e/{experts[0].token}/results/").text
    assert "6.54321 mm" in page
    assert "3.21" not in page

    sow(study, S=6.54321)
    assert released_feedback(study)["S"].result.realisation is None
    assert not study.audit_events.filter(summary__contains="6.54")


def test_a_realisation_that_comes_after_the_round_changes_the_weights(study):
    experts = seat(study, 4)
    ask(study, "S", question_format=LENGTH)
    assert play(study, experts, S=ANSWERS).result.classical.weights == "equal"
    sow(study, S=25)

    assert study.results_outdated
    counts = {each.label: each.bin_counts for each in analysed(study).result.classical.experts}
    assert [counts[expert.pseudonym] for expert in experts] == [(0, 0, 0, 1), (0, 0, 1, 0)] * 2


def test_a_realisation_outlives_an_edit_but_not_its_question(study, owner):
    (question,) = ask(study, "S", question_format=LENGTH)
    sow(study, S=25)
    update_question(question=question, actor=owner, new=NewQuestion("Reworded", LENGTH))
    assert truths(study)["S"].realisation == 25

    delete_question(question=question, actor=owner)
    ask(study, "S", question_format=LENGTH)
    assert not truths(study)


def test_questions_follow_the_studys_percentiles_until_they_are_asked(study, owner):
    experts = seat(study, 1)
    ask(study, "early", question_format=LENGTH)
    set_options(round_=study.rounds.get(), actor=owner, is_pilot=True)
    play(study, experts, early=ANSWERS)
    choose(study, percentiles=(10, 50, 90))
    draft = start_next_round(study=study, actor=owner)
    assert draft.questions.get().spec.percentiles == (10, 50, 90)

    choose(study, percentiles=(5, 25, 50, 75, 95))
    ask(study, "late", question_format=LENGTH)
    assert [each.spec.percentiles for each in draft.questions.all()] == [(5, 25, 50, 75, 95)] * 2
    open_round(round_=draft, actor=owner)
    with pytest.raises(WorkflowError, match="can no longer change"):
        choose(study)
