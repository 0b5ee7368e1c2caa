"""What we write is read back by us and by SCRAM, which prints six digits."""

import json
import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from riskengine.errors import InputError
from riskengine.formats.openpsa import Expression, Model, read_model, write_model
from riskengine.trees import EventPath, EventTree, FaultTree, Fork, Gate, compile_event_tree, compile_tree
from tests.engine.trees.truth_table import random_tree


def read(content):
    return read_model([("model.xml", content)])


def ours(model):
    """By top gate, and by (initiating event, sequence)."""
    found = compile_tree(model.tree, model.tops).evaluate(model.probabilities) if model.tops else {}
    for name, event_tree in model.event_trees.items():
        outcomes = compile_event_tree(event_tree, model.tree).evaluate(model.probabilities)
        found |= {(name, outcome): value for outcome, value in outcomes.items()}
    return found


@pytest.fixture
def assert_scram_agrees(tmp_path):
    if not shutil.which("scram"):
        pytest.skip("SCRAM is not installed")

    def check(content, expected):
        (path := tmp_path / "model.xml").write_bytes(content)
        command = ["scram", "--bdd", "--probability", "true", "--ccf", "true", "--limit-order", "1", path]
        run = subprocess.run(command, capture_output=True, timeout=60)
        assert run.returncode == 0, run.stderr
        report = etree.fromstring(run.stdout)
        theirs = [top.get("probability") for top in report.xpath("//sum-of-products[not(@initiating-event)]")]
        theirs += [sequence.get("value") for sequence in report.iter("sequence")]
        assert sorted(map(float, theirs)) == pytest.approx(sorted(expected.values()), rel=1e-5, abs=0)

    return check


def test_scram_gets_our_numbers_from_the_exported_reference_models(reference_dir, assert_scram_agrees):
    folder = reference_dir / "trees"
    expected = json.loads((folder / "expected.json").read_text())
    negated = [case for case in expected["aralia"] if case["id"] == "das9601"]
    for case in expected["fault_trees"] + expected["event_trees"] + negated:
        if case["id"] != "cea9601_split":
            model = read_model((name, (folder / name).read_bytes()) for name in case["files"])
            again = read(content := write_model(model))
            assert_scram_agrees(content, ours(again))
            assert {key: ours(again)[key] for key in ours(model)} == pytest.approx(ours(model), rel=1e-12)
            assert (again.labels, again.expressions) == (model.labels, model.expressions)


def test_scram_gets_our_numbers_from_random_trees(assert_scram_agrees):
    for seed in range(12):
        tree, rng = random_tree(seed)
        model = Model(tree, {event: rng.random() for event in tree.events}, tops=tree.tops)
        assert_scram_agrees(write_model(model), ours(model))


def test_a_bow_tie_with_everyday_names_survives_the_round_trip(assert_scram_agrees):
    events = ("Power <lost>", "2nd valve", "2nd-valve", "腐食", "Zündung & fire")
    gates = {"Gas leak.": Gate("or", events[:2]), "No isolation": Gate("atleast", (events[0], *events[2:4]), 2)}
    bow_tie = EventTree.from_forks(Fork("No isolation", "All safe", Fork(events[4], "All safe", "Fire!")), "Gas leak.")
    model = Model(
        FaultTree(gates, events),
        dict(zip(events, (0.1, 0.2, 0.3, 0.4, 0.5), strict=True)),
        event_trees={"Line 7": bow_tie},
        labels={"腐食": 'Corrosion </label> "inside"'},
        outcome_labels={"Fire!": "Jet fire"},
        tops=tuple(gates),
        name="North line",
    )
    assert read(write_model(model)) == model
    assert_scram_agrees(write_model(model), ours(model))


def test_paths_that_overlap_are_added_by_scram_too(assert_scram_agrees):
    paths = tuple(EventPath(outcome, ((name, True),)) for name, outcome in zip("abc", "SSR", strict=True))
    model = Model(FaultTree({}, ("a", "b", "c")), {"a": 0.5, "b": 0.3, "c": 0.2}, event_trees={"I": EventTree(paths)})
    assert_scram_agrees(write_model(model), {"S": 0.8, "R": 0.2})
    assert ours(read(write_model(model))) == pytest.approx(ours(model))


def test_scram_agrees_on_the_value_of_each_expression(assert_scram_agrees):
    time = Expression("system-mission-time")
    values = [
        Expression("GLM", (0.02, 1e-4, 2e-4, time)),
        Expression("Weibull", (2e4, 1.5, 100.0, time)),
        *(Expression("periodic-test", (1e-4, 500.0, 200.0, at)) for at in (150.0, 200.0, 1200.0, time)),
        Expression("div", (Expression("sub", (9.0, 1.0, 2.0)), 4.0, Expression("pi"))),
        Expression("mean", (Expression("pow", (0.5, 3.0)), Expression("log10", (2.0,)), Expression("log", (1.2,)))),
    ]
    expressions = {f"e{number}": value for number, value in enumerate(values)}
    tree = FaultTree({f"g-{name}": Gate("or", (name,)) for name in expressions}, tuple(expressions))
    content = write_model(Model(tree, expressions=expressions))
    assert_scram_agrees(content, ours(read(content)))


@pytest.mark.parametrize(
    ("kind", "factors"),
    [("beta-factor", {3: 0.2}), ("MGL", {2: 0.2, 3: 0.4}), ("alpha-factor", {1: 0.7, 2: 0.2, 3: 0.1})],
)
def test_scram_agrees_on_common_cause_groups(kind, factors, assert_scram_agrees):
    members = "".join(f'<basic-event name="{name}"/>' for name in "abc")
    levels = "".join(f'<factor level="{level}"><float value="{value}"/></factor>' for level, value in factors.items())
    levels = f"<factors>{levels}</factors>" if len(factors) > 1 else levels
    content = f"""<opsa-mef><define-fault-tree name="T"><define-gate name="top"><atleast min="2">{members}</atleast>
        </define-gate></define-fault-tree><define-CCF-group name="G" model="{kind}"><members>{members}</members>
        <distribution><float value="0.1"/></distribution>{levels}
        </define-CCF-group></opsa-mef>""".encode()
    assert_scram_agrees(content, ours(read(content)))


@given(st.lists(st.text(), min_size=3, max_size=3, unique=True), st.text())
def test_any_names_and_labels_give_a_file_with_the_same_answer(names, label):
    top, *events = names
    tree = FaultTree({top: Gate("and", tuple(events))}, tuple(events))
    model = Model(tree, dict(zip(events, (0.5, 0.25), strict=True)), labels={top: label}, name=label)
    assert list(ours(read(write_model(model))).values()) == [0.125]


def test_an_event_without_a_value_stays_without_one():
    model = Model(FaultTree({"top": Gate("or", ("a", "b"))}, ("a", "b")), {"a": 0.1})
    assert read(write_model(model)).probabilities == {"a": 0.1}


def test_an_impossible_probability_is_not_written():
    with pytest.raises(InputError, match="event 'a'"):
        write_model(Model(FaultTree({"top": Gate("or", ("a",))}, ("a",)), {"a": 1.5}))
