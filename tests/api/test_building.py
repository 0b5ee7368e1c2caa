"""Setting a study up from a script."""

from datetime import timedelta
from typing import get_args

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from elicitation.examples import EXAMPLES
from elicitation.models import Study
from riskengine.questions import AnyQuestion
from tests.support.studies import ask, seat

TERMS = [
    {"label": "Rare", "abbreviation": "R", "corners": [0, 0, 0.2, 0.6], "guidance": ""},
    {"label": "Common", "abbreviation": "C", "corners": [0.4, 0.8, 1, 1], "guidance": "Most years"},
]


def test_a_new_study_is_listed_for_its_maker_alone(api, outsider, script_of):
    body = {"title": "Outcomes", "time_zone": "Africa/Lagos"}
    made = api.post("/api/v1/studies/", body, "application/json").json()

    assert (made["role"], made["stage"], made["parts"]) == ("facilitator", "prepare", [])
    assert Study.objects.get(pk=made["id"]).rounds.get().pk == made["round_id"]
    assert [each["id"] for each in api.get("/api/v1/studies/?search=outc").json()["results"]] == [made["id"]]
    assert script_of(outsider).client.get("/api/v1/studies/").json()["count"] == 0


def test_a_patch_changes_only_what_it_names(script):
    script("patch", "", {"purpose": "To learn", "minutes": 5})
    changed = script("patch", "", {"minutes": 7})
    script("patch", "method/", {"pooling": "similarity", "consensus": {"rule": "percent"}})
    method = script("patch", "method/", {"consensus": {"threshold": 80}})

    assert (changed["title"], changed["purpose"], changed["minutes"]) == ("Test study", "To learn", 7)
    assert (method["pooling"], method["consensus"]["rule"]) == ("similarity", "percent")
    assert method["consensus"]["threshold"] == 80
    assert "parts" in script.refusal("patch", "method/", {"onisawa": False})
    assert "not a time zone" in script.refusal("patch", "", {"time_zone": "Mars"})


def test_members_come_and_go_but_one_facilitator_stays(script):
    added = script("post", "members/", {"email": "New@example.org", "role": "analyst"})
    own = script.items("members/")[0]

    assert "needs a facilitator" in script.refusal("patch", f"members/{own['id']}/", {"role": "analyst"})
    assert script("patch", f"members/{added['id']}/", {"role": "facilitator"})["role"] == "facilitator"
    script("delete", f"members/{added['id']}/")
    assert [each["email"] for each in script.items("members/")] == ["owner@example.org"]
    assert "not an email address" in script.refusal("post", "members/", {"email": "nobody", "role": "analyst"})
    assert [each["member"] for each in script.items("audit/?action=member.")] == ["new@example.org"] * 3


def test_profiles_and_overrides_give_weights(script):
    levels = [{"label": "Junior", "score": 1}, {"label": "Senior", "score": 3}]
    assert script("put", "weighting/", {"preset": "ariavie"})["criteria"]
    script("put", "weighting/", {"criteria": [{"name": "Rank", "levels": levels}]})
    one, two = script("post", "experts/", [{"name": "A"}, {"name": "B", "group": "Operators"}])
    changed = script("patch", f"experts/{two['id']}/", {"profile": {"Rank": "Senior"}, "email": "b@example.org"})

    assert (changed["name"], changed["group"], changed["email"]) == ("B", "Operators", "b@example.org")
    assert [each["weight"] for each in script.items("scores/")] == [0.25, 0.75]
    script("put", f"scores/{one['pseudonym']}/", {"score": 9, "reason": "Wrote the standard"})
    assert [each["weight"] for each in script.items("scores/")] == [0.75, 0.25]


def test_experts_are_added_all_or_none_and_only_once(script, study):
    panel = [{"name": "A", "email": "a@example.org"}, {"name": "B", "email": "b@"}]
    assert script.refusal("post", "experts/", panel).startswith("[1]: “b@”")
    assert not study.experts.exists()
    assert len(script("post", "experts/", panel[:1])) == 1
    assert script("post", "experts/", panel[:1]) == []


def test_a_link_can_be_replaced_and_revoked(script, client):
    (expert,) = script("post", "experts/", [{"name": "A"}])
    address = f"experts/{expert['id']}/"
    fresh = script("post", f"{address}link/replace/")["link"]

    assert [client.get(link).status_code for link in (expert["link"], fresh)] == [404, 200]
    assert script("post", f"{address}link/revoke/")["link"] is None
    assert client.get(fresh).status_code == 404
    assert script("post", f"{address}leave/")["state"] == "declined"
    assert script.items("experts/?state=active") == []
    assert script("post", f"{address}rejoin/")["state"] == "active"
    script("delete", address)
    script("get", address, status=404)


