import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from elicitation.jobs.imports import run_due_imports
from elicitation.models import Answer, Upload
from elicitation.workflow.imports.answers import describing
from tests.support.importing import LIKELIHOOD, stored_answers

ROUND = "Email,Rust\na@example.org,High\nb@example.org,Moderate\nc@example.org,Low\n"
MEANING = {"meaning:Moderate": "Medium"}


@pytest.fixture
def send(api, study):
    def post(name, content, *args, choices=None, **fields):
        fields |= {"file": SimpleUploadedFile("table.csv", content.encode()), "choices": json.dumps(choices or {})}
        return api.post(reverse(f"api-{name}-import", args=[study.pk, *args]), fields)

    return post


def test_a_script_imports_the_panel_the_questions_and_the_answers(send, study):
    draft = study.rounds.get()
    assert (
        send(
            "experts", "Who,Email\nFirst,a@example.org\n", choices={"header_row": "1", "column:Name": "Who"}
        ).status_code
        == 200
    )
    assert send("questions", "Key,Question\nX1,Rust\n", draft.pk, scale=LIKELIHOOD).status_code == 200

    assert send("answers", ROUND, choices=MEANING).json()["state"] == "done"

    assert study.rounds.get(state="closed").questions.get().key == "X1"
    assert stored_answers(draft)["b@example.org"] == {"Rust": "Medium"}
    assert study.experts.get(email="a@example.org").name == "First"


def test_a_preview_gives_the_problems_and_the_choices_that_would_mend_them(send):
    preview = send("answers", ROUND, scale=LIKELIHOOD, preview="true").json()
    assert [problem["place"] for problem in preview["problems"]] == ["table.csv, row 3, column Rust"]
    assert preview["choices"]["meaning:Moderate"] == "unknown"

    mended = send("answers", ROUND, choices=preview["choices"] | MEANING, preview="true").json()
    assert not mended["problems"]
    assert "3 answers" in mended["message"]
    assert not Answer.objects.exists()


@pytest.mark.parametrize(
    ("fields", "code", "cause"),
    [
        ({}, "ambiguous_table", 'The choice "scale" settles it'),
        ({"scale": LIKELIHOOD}, "refused", "is not on the scale"),
        ({"scale": "9-1"}, "refused", "rising range"),
        ({"scale": LIKELIHOOD, "choices": MEANING | {"shet": "Data"}}, "refused", 'no choice named "shet"'),
        ({"scale": LIKELIHOOD, "choices": {"header_row": 1}}, "refused", "all strings"),
    ],
)
def test_a_refusal_says_why_and_stores_nothing(send, study, fields, code, cause):
    response = send("answers", ROUND, **fields)
    assert (response.status_code, response.json()["error"]["code"]) == (409, code)
    assert cause in response.json()["error"]["faults"][0]["cause"]
    assert (study.experts.count(), Upload.objects.count()) == (0, 0)


def test_a_large_import_is_followed_as_a_job(send, api, study, monkeypatch):
    monkeypatch.setattr(describing, "MOST_ANSWERS_AT_ONCE", 1)
    job_id = send("answers", "Name,Pain\nA1,7\nB2,8\n", scale="1-9").json()["job_id"]
    address = reverse("api-import-job", args=[study.pk, job_id])
    assert api.get(address).json()["state"] == "waiting"
    run_due_imports()
    assert api.get(address).json()["state"] == "done"
    assert Answer.objects.count() == 2
