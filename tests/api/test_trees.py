import json
import shutil
import subprocess

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from lxml import etree

from tests.support.studies import analysed, play, seat
from tests.support.trees import barrier_paths, gate, linked, stated

PLANT = {
    "kind": "fault_tree",
    "key": "plant",
    "name": "Leak & <fire>",
    "gates": [gate("leak", "or", "power", "seal"), gate("no alarm", "or", "power", "sensor")],
    "events": [stated("power", 0.1), stated("seal", 0.2), {"key": "sensor", "label": "The sensor is blind"}],
}
BOW_TIE = {
    "kind": "event_tree",
    "key": "after",
    "name": "After a leak",
    "initiator": linked("I", "plant"),
    "barriers": [linked("alarm", "plant", "event:no alarm")],
    "paths": barrier_paths("alarm"),
}


@pytest.fixture
def post(api, study):
    def send(name, body, *args, status=201):
        response = api.post(reverse(name, args=[study.pk, *args]), body, content_type="application/json")
        assert response.status_code == status, response.content
        return response.json()

    return send


@pytest.fixture
def upload(api, study):
    def send(files):
        uploads = [SimpleUploadedFile(name, content) for name, content in files]
        return api.post(reverse("api-open-psa-import", args=[study.pk]), {"files": uploads})

    return send


@pytest.fixture
def scram(api, study, tmp_path):
    """SCRAM's report on a model's export."""

    def run(key):
        (path := tmp_path / "model.xml").write_bytes(
            api.get(reverse("api-open-psa-export", args=[study.pk, key])).content
        )
        command = ["scram", "--bdd", "--probability", "true", "--limit-order", "1", path]
        done = subprocess.run(command, capture_output=True, timeout=60)
        assert done.returncode == 0, done.stderr
        return etree.fromstring(done.stdout)

    if not shutil.which("scram"):
        pytest.skip("SCRAM is not installed")
    return run


@pytest.fixture
def answered(post, study):
    """A bow-tie whose one unbound event has been put to a panel. Gives that event's probability."""
    post("api-models", PLANT), post("api-models", BOW_TIE)
    made = post("api-model-questions", {"revision": 1, "exposure": "in a year"}, "plant")
    return play(study, seat(study, 3), **{made["keys"][0]: [5, 6, 7]}).result.questions[0].probability


def test_models_are_created_asked_about_and_their_results_returned(answered, api, study, post):
    results = api.get(f"/api/v1/studies/{study.pk}/results/").json()
    plant, after = results["risk_models"]
    assert "The sensor is blind" in results["questions"][0]["text"]
    assert plant["probability"] == pytest.approx(0.28)
    assert after["main"]["value"] == pytest.approx(0.1 + 0.18 * answered)
    assert [each["question"] for each in after["influences"]] == ["Q1"]

    comparison = post("api-what-if", {"changes": [{"key": "plant/power", "value": 0}]}, "after", status=200)
    assert comparison["changed"][1]["value"] == pytest.approx(0.2 * answered)
    assert "bound already" in str(post("api-model-questions", {"revision": 2}, "plant", status=409))


def test_scram_reads_the_export_of_a_bow_tie_and_gets_our_numbers(answered, scram):
    found = {each.get("name"): float(each.get("value")) for each in scram("after").iter("sequence")}
    assert found == pytest.approx({"alarm-holds": 0.18 * (1 - answered), "All-fail": 0.1 + 0.18 * answered}, rel=1e-5)


def test_the_reference_models_keep_their_figures_on_the_way_in_and_out(reference_dir, upload, study, scram):
    folder = reference_dir / "trees"
    expected = json.loads((folder / "expected.json").read_text())
    cases = [case for case in expected["fault_trees"] + expected["event_trees"] if case["id"] != "cea9601_split"]
    for case in cases:
        study.risk_models.all().delete()
        assert upload((name, (folder / name).read_bytes()) for name in case["files"]).status_code == 201, case["id"]
        results = {(each.kind, each.name): each for each in analysed(study).result.risk_models}
        if "probability" in case:
            (result,) = results.values()
            assert result.probability == pytest.approx(case["probability"]["value"], rel=1e-5, abs=0), case["id"]
            (theirs,) = scram(result.key).iter("sum-of-products")
            assert float(theirs.get("probability")) == pytest.approx(result.probability, rel=1e-5, abs=0), case["id"]
        if "uncertainty" in case:
            mean = result.main.simulation.mean
            assert abs(mean.value - case["uncertainty"]["mean"]) < 4 * mean.standard_error, case["id"]
        for name, sequences in case.get("sequence_probabilities", {}).items():
            result = results["event_tree", name]
            assert {each.name: each.value for each in result.outcomes} == pytest.approx(sequences, rel=1e-9), case["id"]
            theirs = {each.get("name"): float(each.get("value")) for each in scram(result.key).iter("sequence")}
            assert theirs == pytest.approx(sequences, rel=1e-5), case["id"]


def test_an_unsupported_construct_is_refused_by_name_and_line(upload, study):
    response = upload([("plant.xml", b"<opsa-mef>\n<define-alignment name='a'/></opsa-mef>")])
    assert response.status_code == 409
    assert all(words in response.text for words in ("plant.xml, line 2", "define-alignment"))
    assert not study.risk_models.exists()
