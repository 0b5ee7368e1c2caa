"""The published cases. benchmarks/bench_trees.py checks those that are too slow for here."""

import json
import math

import pytest

from riskengine import trees
from riskengine.formats.openpsa import read_model

SLOW = {"cea9601", "cea9601_split", "edf9204", "nus9601"}
MEASURES = {
    "MIF": "birnbaum",
    "CIF": "criticality",
    "DIF": "diagnostic",
    "RAW": "achievement_worth",
    "RRW": "reduction_worth",
}


@pytest.fixture
def cases(reference_dir):
    folder = reference_dir / "trees"
    expected = json.loads((folder / "expected.json").read_text())

    def having(key):
        found = [case for group in ("aralia", "fault_trees", "event_trees") for case in expected[group] if key in case]
        assert found
        for case in found:
            if case["id"] not in SLOW:
                yield case, read_model((name, (folder / name).read_bytes()) for name in case["files"])

    return having


def test_top_event_probabilities(cases):
    for case, model in cases("probability"):
        tolerance = 1e-5 if case["probability"]["source"] == "scram" else 1e-9
        expected = {case["top_gate"]: pytest.approx(case["probability"]["value"], rel=tolerance, abs=0)}
        assert trees.compile_tree(model.tree, model.tops).evaluate(model.probabilities) == expected, case["id"]


def test_minimal_cut_sets(cases):
    for case, model in cases("minimal_cut_sets"):
        expected = case["minimal_cut_sets"]
        found = trees.minimal_cut_sets(model.tree, case["top_gate"], model.probabilities)
        assert found.count == expected["count"], case["id"]
        if "by_order" in expected:
            assert {str(order): count for order, count in found.by_order.items()} == expected["by_order"], case["id"]
        if "sets" in expected:
            assert sorted(list(cut_set.events) for cut_set in found.most_probable) == sorted(expected["sets"])


def test_importance(cases):
    for case, model in cases("importance"):
        arguments = (model.tree, case["top_gate"], model.probabilities)
        measures, shares = trees.importance(*arguments), trees.cut_set_importance(*arguments)
        for event, expected in case["importance"]["events"].items():
            found = {key: getattr(measures[event], name) for key, name in MEASURES.items()}
            wanted = {key: float(value) for key, value in expected.items()}
            assert {**found, "FV_cut_sets": shares[event]} == pytest.approx(wanted, rel=1e-9, abs=1e-15), event


def test_uncertainty(cases):
    for case, model in cases("uncertainty"):
        expected, compiled = case["uncertainty"], trees.compile_tree(model.tree, model.tops)
        found = trees.monte_carlo(compiled, model.draw, trials=expected["trials"], rng=0)[case["top_gate"]]
        assert abs(found.mean - expected["mean"]) < 4 * math.sqrt(2) * found.standard_error  # both are samples
        assert found.standard_deviation == pytest.approx(expected["standard_deviation"], rel=0.01)


def test_event_tree_sequences(cases):
    for case, model in cases("sequence_probabilities"):
        assert set(model.event_trees) == set(case["sequence_probabilities"])
        for name, expected in case["sequence_probabilities"].items():
            found = trees.compile_event_tree(model.event_trees[name], model.tree).evaluate(model.probabilities)
            assert found == pytest.approx(expected, rel=1e-9), case["id"]


def test_the_largest_tree_is_refused_at_its_node_limit(reference_dir):
    model = read_model([("nus9601.xml", (reference_dir / "trees/aralia/nus9601.xml").read_bytes())])
    with pytest.raises(trees.TooLargeError, match="100,000 decision-diagram nodes"):
        trees.compile_tree(model.tree, model.tops, limits=trees.Limits(nodes=100_000))
