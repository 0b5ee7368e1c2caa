"""Expected figures are the paper's own, or those recomputed for tests/engine/fuzzy/data/expected.json."""

import json
from pathlib import Path

import pytest

from elicitation.examples import midwest
from elicitation.workflow.analyses import current_analysis
from riskengine import StudyInput, analyse
from riskengine.risk_models.bindings import PointBinding

PAPER = json.loads((Path(__file__).parents[1] / "engine/fuzzy/data/expected.json").read_text())["midwest"]
TABLE_7 = {"IE1": 0.0050, "IE2": 0.0132, "IE3": 0.0011, "IE4": 0.0065, "IE5": 0.0011, "IE6": 0.0098, "TE": 0.0011}


@pytest.fixture
def analysis(owner):
    return current_analysis(midwest.load(owner))


def test_table_5s_numbers_give_both_readings_with_no_round(analysis):
    (tree,), (result,) = analysis.input.risk_models, analysis.result.risk_models
    found = {each.key: each.value for each in result.inputs}

    assert analysis.result.rounds == []
    assert {each.key: list(each.binding.corners) for each in tree.events} == {
        key: each["fuzzy"] for key, each in PAPER["events"].items()
    }
    assert found == pytest.approx({key: each["probability"] for key, each in PAPER["events"].items()}, rel=5e-6)
    agreeing = {key for key, each in PAPER["events"].items() if round(found[key], 4) == each["printed_probability"]}
    assert agreeing == {"BE1", "BE2", "BE3", "BE4", "BE5"}
    assert result.min_max == pytest.approx(PAPER["top_minmax_computed"], rel=5e-6)
    assert result.probability == pytest.approx(PAPER["top_independent_computed"], rel=5e-6, abs=0)
    assert list(result.cut_sets.by_order) == [10]
    assert "ten things" in analysis.study.notice


def test_the_printed_probabilities_give_table_7(analysis):
    (tree,) = analysis.input.risk_models
    printed = {
        each.key: each.model_copy(
            update={"binding": PointBinding(value=PAPER["events"][each.key]["printed_probability"])}
        )
        for each in tree.events
    }
    (result,) = analyse(StudyInput(risk_models=[tree.with_nodes(printed)])).risk_models
    assert {gate.key: gate.min_max for gate in result.gates} == TABLE_7
