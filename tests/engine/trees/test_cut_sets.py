import json
import math
from collections import Counter
from dataclasses import astuple
from itertools import compress

import numpy as np
import pytest
from hypothesis import assume, given, settings

from riskengine.errors import InputError
from riskengine.trees import FaultTree, Gate, cut_set_importance, importance, minimal_cut_sets
from tests.engine.trees.truth_table import ANY, COHERENT, TruthTable, trees


@settings(max_examples=250)
@given(trees(ANY) | trees(COHERENT))
def test_cut_sets_match_the_truth_table(case):
    tree, rng = case
    vector = rng.choice([0, 0.01, 0.01, 0.2, 0.37, 0.9, 1], len(tree.events))
    expected = {tuple(compress(tree.events, state)): vector[state].prod() for state in TruthTable(tree).cut_sets("top")}
    found = minimal_cut_sets(tree, "top", vector, listed=1000)
    best = minimal_cut_sets(tree, "top", vector, listed=3).most_probable

    assert (found.count, found.by_order) == (len(expected), Counter(map(len, expected)))
    assert sorted(cut_set.events for cut_set in found.most_probable) == sorted(expected)
    assert [cut_set.probability for cut_set in best] == pytest.approx(sorted(expected.values(), reverse=True)[:3])


def test_more_cut_sets_than_a_machine_word_holds_are_counted_exactly():
    gates = {f"g{row}": Gate("or", tuple(f"e{row}-{column}" for column in range(3))) for row in range(50)}
    events = tuple(name for gate in gates.values() for name in gate.inputs)
    found = minimal_cut_sets(FaultTree({**gates, "top": Gate("and", tuple(gates))}, events), "top", [0.1] * 150)
    assert (found.by_order, len(found.most_probable)) == ({50: 3**50}, 20)


@settings(max_examples=150)
@given(trees(ANY) | trees(COHERENT))
def test_importance_matches_the_definitions(case):
    tree, rng = case
    table, vector = TruthTable(tree), rng.uniform(0.05, 0.95, len(tree.events))
    top, cut_sets = table.columns["top"], table.cut_sets("top")
    total = table.probability(top, vector)
    assume(total > 0)
    measures, shares = importance(tree, "top", vector), cut_set_importance(tree, "top", vector)

    assert tuple(measures) == tuple(shares) == tree.events_under("top")
    for name, measure in measures.items():
        index, event = tree.events.index(name), table.columns[name]
        own = vector[index]
        failed, working = (
            table.probability(top & event, vector) / own,
            table.probability(top & ~event, vector) / (1 - own),
        )
        slope, reduction = failed - working, total / working if working else math.inf
        expected = (slope, slope * own / total, own * failed / total, failed / total, reduction)
        assert astuple(measure) == pytest.approx(expected, abs=1e-9)
        some_cut_set = np.zeros(len(top), dtype=bool)
        for cut_set in cut_sets:
            some_cut_set |= cut_set[index] & table.states[:, cut_set].all(axis=1)
        assert shares[name] == pytest.approx(table.probability(some_cut_set, vector) / total)


def test_an_infinite_worth_survives_strict_json():
    worth = importance(FaultTree({"top": Gate("and", ("a", "b"))}, ("a", "b")), "top", [0.1, 0.2])["a"]
    assert worth.reduction_worth == math.inf
    assert json.loads(json.dumps(worth.as_json(), allow_nan=False))["reduction_worth"] == "inf"


def test_a_minor_event_keeps_its_birnbaum_importance():
    tree = FaultTree({"top": Gate("or", ("a", "rare")), "rare": Gate("and", ("b", "c"))}, ("a", "b", "c"))
    assert importance(tree, "top", [0.5, 0.1, 1e-20])["b"].birnbaum == pytest.approx(0.5e-20, rel=1e-12, abs=0)


def test_importance_for_an_impossible_top_says_why_there_is_none():
    with pytest.raises(InputError, match="which is 0"):
        importance(FaultTree({"top": Gate("or", ("a",))}, ("a",)), "top", [0.0])
