"""Seeds, and EXCALIBUR cases in and out, against what `castalia classical` makes of the same files."""

import json

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from scipy import stats

from elicitation.cli import main
from elicitation.models import Study
from elicitation.workflow.next_round import start_next_round
from riskengine import analyse
from riskengine.classical import Item, Panel
from riskengine.formats.excalibur import write_excalibur
from riskengine.settings import Settings
from tests.support.quantiles import LENGTH, sow
from tests.support.studies import ask, finished, play, seat

SCORES = ("calibration", "info_seeds", "info_all", "bin_counts")
IMPORT = "/api/v1/studies/excalibur/import/"


def upload(api, **files):
    return api.post(IMPORT, {name: SimpleUploadedFile(f"case.{name}", content) for name, content in files.items()})


def command(capsys, *words):
    assert main(["classical", *map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def exported(api, round_, folder):
    for extension in ("dtt", "rls"):
        reply = api.get(f"/api/v1/studies/{round_.study_id}/rounds/{round_.pk}/excalibur.{extension}")
        (folder / f"case.{extension}").write_bytes(reply.content)
    return folder / "case.dtt"


def assert_same(result, expected, names, where=""):
    own = {names.get(each.label, each.label): each for each in result.classical.experts}
    pairs = [(own[each["label"]], each) for each in expected["experts"]]
    for ours, theirs in [*pairs, (result.classical.decision_maker, expected["decision_maker"])]:
        for name in (*SCORES, "weight") if "weight" in theirs else SCORES:
            assert getattr(ours, name) == pytest.approx(theirs[name], rel=1e-9), f"{where} {name}"
    assert result.classical.level == pytest.approx(expected["level"], rel=1e-9), where


def test_all_reference_cases_import_to_the_commands_results(api, reference_dir, capsys, tmp_path):
    folder = reference_dir / "classical"
    cases = json.loads((folder / "expected.json").read_text())["cases"]
    assert len(cases) == 43
    for name, case in cases.items():
        reply = upload(api, dtt=(folder / case["dtt"]).read_bytes(), rls=(folder / case["rls"]).read_bytes())
        assert reply.status_code == 201, f"{name}: {reply.text}"
        study = Study.objects.get(pk=reply.json()["study_id"])
        analysis, names = finished(study), dict(study.experts.values_list("pseudonym", "name"))
        by_item = Settings(classical={"weights": "item", "leave_out_seeds": 0, "leave_out_experts": 0})
        results = {"global": analysis.result, "item": analyse(analysis.input.model_copy(update={"settings": by_item}))}
        for weights, result in results.items():
            expected = command(capsys, folder / case["dtt"], "--weights", weights)
            assert_same(result, expected, names, name)
            for ours, theirs in zip(result.questions, expected["items"], strict=True):
                assert ours.quantiles == pytest.approx(theirs["quantiles"], rel=1e-9), f"{name} {ours.key}"
        assert_same(analysis.result, command(capsys, exported(api, study.rounds.get(), tmp_path)), {}, name)


def test_a_later_round_exports_seeds_as_they_were_scored(api, study, owner, capsys, tmp_path):
    experts = seat(study, 3)
    ask(study, "A", "B", "T", question_format=LENGTH)
    sow(study, A=5, B=8)
    first, revised = [[1, 4, 9], [2, 6, 30], [6, 7, 7.5]], [[4, 5, 6]] * 2 + ["cannot_judge"]
    play(study, experts, A=first, B=first, T=first)
    second = start_next_round(study=study, actor=owner, carry={"A": "A", "T": "T"})
    assert api.get(f"/api/v1/studies/{study.pk}/rounds/{second.pk}/excalibur.dtt").status_code == 409
    result = play(study, experts, A=revised, T=revised).result

    case = exported(api, second, tmp_path)
    assert_same(result, command(capsys, case), {})
    assert b"Expert" not in case.read_bytes()
    notes = api.get(f"/api/v1/studies/{study.pk}/rounds/{second.pk}/excalibur/").json()["notes"]
    assert "before any feedback" in notes[0]


def test_labels_that_make_no_key_or_the_same_name_stay_apart(api):
    items = [Item("a b", question="Spaced"), Item("a/b"), Item("???"), Item("-1")]
    files = write_excalibur(Panel(["ann", "ANN"], items, [[[1, 2, 3]] * 4, [[2, 3, 4]] * 4]))
    reply = upload(api, dtt=files.dtt).json()

    result = finished(Study.objects.get(pk=reply["study_id"])).result
    assert [(each.key, each.text, each.n) for each in result.questions] == [
        ("a_b", "a b", 2),
        ("a_b-2", "a/b", 2),
        ("item", "???", 2),
        ("1", "-1", 2),
    ]
    assert "weighed equally" in reply["notes"][0]


def test_a_bad_file_is_refused_with_its_line_and_leaves_no_study(api):
    reply = upload(api, dtt=b"* CLASS ASCII OUTPUT FILE. NQ= 3 QU= 5 50 95\n1 A 1 X UNI 3 2 1\n")

    assert reply.status_code == 409
    assert "case.dtt, line 2" in reply.text
    assert not Study.objects.exists()


def test_seeds_are_set_revealed_and_removed(api, study):
    ask(study, "A", "B", question_format=LENGTH)
    ask(study, "rated")

    def patch(body):
        return api.patch(f"/api/v1/studies/{study.pk}/seeds/", body, content_type="application/json")

    assert patch({"A": {"realisation": 0}, "B": {"realisation": 2.5}}).status_code == 200
    assert patch({"B": {"realisation": 2.5, "is_revealed": True}}).json() == {
        "A": {"realisation": 0, "is_revealed": False},
        "B": {"realisation": 2.5, "is_revealed": True},
    }
    assert patch({"A": None, "rated": {"realisation": 1}}).status_code == 409
    assert patch({"A": {"realisation": 1e200}}).status_code == 409
    assert patch({"B": None}).json().keys() == {"A"}


def test_a_study_runs_from_questions_to_weights_through_the_api(api):
    def send(method, path, body=None):
        reply = getattr(api, method)(f"/api/v1/studies/{path}", body, content_type="application/json")
        assert reply.status_code < 300, reply.text
        return reply.json() if reply.content else None

    study = send("post", "", {"title": "Ranges", "starting_point": "classical"})["id"]
    send("patch", f"{study}/method/", {"classical": {"percentiles": [10, 50, 90], "level": 0}})
    round_ = f"{study}/rounds/{Study.objects.get().rounds.get().pk}/"
    asked = [{"kind": "quantiles", "key": key, "text": key, "unit": "per_year", "is_log": True} for key in ("S", "T")]
    assert [(each["unit"], each["percentiles"]) for each in send("post", f"{round_}questions/", asked)] == [
        ("per_year", [10, 50, 90])
    ] * 2
    send("patch", f"{study}/seeds/", {"S": {"realisation": 3}})
    experts = seat(Study.objects.get(), 2)
    send("post", f"{round_}open/", {})
    for expert, value in zip(experts, ([1, 4, 9], [10, 20, 30]), strict=True):
        send("post", f"{round_}responses/{expert.pk}/", {"answers": {key: {"value": value} for key in ("S", "T")}})
    send("post", f"{round_}close/", {})
    finished(Study.objects.get())

    result = api.get(f"/api/v1/studies/{study}/results/").json()
    scores = {each["label"]: each["calibration"] for each in result["classical"]["experts"]}
    # One seed in a bin of probability p gives the statistic 2 ln(1 / p), on three degrees of freedom.
    assert [scores[expert.pseudonym] for expert in experts] == pytest.approx(stats.chi2.sf(-2 * np.log([0.4, 0.1]), 3))
    assert result["questions"][1]["estimate"]["unit"] == "per_year"
