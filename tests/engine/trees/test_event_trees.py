import numpy as np
import pytest
from hypothesis import given

from riskengine.errors import InputError
from riskengine.trees import EventPath, EventTree, FaultTree, Fork, Gate, compile_event_tree
from tests.engine.trees.truth_table import TruthTable, trees


def random_forks(names, rng, depth=3):
    if depth == 0 or rng.random() < 0.2:
        return str(rng.choice(["safe", "leak", "fire"]))
    return Fork(str(rng.choice(names)), random_forks(names, rng, depth - 1), random_forks(names, rng, depth - 1))


def reached(fork, outcome, columns):
    if isinstance(fork, str):
        return fork == outcome
    return np.where(columns[fork.barrier], reached(fork.fails, outcome, columns), reached(fork.holds, outcome, columns))


@given(trees(most_events=6))
def test_a_bow_tie_and_its_intervals_match_the_truth_table(case):
    tree, rng = case
    table, names = TruthTable(tree), [*tree.gates, *tree.events]
    root, initiator = random_forks(names, rng), str(rng.choice(names))
    lower, upper = np.sort(rng.random((2, len(tree.events))), axis=0)
    event_tree = EventTree.from_forks(root, initiator)
    compiled = compile_event_tree(event_tree, tree)
    columns = [table.columns[initiator] & reached(root, outcome, table.columns) for outcome in compiled.outputs]
    found = compiled.bounds(lower, upper)

    assert event_tree.forks() == root
    assert compiled.probabilities(lower) == pytest.approx([table.probability(column, lower) for column in columns])
    expected = np.array([table.extremes(column, lower, upper) for column in columns])
    assert pytest.approx(expected) == np.array([found.lower, found.upper]).T


def test_barriers_that_share_a_supply_fail_together():
    tree = FaultTree({"one": Gate("or", ("power", "a")), "two": Gate("or", ("power", "b"))}, ("power", "a", "b"))
    event_tree = EventTree.from_forks(Fork("one", "safe", Fork("two", "safe", "fire")))
    fire = 0.1 + 0.9 * 0.2 * 0.3

    assert compile_event_tree(event_tree, tree).evaluate([0.1, 0.2, 0.3]) == pytest.approx(
        {"safe": 1 - fire, "fire": fire}
    )
    by_path = compile_event_tree(event_tree, tree, by_path=True).evaluate([0.1, 0.2, 0.3])
    assert by_path == pytest.approx({"0": 0.9 * 0.8, "1": 0.9 * 0.2 * 0.7, "2": fire})


def test_paths_that_are_not_two_way_forks_are_added():
    event_tree = EventTree((EventPath("leak", (("small", True),)), EventPath("leak", (("large", True),))))
    compiled = compile_event_tree(event_tree, FaultTree({}, ("small", "large")))

    assert event_tree.forks() is None
    assert compiled.evaluate([0.5, 0.25]) == {"leak": 0.75}
    assert compiled.bounds([0.25, 0.125], [0.5, 0.25]).lower.tolist() == [0.375]


def test_an_unknown_barrier_is_named():
    with pytest.raises(InputError, match="'ghost'"):
        compile_event_tree(EventTree.from_forks(Fork("ghost", "safe", "fire")), FaultTree({}, ("a",)))
