import pytest

from riskengine.errors import InputError
from riskengine.trees import FaultTree, Gate, compile_tree


def test_all_problems_are_named_at_once():
    gates = {"top": Gate("or", ("x", "ghost")), "x": Gate("and", ("y", "a")), "y": Gate("or", ("x",))}
    problems = FaultTree(gates, ("a", "a")).problems()

    assert [(problem.code, problem.name, problem.names) for problem in problems] == [
        ("duplicate", "a", ()),
        ("dangling", "top", ("ghost",)),
        ("cycle", "x", ("x", "y")),
    ]
    assert "x → y → x" in problems[-1].message


@pytest.mark.parametrize(
    ("gate", "message"),
    [
        (Gate("nand", ("a", "b")), "unknown kind 'nand'"),
        (Gate("or", ()), "no inputs"),
        (Gate("not", ("a", "b")), "takes one input"),
        (Gate("atleast", ("a", "b")), "from 1 to 2"),
        (Gate("atleast", ("a", "b"), 3), "from 1 to 2"),
        (Gate("atleast", ("a", "a", "b"), 2), "'a' more than once"),
        (Gate("or", ("top",)), "top → top"),
    ],
)
def test_a_malformed_gate_is_refused_by_name(gate, message):
    with pytest.raises(InputError, match=f"Gate 'top'.*{message}"):
        compile_tree(FaultTree({"top": gate}, ("a", "b")))


def test_an_unknown_output_is_refused():
    with pytest.raises(InputError, match="no gate or event named 'other'"):
        compile_tree(FaultTree({"top": Gate("or", ("a",))}, ("a",)), ["other"])


def test_tops_and_what_lies_under_them():
    gates = {"one": Gate("or", ("shared", "b")), "two": Gate("not", ("shared",)), "shared": Gate("or", ("a",))}
    tree = FaultTree(gates, ("a", "b"))
    assert (tree.tops, tree.gates_under(["two"]), tree.events_under("two")) == (
        ("one", "two"),
        ["shared", "two"],
        ("a",),
    )
