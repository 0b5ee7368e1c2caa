"""The 43 cases of the reference folder, to the tolerances of its README."""

import json

import numpy as np
import pytest

from riskengine.classical import Settings, compare_schemes, robustness, solve
from riskengine.formats.excalibur import read_excalibur, write_excalibur

SCHEMES = {
    "equal": "equal",
    "global": "global",
    "item": "item",
    "global_opt": "global_optimised",
    "item_opt": "item_optimised",
}


@pytest.fixture(scope="module")
def cases(reference_dir):
    folder = reference_dir / "classical"
    cases = json.loads((folder / "expected.json").read_text())["cases"]
    for case in cases.values():
        case["panel"] = read_excalibur((folder / case["dtt"]).read_bytes(), (folder / case["rls"]).read_bytes())
        case["solutions"] = compare_schemes(case["panel"])
    return cases


def assert_close(actual, expected, key, where):
    if key in ("bin_counts", "included"):
        np.testing.assert_array_equal(actual, expected, err_msg=f"{where} {key}")
    else:
        actual, expected = np.array(actual, dtype=float), np.array(expected, dtype=float)
        margin = 0 if key.startswith("info") else 1e-9
        np.testing.assert_allclose(actual, expected, rtol=1e-6, atol=margin, err_msg=f"{where} {key}")


def test_every_case_is_read_as_recorded(cases):
    assert len(cases) == 43
    for name, case in cases.items():
        panel = case["panel"]
        assert list(panel.experts) == case["experts"], name
        assert [item.label for item in panel.items] == case["items"], name
        assert [item.scale == "log" for item in panel.items] == [scale == "log" for scale in case["scales"]], name
        assert [item.realisation for item in panel.items] == case["realisations"], name
        assert list(panel.probabilities) == case["probabilities"], name
        assert (~panel.answered).sum() == case["unanswered"], name
        assert case["solutions"]["equal"].effective_seeds == case["effective_seeds"], name


def test_published_figures_are_met_but_for_the_known_discrepancy(cases):
    missed, compared = set(), 0
    for name, case in cases.items():
        if published := case["published"]:
            scores = {block: case["solutions"][scheme].decision_maker for block, scheme in SCHEMES.items()}
            scores["best_expert"] = max(case["solutions"]["equal"].experts, key=lambda expert: expert.combined)
            for block in scores.keys() & published.keys():
                for key, figure in published[block].items():
                    compared += 1
                    if abs(getattr(scores[block], key) - figure) > 0.006:
                        missed.add((name, block))
    assert compared == 22 * 15
    assert missed == {("IceSheet2012", "global")}


def test_experts_scores_match_the_reference(cases):
    for name, case in cases.items():
        for key, expected in (case["anduryl"] | case["recomputed"])["experts"].items():
            assert_close([getattr(expert, key) for expert in case["solutions"]["equal"].experts], expected, key, name)


@pytest.mark.parametrize("block", SCHEMES)
def test_decision_makers_match_the_reference(cases, block):
    for name, case in cases.items():
        solution = case["solutions"][SCHEMES[block]]
        actual = vars(solution.decision_maker) | {
            "alpha": solution.level,
            "included": [expert.included for expert in solution.experts],
            "weights": [expert.weight for expert in solution.experts],
            "quantiles": [item.quantiles or [None] * len(case["probabilities"]) for item in solution.items],
        }
        for key, expected in (case["anduryl"] | case["recomputed"])[block].items():
            assert_close(actual[key], expected, key, name)


def test_a_decision_maker_whose_calibration_equals_the_level_reaches_it(cases):
    # Hemophilia's decision maker has 0,4,4,0, as do some experts. Anduryl loses that level to rounding.
    case = cases["Hemophilia"]
    anduryl = case["anduryl"]["global_opt"]
    solution = solve(case["panel"], Settings(must_reach_level=True))
    assert solution.level == pytest.approx(anduryl["calibration"], rel=1e-6)
    assert solution.decision_maker.combined > anduryl["calibration"] * anduryl["info_seeds"]


@pytest.mark.parametrize(("table", "leave_out"), [("item", "seeds"), ("expert", "experts")])
@pytest.mark.parametrize(("block", "level"), [("global", 0), ("global_opt", "optimal")])
def test_leave_one_out_tables_match_the_reference(cases, table, leave_out, block, level):
    case = cases["tobacco"]
    expected = (case["anduryl_leave_one_out"] | case["recomputed_leave_one_out"])[block][table]
    runs = robustness(case["panel"], Settings(level=level), leave_out=leave_out).runs
    assert [run.left_out for run in runs] == [(label,) for label in expected]
    for run in runs:
        for key, figure in expected[run.left_out[0]].items():
            assert_close(getattr(run, "level" if key == "alpha" else key), figure, key, run.left_out)


def test_every_case_survives_export_and_import(cases):
    for name, case in cases.items():
        panel, files = case["panel"], write_excalibur(case["panel"])
        again = read_excalibur(files.dtt, files.rls)
        np.testing.assert_array_equal(again.quantiles, panel.quantiles, err_msg=name)
        assert again.experts == panel.experts
        assert [(i.scale, i.realisation) for i in again.items] == [(i.scale, i.realisation) for i in panel.items]
