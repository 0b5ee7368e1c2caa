"""Running rounds from a script, and reading what comes of them."""

import json
from io import BytesIO

import pytest
from PIL import Image

from elicitation.jobs.mail import send_due_mail
from elicitation.models import Expert
from elicitation.workflow.answers import Content, propose_item
from elicitation.workflow.questionnaire import Format
from riskengine import StudyInput, analyse
from tests.support.studies import answer, ask, finished, play, seat, words


@pytest.fixture
def played(study):
    experts = seat(study, 4)
    ask(study, "R")
    ask(study, "W", question_format=words(study))
    ask(study, "K", question_format=Format("ranking", {"options": ["A", "B"]}))
    ratings = [Content(1, "=1+1"), Content(7, "Ask Expert 0003"), 8, "cannot_judge"]
    play(study, experts, R=ratings, W=[4, 4, 4, 4], K=[[2, 1], None, None, None])
    return experts


def test_two_rounds_from_opening_to_thanks(script, first, study, smtp):
    experts = seat(study, 3)
    ask(study, "A", "B", "C")
    script("patch", first, {"takes_proposals": True})
    script("put", "mail/templates/reminder/", {"subject": "Still open", "body": "{name}: {link}"})
    script("post", f"{first}open/")
    propose_item(expert=experts[0], round_=study.rounds.get(), text="Expert 0001 suggests sleep")
    for expert, value in zip(experts, [7, 9], strict=False):
        script("post", f"{first}responses/{expert.pk}/", {"answers": {"A": {"value": value, "rationale": "Why"}}})
    assert script("post", f"{first}mail/", {"kind": "reminder"}) == {"queued": 1}
    send_due_mail()

    assert [message["Subject"] for message in smtp.to(experts[2].email)][-1] == "Still open"
    assert [each["body"] for each in script.items("mail/?kind=reminder")] == [f"Expert 0003: {experts[2].link}"]
    assert script("get", first)["turnout"] == {"panel": 3, "finished": 2, "unfinished": 0, "not_started": 1}
    assert [each["name"] for each in script.items(f"{first}responses/?status=not started")] == ["Expert 0003"]

    script("post", f"{first}close/")
    assert script("post", f"{first}reopen/")["state"] == "open"
    script("post", f"{first}close/")
    finished(study)
    script("patch", f"{first}feedback/", {"summary": "Mostly high"})
    released = script("post", f"{first}feedback/release/")
    assert (released["summary"], released["questions"][0]["result"]["spread"]["summary"]["median"]) == (
        "Mostly high",
        8,
    )
    assert "before its feedback is released" in script.refusal("post", f"{first}reopen/")

    assert "not among the questions carried" in script.refusal("post", "rounds/", {"carry": [], "reword": {"A": "?"}})
    second = f"rounds/{script('post', 'rounds/', {'carry': ['A', 'C'], 'reword': {'C': 'Clearer'}})['id']}/"
    (proposal,) = script.items(f"{first}proposals/")
    adoption = {"question": {"kind": "rating", "key": "S", "text": "Sleep"}, "proposal_ids": [proposal["id"]]}
    script("post", f"{second}proposals/adopt/", adoption)
    assert script.items(f"{first}proposals/") == [proposal | {"text": "[removed] suggests sleep", "adopted_as": "S"}]
    assert [each["text"] for each in script.items(f"{second}questions/")] == ["Question A", "Clearer", "Sleep"]

    script("post", f"{second}open/", {"with_mail": False})
    script("post", f"{second}responses/{experts[0].pk}/", {"answers": {"A": {"value": 3}}})
    script("post", f"{second}close/")
    finished(study)
    assert script("post", "finish/")["stage"] == "finished"
    assert script("get", "mail/?kind=thanks")["count"] == 2
    medians = [
        row["spread.summary.median"] for row in script.table("results.csv?every_round=true") if row["key"] == "A"
    ]
    assert medians == ["8.0", "3.0"]
    assert {event["actor"] for event in script.items("audit/?action=round.")} == {"Owner"}


def test_a_response_with_one_bad_answer_stores_nothing(script, first, study):
    (expert,) = seat(study, 1)
    ask(study, "A", "B")
    script("post", f"{first}open/")
    body = {"answers": {"A": {"value": 5}, "B": {"value": 10}}}

    assert script.refusal("post", f"{first}responses/{expert.pk}/", body).startswith("answers.B: ")
    assert not expert.responses.exists()


def test_a_script_is_told_to_wait_and_then_gets_what_the_engine_gives_offline(script, api, played, study):
    asked = script("post", "analyses/", status=202)
    waiting = api.get(f"{script.root}results/")
    assert (waiting.status_code, waiting["Retry-After"]) == (409, "1")
    assert waiting.json()["error"]["code"] == "analysis_pending"
    finished(study)

    assert script("get", f"analyses/{asked['id']}/")["state"] == "done"
    assert [each["id"] for each in script.items("analyses/?is_superseded=false")] == [asked["id"]]
    offline = analyse(StudyInput.from_json(json.dumps(script("get", "input/"))))
    assert script("get", "results/") == json.loads(offline.model_dump_json())


