import pytest

from elicitation.workflow.segments import set_segments
from riskengine.synthetic import example_line
from tests.support.studies import analysed, finished, play, seat

MODEL = {"kind": "segment_evaluation", "key": "tpd", "name": "Third-party damage"}


@pytest.fixture
def root(study, owner, api):
    set_segments(study=study, actor=owner, csv=example_line())
    address = f"/api/v1/studies/{study.pk}/"
    assert api.post(f"{address}models/", MODEL, "application/json").status_code == 201
    return address


def test_a_script_asks_the_panel_saves_a_scenario_and_reads_the_ranking(api, study, root):
    keys = api.post(f"{root}models/tpd/questions/", {"weights": "pairwise"}, "application/json").json()["keys"]
    again = api.post(f"{root}models/tpd/questions/", {}, "application/json")
    assert (len(keys), again.status_code) == (31 + 3, 409)

    model = api.get(f"{root}models/tpd/").json()
    weekly = model["indicators"][1]["sub_indicators"][2]["conditions"][2]["question"]
    play(study, seat(study, 2), **{weekly: [3, 4], model["indicators"][0]["question"]: [[2, 4, 2], [2, 4, 2]]})
    change = {"sub_indicator": "cover_depth", "value": 0.4, "segments": ["9"]}
    model["scenarios"] = [{"key": "erosion", "name": "Erosion", "changes": [change]}]
    assert api.put(f"{root}models/tpd/", model, "application/json").status_code == 200
    assert api.post(f"{root}analyses/").status_code == 202
    finished(study)

    (result,) = api.get(f"{root}results/").json()["risk_models"]
    assert result["indicators"][1]["sub_indicators"][2]["conditions"][2]["grade"] == [0, 0, 0.5, 0.5, 0]
    assert [sub["weight"] for sub in result["indicators"][0]["sub_indicators"]] == pytest.approx([4 / 7, 2 / 7, 1 / 7])
    assert {output["unit"] for output in result["outputs"].values()} == {"index"}
    assert (result["scenarios"][0]["changed"]["position"], result["scenarios"][0]["worsened"]) == ([8], 1)


def test_a_segments_working_is_found_by_its_id(api, study, root):
    address = f"{root}analyses/{analysed(study).pk}/models/tpd/working/"
    working = api.get(address, {"segment": "8"}).json()
    assert [each["value"] for each in working["indicators"]] == pytest.approx([0.5375, 0.55, 0.825])  # Table 2
    assert working["rule_bases"][0]["fired"][0].items() >= {"row": 2, "column": 2, "conclusion": 2}.items()
    assert api.get(address, {"segment": "18"}).status_code == 404
    assert api.get(address.replace("tpd", "other"), {"segment": "8"}).status_code == 404


def test_a_faulty_rule_base_is_refused_with_its_name(api, root):
    model = api.get(f"{root}models/tpd/").json()
    model["rule_bases"][0]["rows"] = "failure_likelihood"
    response = api.put(f"{root}models/tpd/", model, "application/json")
    assert response.status_code in {400, 409}
    assert "rule base Hazardous activity" in response.content.decode()
