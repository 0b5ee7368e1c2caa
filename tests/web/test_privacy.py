import pytest
from django.apps import apps
from django.urls import reverse

from elicitation.models import Proposal, Upload
from elicitation.workflow.answers import Content
from elicitation.workflow.exclusions import exclude
from elicitation.workflow.next_round import start_next_round
from elicitation.workflow.panel import Invitee, rejoin, replace_link, update_expert
from elicitation.workflow.rounds import open_round
from elicitation.workflow.weighting import set_criteria, set_profile
from riskengine import InputError
from tests.routes.world import TABLES, build_world, routes_of
from tests.support.database import whole_database
from tests.support.studies import analysed, ask, finished, play, seat, words

NAME, ADDRESS, WORDS = "Zyxwa Qvortrup", "zq@planted.example", "my quokka theory"


@pytest.fixture
def expert(study, owner):
    marked, other, third = seat(study, 3)
    update_expert(expert=marked, actor=owner, invitee=Invitee(NAME, ADDRESS))
    levels = [{"label": "Junior", "score": 1}, {"label": "Senior", "score": 9}]
    set_criteria(study=study, actor=owner, criteria=[{"name": "Rank", "levels": levels}])
    set_profile(expert=marked, actor=None, profile={"Rank": "Senior"})
    ask(study, "W", question_format=words(study))
    play(study, [marked, other, third], W=[Content(7, WORDS), Content(2, f"Ask {NAME}, {ADDRESS}"), 1])
    Proposal.objects.create(response=marked.responses.get(), text=WORDS)
    exclude(round_=study.rounds.get(), actor=owner, pseudonym=third.pseudonym, reason=f"Copied from {NAME}")
    finished(study)
    open_round(round_=start_next_round(study=study, actor=owner), actor=owner, with_feedback=True)
    Upload.objects.create(study=study, actor=owner, name=f"{NAME}.csv", content=ADDRESS.encode())
    return marked


def test_an_expert_downloads_their_own_data_and_nobody_elses(expert, client):
    data = client.get(reverse("expert-data", args=[expert.token])).json()

    assert (data["name"], data["profile"], data["proposals"]) == (NAME, {"Rank": "Senior"}, [WORDS])
    assert [(each["answer"], each["text"]) for each in data["answers"]] == [("Very high", WORDS)]


@pytest.mark.parametrize("by", ["expert", "facilitator", "script"])
def test_erasing_removes_the_person_everywhere_and_keeps_their_numbers(expert, study, client, as_owner, api, by):
    before, link = finished(study).result, expert.link
    caller, url, form = {
        "expert": (client, reverse("expert-erase", args=[expert.token]), {"erase": ""}),
        "facilitator": (as_owner, reverse("panel-expert-erase", args=[study.pk, expert.pk]), {"understood": "on"}),
        "script": (api, reverse("api-expert-erase", args=[study.pk, expert.pk]), {}),
    }[by]
    caller.post(url, form)
    expert.refresh_from_db()

    assert [secret for secret in (*NAME.split(), ADDRESS, WORDS) if secret in whole_database()] == []
    assert (expert.profile, expert.messages.count(), client.get(link).status_code) == ({}, 0, 404)
    assert analysed(study).result.questions == before.questions


@pytest.mark.parametrize("verb", [rejoin, replace_link])
def test_an_erased_expert_cannot_be_brought_back(expert, owner, client, verb):
    client.post(reverse("expert-erase", args=[expert.token]), {"erase": ""})
    expert.refresh_from_db()
    with pytest.raises(InputError, match="erased"):
        verb(expert=expert, actor=owner)


def test_deleting_a_study_needs_its_title_and_leaves_nothing(study, owner, as_owner):
    world = build_world(study, owner)
    for table in TABLES:
        routes_of(table, world)
    url = reverse("study-delete", args=[study.pk])
    assert "nothing was deleted" in as_owner.post(url, {"title": "Another"}).text

    for each in owner.memberships.all():
        as_owner.post(reverse("study-delete", args=[each.study_id]), {"title": each.study.title})
    models = apps.get_app_config("elicitation").get_models(include_auto_created=True)
    assert {model.__name__ for model in models if model.objects.exists()} <= {"User", "ApiToken"}
