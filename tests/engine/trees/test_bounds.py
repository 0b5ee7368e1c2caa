from itertools import product
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given

from riskengine.errors import InputError
from riskengine.trees import FaultTree, Gate, bounds, compile_tree, min_max, min_max_bounds
from tests.engine.trees.truth_table import ANY, COHERENT, TruthTable, trees


def alpha_cuts(tree, rng):
    left, peak, right = np.sort(rng.random((3, len(tree.events))), axis=0)
    alpha = np.array([[0], [0.5], [1]])
    return left * (1 - alpha) + peak * alpha, right * (1 - alpha) + peak * alpha


def true_range(tree, lower, upper):
    table = TruthTable(tree)
    cuts = zip(lower, upper, strict=True)
    return np.array([[table.extremes(table.columns[gate], *cut) for gate in tree.gates] for cut in cuts]).transpose(
        2, 0, 1
    )


@given(trees(COHERENT, 6) | trees(ANY, 6))
def test_alpha_cuts_of_small_trees_are_exact(case):
    cuts = alpha_cuts(*case)
    found = compile_tree(case[0]).bounds(*cuts)

    assert all(found.exact)
    assert np.array([found.lower, found.upper]) == pytest.approx(true_range(case[0], *cuts))


@given(trees(ANY, 6))
def test_an_enclosure_holds_the_true_range_and_says_what_it_is(case):
    cuts = alpha_cuts(*case)
    with patch.object(bounds, "_MOST_NODE_VISITS", 0):
        found = compile_tree(case[0]).bounds(*cuts)
    least, most = true_range(case[0], *cuts)
    exact = list(found.exact)

    assert (found.lower <= least + 1e-12).all()
    assert (found.upper >= most - 1e-12).all()
    assert found.lower[:, exact] == pytest.approx(least[:, exact])
    assert found.upper[:, exact] == pytest.approx(most[:, exact])


def test_many_events_that_act_both_ways_give_a_flagged_enclosure():
    events = tuple(f"e{number}" for number in range(40))
    found = compile_tree(FaultTree({"odd": Gate("xor", events)}, events)).bounds([0.01] * 40, [0.02] * 40)

    assert found.exact == (False,)
    # The chance of an odd number of events is (1 - (1 - 2p)^n) / 2.
    assert 0 < found.lower[0] <= (1 - 0.98**40) / 2 < (1 - 0.96**40) / 2 <= found.upper[0] < 1


@given(trees(ANY, 5))
def test_minimum_maximum_bounds_hold_every_choice_of_values(case):
    tree, rng = case
    lower, upper = np.sort(rng.random((2, len(tree.events))), axis=0)
    values = min_max(tree, list(product(*np.linspace(lower, upper, 3).T)))
    found = min_max_bounds(tree, lower, upper)
    exact = list(found.exact)

    assert ((found.lower <= values) & (values <= found.upper)).all()
    assert found.lower[exact] == pytest.approx(values.min(axis=0)[exact])
    assert found.upper[exact] == pytest.approx(values.max(axis=0)[exact])


def test_a_reversed_interval_is_refused():
    with pytest.raises(InputError, match=r"event 'a'.*above the upper"):
        compile_tree(FaultTree({"top": Gate("or", ("a",))}, ("a",))).bounds([0.3], [0.2])
