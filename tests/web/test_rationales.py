"""The pages on which a facilitator reads rationales give away no more than the API does."""

import pytest
from django.urls import reverse

from elicitation.workflow.rounds import close_round, open_round, set_options
from elicitation.workflow.studies import update_study
from tests.support.studies import answer, ask, seat


@pytest.fixture
def pages(study, owner, as_owner):
    """Opens a round in which an expert signs their rationale. Gives a reader of the list and of its review."""

    def start(**options):
        (expert,), round_ = seat(study, 1), study.rounds.get()
        ask(study, "Q1")
        set_options(round_=round_, actor=owner, **options)
        open_round(round_=round_, actor=owner, with_mail=False)
        given = answer(expert, "Q1", 7, f"Quokkas, says {expert.name}")
        addresses = [
            reverse("rationales", args=[study.pk, round_.pk]),
            reverse("rationale", args=[study.pk, round_.pk, given.pk]),
        ]
        return lambda: [as_owner.get(address).text for address in addresses]

    return start


def test_an_open_rounds_rationales_cannot_be_read(pages):
    assert ["Quokkas" in page for page in pages()()] == [False, False]


def test_a_blind_study_never_shows_a_signature_beside_an_answer(pages, study, owner, settings):
    settings.SENDS_MAIL = True
    update_study(study=study, actor=owner, is_blind=True)
    read = pages(is_real_time=True)
    while_open = read()
    close_round(round_=study.rounds.get(), actor=owner, include_unfinished=True)

    for page in [*while_open, *read()]:
        assert "Quokkas, says [removed]" in page
        assert "Expert 0001" not in page
