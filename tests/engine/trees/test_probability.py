import math

import numpy as np
import pytest
from hypothesis import given, settings

from riskengine.errors import InputError
from riskengine.trees import FaultTree, Gate, build, compile_tree, min_max, ordering
from tests.engine.trees.truth_table import ANY, COHERENT, TruthTable, random_tree, trees

PAIR = FaultTree({"top": Gate("and", ("a", "b"))}, ("a", "b"))


@settings(max_examples=300)
@given(trees(ANY) | trees(COHERENT))
def test_every_gate_matches_the_truth_table(case):
    tree, rng = case
    table, batch = TruthTable(tree), rng.random((3, len(tree.events)))
    expected = np.array([[table.probability(table.columns[gate], row) for gate in tree.gates] for row in batch])

    assert compile_tree(tree).probabilities(batch) == pytest.approx(expected, rel=1e-11, abs=0)
    # Alone, the top is simplified much further.
    assert compile_tree(tree, ["top"]).evaluate(batch[0])["top"] == pytest.approx(expected[0, -1], rel=1e-11, abs=0)


@pytest.mark.parametrize("rule", ordering.RULES)
def test_every_variable_order_gives_the_same_answer(rule, monkeypatch):
    monkeypatch.setattr(build, "RULES", (rule,))
    for seed in range(25):
        tree, rng = random_tree(seed, most_events=12)
        table, vector = TruthTable(tree), rng.random(len(tree.events))
        expected = [table.probability(table.columns[gate], vector) for gate in tree.gates]
        assert compile_tree(tree).probabilities(vector) == pytest.approx(expected)


def test_the_rare_success_of_a_nearly_certain_gate_keeps_its_digits():
    events = tuple(f"e{number}" for number in range(30))
    gates = {"any": Gate("or", events), "none": Gate("not", ("any",)), "top": Gate("and", ("none", "demand"))}
    result = compile_tree(FaultTree(gates, (*events, "demand")), ["top"]).evaluate([0.875] * 30 + [0.5])
    assert result["top"] == pytest.approx(0.125**30 / 2, rel=1e-12, abs=0)


def test_a_wide_vote_follows_the_binomial_distribution():
    events = tuple(f"e{number}" for number in range(100))
    result = compile_tree(FaultTree({"top": Gate("atleast", events, 40)}, events)).evaluate([0.3] * 100)
    assert result["top"] == pytest.approx(sum(math.comb(100, k) * 0.3**k * 0.7 ** (100 - k) for k in range(40, 101)))


def test_batches_keep_their_shape_and_may_be_given_by_name():
    compiled = compile_tree(PAIR, ["top", "a"])
    assert compiled.probabilities(np.full((4, 3, 2), 0.5)).shape == (4, 3, 2)
    assert compiled.probabilities(np.empty((0, 2))).shape == (0, 2)
    assert compiled.probabilities({"a": [0.5, 1], "b": 0.5}).tolist() == [[0.25, 0.5], [0.5, 1]]


def test_a_tree_of_house_events_alone_is_certain_or_impossible():
    tree = FaultTree({"yes": Gate("or", ("on",)), "no": Gate("not", ("on",))}, (), {"on": True})
    assert compile_tree(tree).evaluate({}) == {"yes": 1, "no": 0}


@pytest.mark.parametrize(
    ("probabilities", "message"),
    [
        ([0.1, 1.5], "event 'b'.*1.5"),
        ([math.nan, 0.1], "event 'a'"),
        ([0.1], "each of the 2"),
        ({"a": 0.1}, "'b'"),
        (["x", 0.1], "must be numbers"),
    ],
)
def test_bad_probabilities_are_named(probabilities, message):
    with pytest.raises(InputError, match=message):
        compile_tree(PAIR).probabilities(probabilities)


def test_the_minimum_maximum_reading_picks_inputs():
    inputs = ("a", "b", "c")
    gates = {kind: Gate(kind, inputs, 2) for kind in ("and", "or", "atleast")}
    gates |= {"not": Gate("not", ("a",)), "xor": Gate("xor", ("a", "c"))}
    assert min_max(FaultTree(gates, inputs), [0.2, 0.4, 0.7]) == pytest.approx([0.2, 0.7, 0.4, 0.8, 0.7])


@given(trees())
def test_the_minimum_maximum_reading_is_boolean_logic_at_zero_and_one(case):
    table = TruthTable(tree := case[0])
    assert ([table.columns[gate] for gate in tree.gates] == min_max(tree, table.states).T).all()
