import json
from pathlib import Path

import pytest

from elicitation.examples import niger_delta
from elicitation.workflow.analyses import current_analysis

EXPECTED = json.loads((Path(__file__).parents[1] / "engine/fuzzy/data/expected.json").read_text())


def test_the_stored_answers_give_the_reference_probabilities(owner):
    study = niger_delta.load(owner)
    result = current_analysis(study).result

    assert {each.text: each.probability for each in result.questions} == pytest.approx(
        {name: event["probability"] for name, event in EXPECTED["niger_delta"]["events"].items()}, rel=1e-5
    )
    assert sum(expert.score for expert in result.experts) == 153
    assert [each.text for each in result.questions if each.rank == 1] == ["Government neglect"]
    assert [each.state for each in study.rounds.all()] == ["closed", "open"]
