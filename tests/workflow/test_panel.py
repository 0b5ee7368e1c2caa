import pytest

from elicitation.workflow.panel import Invitee, add_experts, leave, remove_expert, replace_link, revoke_link
from elicitation.workflow.weighting import PRESETS, override_score, set_criteria, set_profile, standings
from riskengine import InputError
from tests.support.studies import ask, play, seat


def test_experts_are_added_all_or_none_and_never_twice(study, owner):
    good = [Invitee("A", "a@example.org"), Invitee("Again", "A@Example.org")]
    with pytest.raises(InputError, match=r"row 3.*not-an-address"):
        add_experts(study=study, actor=owner, invitees=[*good, Invitee("B", "not-an-address", place="row 3")])
    assert not study.experts.exists()

    add_experts(study=study, actor=owner, invitees=good)
    add_experts(study=study, actor=owner, invitees=good)
    assert [each.name for each in study.experts.all()] == ["A"]


def test_pseudonyms_do_not_follow_the_order_of_joining(study):
    pseudonyms = [expert.pseudonym for expert in seat(study, 30)]
    assert pseudonyms != sorted(pseudonyms)


@pytest.mark.parametrize("verb", [replace_link, revoke_link])
def test_an_old_link_stops_working(study, owner, client, verb):
    (expert,) = seat(study, 1)
    old = expert.link
    verb(expert=expert, actor=owner)

    assert client.get(old).status_code == 404
    assert client.get(expert.link).status_code == (200 if verb is replace_link else 404)


def test_leaving_is_declining_before_consent_and_withdrawing_after(study, owner):
    experts = [*add_experts(study=study, actor=owner, invitees=[Invitee("A")]), *seat(study, 1)]
    for expert in experts:
        leave(expert=expert, actor=None)
    assert [expert.state for expert in experts] == ["declined", "withdrawn"]


def test_one_who_has_answered_cannot_be_removed(study, owner):
    ask(study, "R")
    play(study, experts := seat(study, 1), R=[5])
    with pytest.raises(InputError, match="has answered"):
        remove_expert(expert=experts[0], actor=owner)


def test_weights_follow_profiles_and_overrides(study, owner):
    levels = [{"label": "Junior", "score": 1}, {"label": "Senior", "score": 3}]
    set_criteria(study=study, actor=owner, criteria=[{"name": "Rank", "levels": levels}])
    senior, _, overridden = seat(study, 3)
    set_profile(expert=senior, actor=None, profile={"Rank": "Senior"})
    with pytest.raises(InputError, match="reason"):
        override_score(expert=overridden, actor=owner, score=6, reason="")
    override_score(expert=overridden, actor=owner, score=6, reason="Designed the plant.")

    assert [each.weight for each in standings(study)] == pytest.approx([0.3, 0.1, 0.6])


def test_equal_weights_and_both_papers_schemes_are_offered():
    assert list(PRESETS) == ["equal", "ariavie", "mahmood"]