def test_missing_and_failed_results_say_why(script, study):
    assert script("get", "results/", status=404)["error"]["code"] == "no_results"
    script("post", "models/", {"kind": "fault_tree", "key": "leak", "name": "Leak"})
    analysis = script("post", "analyses/")
    study.analyses.update(state="failed", error="It ran out of memory.")

    assert "ran out of memory" in script.refusal("get", "results.csv")
    assert script("post", f"analyses/{analysis['id']}/retry/")["state"] == "waiting"


@pytest.mark.parametrize("address", ["results/", "results.csv", "input/"])
def test_an_etag_holds_until_the_next_analysis(address, script, api, played, study):
    held = {"If-None-Match": api.get(script.root + address)["ETag"]}
    unchanged = api.get(script.root + address, headers=held)
    script("post", "analyses/")
    finished(study)

    assert (unchanged.status_code, unchanged.content, unchanged["ETag"]) == (304, b"", held["If-None-Match"])
    assert api.get(script.root + address, headers=held).status_code == 200


def test_answers_are_tidy_pseudonymous_and_safe_in_a_spreadsheet(script, first, played):
    listed, table = script.items("answers/?question=R"), script.table("answers.csv?question=R")
    expected = [(1, "1", "=1+1"), (7, "7", "Ask [removed]"), (8, "8", ""), (None, "Cannot judge", "")]

    assert {each["expert"]: (each["value"], each["answer"], each["rationale"]) for each in listed} == dict(
        zip([expert.pseudonym for expert in played], expected, strict=True)
    )
    assert [row["expert"] for row in table] == sorted(expert.pseudonym for expert in played)
    assert {row["rationale"] for row in table} == {"'=1+1", "Ask [removed]", ""}
    assert [row["value"] for row in script.table(f"{first}answers.csv?question=K")] == ["[2, 1]"]


def test_following_next_gives_every_item_once(script, api, played):
    address, seen = f"{script.root}answers/?limit=4", []
    while address:
        page = api.get(address).json()
        seen, address = seen + page["results"], page["next"]

    assert seen == script.items("answers/")
    assert len(seen) == page["count"] == 9
    assert api.get(page["previous"]).json()["results"] == seen[4:8]


def test_an_exclusion_and_its_removal_are_analysed(script, first, played, study):
    def median():
        finished(study)
        return script("get", "results/")["questions"][0]["spread"]["summary"]["median"]

    body = {"expert": played[0].pseudonym, "question": "R", "reason": "Misread the scale"}
    exclusion = script("post", f"{first}exclusions/", body)
    assert median() == 7.5
    assert script.items(f"{first}exclusions/") == [body | {"id": exclusion["id"]}]
    assert [each["value"] for each in script.items("answers/") if each["excluded"]] == [1]
    script("delete", f"{first}exclusions/{exclusion['id']}/")
    assert median() == 7


def test_a_reviewed_rationale_reaches_the_answers_and_the_feedback(script, first, played):
    formula, naming = script.items(f"{first}rationales/")
    script("put", f"{first}rationales/{formula['id']}/", {"hidden": True})
    script("put", f"{first}rationales/{naming['id']}/", {"hidden": False, "text": "Ask a colleague"})

    assert [each["id"] for each in script.items(f"{first}rationales/?review=hidden")] == [formula["id"]]
    assert {each["rationale"] for each in script.items("answers/")} == {"", "Ask a colleague"}
    assert list(script("get", f"{first}feedback/")["questions"][0]["rationales"].values()) == [["Ask a colleague"]]


def test_every_listed_exhibit_downloads(script, api, played):
    exhibits = script.items(f"analyses/{script('get')['analysis_id']}/exhibits/")
    files = [(suffix, api.get(address)) for each in exhibits for suffix, address in each["downloads"].items()]
    is_sound = {
        "csv": lambda content: content.count(b"\n") > 1,
        "svg": lambda content: b"<svg" in content,
        "png": lambda content: Image.open(BytesIO(content)).format == "PNG",
    }

    assert {suffix for suffix, _ in files} == set(is_sound)
    assert all(response.status_code == 200 and is_sound[suffix](response.getvalue()) for suffix, response in files)


def test_an_open_rounds_answers_cannot_be_read(script, first, study):
    (expert,) = seat(study, 1)
    ask(study, "R")
    script("post", f"{first}open/")
    answer(expert, "R", 9, "Not yet")

    for address in ("answers/", "answers.csv", "rationales/", "proposals/", "feedback/"):
        assert "closed" in script.refusal("get", first + address)
    assert script.items("answers/") == script.table("answers.csv") == []


def test_a_real_time_rounds_rationales_can_be_approved_while_it_is_open(script, first, study):
    (expert,) = seat(study, 1)
    ask(study, "R")
    script("patch", first, {"is_real_time": True})
    script("post", f"{first}open/")
    answer(expert, "R", 9, "Yours, Expert 0001")
    (rationale,) = script.items(f"{first}rationales/")

    assert rationale["text"] == "Yours, [removed]"
    assert script("put", f"{first}rationales/{rationale['id']}/", {"hidden": False})["review"] == "approved"


@pytest.mark.parametrize("state", Expert.State.values)
def test_an_expert_in_any_state_is_listed_among_the_responses(script, first, study, state):
    seat(study, 1)
    study.experts.update(state=state)
    assert script.items(f"{first}responses/")[0]["status"] == {"active": "not started"}.get(state, state)
