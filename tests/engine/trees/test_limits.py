import os
import time
from functools import partial

import numpy as np
import pytest

from riskengine.errors import InputError
from riskengine.trees import (
    FaultTree,
    Gate,
    Limits,
    TooLargeError,
    build,
    compile_tree,
    cut_set_importance,
    min_max,
    minimal_cut_sets,
)
from riskengine.trees.limits import Budget
from riskengine.trees.native import run_apart


def vote(size):
    events = tuple(f"e{number}" for number in range(size))
    return FaultTree({"top": Gate("atleast", events, (size + 1) // 2)}, events)


@pytest.mark.parametrize("shared", [(), ("shared",)])
def test_a_chain_5000_gates_deep_is_solved(shared):
    gates, expected = {"g0": Gate("or", ("e0", *shared))}, [0.3]
    for number in range(1, 5000):
        kind = ("or", "and")[number % 2]
        gates[f"g{number}"] = Gate(kind, (f"g{number - 1}", f"e{number}", *(shared if kind == "or" else ())))
        expected.append(0.3 * expected[-1] if kind == "and" else 0.3 + 0.7 * expected[-1])
    tree = FaultTree(gates, (*(f"e{number}" for number in range(5000)), *shared))
    vector = [0.3] * 5000 + [0.0] * len(shared)

    assert compile_tree(tree).probabilities(vector) == pytest.approx(np.array(expected))
    assert minimal_cut_sets(tree, "g4999", vector, listed=2).count == 2500 + len(shared)
    assert min_max(tree, vector)[-1] == 0.3


def test_a_diagram_deeper_than_the_native_stack_is_solved():
    events = tuple(f"e{number}" for number in range(80_000))
    tree = FaultTree({"any": Gate("or", events), "none": Gate("not", ("any",))}, events)
    assert compile_tree(tree, ["none"]).evaluate([1e-5] * len(events))["none"] == pytest.approx((1 - 1e-5) ** 80_000)


@pytest.mark.parametrize(
    ("limits", "message"), [(Limits(nodes=500), "500 decision-diagram nodes"), (Limits(seconds=1e-9), "1e-09 seconds")]
)
def test_a_limit_ends_in_a_refusal_and_the_next_tree_is_solved(limits, message):
    with pytest.raises(TooLargeError, match=message):
        compile_tree(vote(101), limits=limits)
    assert compile_tree(vote(101)).evaluate([0.5] * 101)["top"] == pytest.approx(0.5)


def test_counted_work_gives_the_answer_or_names_the_steps():
    case = (vote(11), "top", [0.5] * 11)
    assert minimal_cut_sets(*case, limits=Limits(steps=1000)).count == 462  # 11 choose 6
    # e0 and at least five of the other ten, over one half.
    assert cut_set_importance(*case, limits=Limits(steps=10_000))["e0"] == pytest.approx(638 / 1024)
    with pytest.raises(TooLargeError, match="10 steps"):
        minimal_cut_sets(*case, limits=Limits(steps=10))
    with pytest.raises(TooLargeError, match="500 decision-diagram nodes"):
        compile_tree(vote(101), limits=Limits(nodes=500, steps=10**6))


def test_any_node_limit_gives_the_answer_or_a_refusal():
    answers = []
    for nodes in range(1, 90, 2):
        try:
            answers.append(cut_set_importance(vote(5), "top", [0.5] * 5, limits=Limits(nodes=nodes))["e0"])
        except TooLargeError:
            answers.append(None)
    # e0 and at least two of the other four, over one half.
    assert set(answers) == {None, 11 / 16}


def test_a_tree_too_large_for_this_process_is_solved_in_another(monkeypatch):
    monkeypatch.setattr(build, "_HEATS_HERE", ())
    assert compile_tree(vote(11)).evaluate([0.5] * 11)["top"] == pytest.approx(0.5)
    with pytest.raises(TooLargeError, match="20 decision-diagram nodes"):
        compile_tree(vote(11), limits=Limits(nodes=20))


def test_work_that_never_looks_at_the_clock_is_stopped():
    with pytest.raises(TooLargeError, match=r"0\.3 seconds"):
        run_apart(partial(time.sleep, 600), 1, Budget(Limits(seconds=0.3), "Solving"))


def test_the_death_of_the_other_process_is_a_refusal():
    with pytest.raises(TooLargeError, match="stopped by the system"):
        run_apart(partial(os._exit, 137), 1, Budget(Limits(), "Solving"))


@pytest.mark.parametrize("limits", [{"nodes": 0}, {"nodes": 2**40}, {"seconds": 0}, {"seconds": float("nan")}])
def test_senseless_limits_are_refused(limits):
    with pytest.raises(InputError, match="limit must"):
        Limits(**limits)


def test_a_system_without_files_in_memory_uses_the_disk(monkeypatch):
    monkeypatch.delattr(os, "memfd_create", raising=False)
    assert compile_tree(vote(11)).evaluate([0.5] * 11)["top"] == pytest.approx(0.5)