def test_every_kind_of_question_can_be_added_read_and_put_back(script, first, study):
    scale = script("post", "scales/", {"name": "Own", "terms": TERMS})
    options = {"options": ["Pigging", "Patrols", "Coating"]}
    fields = {"words": {"scale_id": scale["id"]}, "quantiles": {"unit": "per_year"}}
    fields |= dict.fromkeys(["choice", "ranking", "comparison"], options)
    kinds = [kind.model_fields["kind"].default for kind in get_args(get_args(AnyQuestion)[0])]
    added = script("post", f"{first}questions/", [{"kind": k, "text": f"On {k}"} | fields.get(k, {}) for k in kinds])

    assert script.items(f"{first}questions/") == added
    assert [question.spec.kind for question in study.rounds.get().questions.all()] == kinds
    assert added[kinds.index("words")]["terms"] == TERMS
    assert added[kinds.index("quantiles")]["unit"] == "per_year"
    for question in added:
        reworded = question | {"text": "Reworded"}
        assert script("put", f"{first}questions/{question['key']}/", reworded) == reworded
    assert "cannot be deleted" in script.refusal("delete", f"scales/{scale['id']}/")


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ({"kind": "rating", "low": 5, "high": 2}, "[1], rating: The highest rating must be above the lowest"),
        ({"kind": "words"}, "[1]: Give the scale_id"),
        ({"kind": "words", "scale_id": 999_999}, "[1]: The study has no scale"),
    ],
)
def test_a_bad_question_is_named_and_none_is_added(script, first, question, message):
    questions = [{"kind": "text", "text": "Fine"}, question | {"text": "Bad"}]
    assert script.refusal("post", f"{first}questions/", questions).startswith(message)
    assert script.items(f"{first}questions/") == []


def test_questions_and_sections_can_be_rearranged(script, first):
    sections = {"a": "One", "b": "One", "c": "Two", "d": "Two"}
    questions = [{"kind": "text", "text": key, "key": key, "section": name} for key, name in sections.items()]
    script("post", f"{first}questions/", questions)
    script("post", f"{first}questions/a/move/", {"step": 1})
    script("post", f"{first}questions/c/move/", {"step": -1, "whole_section": True})
    script("post", f"{first}sections/rename/", {"old": "One", "new": "Last"})
    script("delete", f"{first}questions/d/")

    listed = [(each["key"], each["section"]) for each in script.items(f"{first}questions/")]
    assert listed == [("c", "Two"), ("b", "Last"), ("a", "Last")]


def test_a_file_briefs_a_question(script, first, study, api):
    ask(study, "R")
    address = f"{script.root}{first}attachments/"

    def upload(content):
        file = SimpleUploadedFile("sheet.pdf", content)
        return api.post(address, {"file": file, "description": "Data sheet", "question": "R"})

    assert all("not a PDF" in upload(content).json()["error"]["message"] for content in (b"<svg/>", b""))
    stored = upload(b"%PDF-1.7").json()
    assert script.items(f"{first}attachments/") == [stored]
    assert stored["question"] == "R"
    assert api.get(f"{address}{stored['id']}/").content == b"%PDF-1.7"
    script("delete", f"{first}attachments/{stored['id']}/")
    assert not study.attachments.exists()


def test_a_round_says_what_blocks_it_and_takes_a_schedule(script, first, study):
    assert "The panel has no experts." in script("get", first)["blockers"]
    script.refusal("patch", first, {"briefing": "Lost", "is_pilot": True, "is_real_time": True})
    assert script("get", first)["briefing"] == ""
    seat(study, 1)
    ask(study, "R")
    tomorrow = timezone.now().replace(microsecond=0) + timedelta(1)
    script("put", f"{first}schedule/", {"opens_at": tomorrow.isoformat()})

    assert study.rounds.get().opens_at == tomorrow
    script("put", f"{first}schedule/", {"opens_at": "2040-01-01T09:00:00"}, status=400)
    assert "2999" in script.refusal("put", f"{first}schedule/", {"closes_at": "9999-12-31T23:59:59-12:00"})


def test_a_stale_change_to_a_risk_model_is_refused(script):
    model = script("post", "models/", {"kind": "fault_tree", "key": "leak", "name": "Leak"}, status=201)
    assert script("put", "models/leak/", model | {"name": "Rupture"})["revision"] == 2
    assert "has changed since" in script.refusal("put", "models/leak/", model | {"name": "Stale"})
    assert script.items("models/") == [{"key": "leak", "name": "Rupture", "kind": "fault_tree", "revision": 2}]
    script("delete", "models/leak/")
    assert script.items("models/") == []


@pytest.mark.parametrize("example", EXAMPLES)
def test_an_examples_risk_models_survive_being_read_and_put_back(example, api, owner):
    study = EXAMPLES[example](owner)
    before = [model.spec for model in study.risk_models.all()]
    for spec in before:
        address = f"/api/v1/studies/{study.pk}/models/{spec.key}/"
        response = api.put(address, api.get(address).content, "application/json")
        assert response.status_code == 200, response.content
    assert [model.spec.model_dump() for model in study.risk_models.all()] == [spec.model_dump() for spec in before]
