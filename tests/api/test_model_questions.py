"""What writing a model's questions has in common for every kind. Each kind's own questions are tested with it."""

import pytest

from elicitation.models import Question
from elicitation.workflow.risk_models import create_risk_model

DEFINITIONS = {
    "fault_tree": {"exposure": "in a year", "gates": [{"key": "top", "inputs": ["a"]}], "events": [{"key": "a"}]},
    "event_tree": {"exposure": "in a year", "paths": [{"outcome": "Fire"}]},
    "frequencies": {"segments": ["A"], "mechanisms": ["Rust", "Digging"]},
    "segment_evaluation": {},
    "damage_model": {"modifiers": [{"name": "cover"}]},
}


@pytest.fixture
def ask(api, study, owner):
    def post(kind, **body):
        if not study.risk_models.exists():
            create_risk_model(study=study, actor=owner, kind=kind, key="m", name="M", definition=DEFINITIONS.get(kind))
        return api.post(f"/api/v1/studies/{study.pk}/models/m/questions/", body, "application/json")

    return post


@pytest.mark.parametrize("kind", DEFINITIONS)
def test_a_model_is_bound_to_its_new_questions_once(kind, ask, study):
    added, draft = ask(kind, revision=1).json(), study.rounds.get()

    assert added["round_id"] == draft.pk
    assert set(added["keys"]) == study.risk_models.get().spec.asks() != set()
    assert ask(kind).status_code == 409
    assert draft.questions.count() == len(added["keys"])


@pytest.mark.parametrize(
    ("kind", "body", "cause"),
    [
        ("frequencies", {"revision": 2}, "has changed since"),
        ("frequencies", {"exposure": "in a year"}, "exposure: A model of the kind frequencies does not take this."),
        ("fault_tree", {"scale_id": 10**6}, "no such scale"),
        ("incident_history", {}, "writes no questions"),
    ],
)
def test_a_refusal_says_why_and_adds_nothing(kind, body, cause, ask):
    assert cause in ask(kind, **body).json()["error"]["message"]
    assert not Question.objects.exists()
