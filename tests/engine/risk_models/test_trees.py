"""Trees as risk models. Expected values are closed forms, enumerations, or the whole analysis run again."""

import json
import math
from itertools import count, product
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import assume, given
from scipy.special import ndtri

from riskengine import StudyInput, StudyResult, analyse, trees
from riskengine.errors import InputError
from riskengine.risk_models.exposures import periods
from riskengine.risk_models.trees import evaluation
from riskengine.risk_models.trees.effort import EFFORTS
from riskengine.risk_models.trees.what_if import Change, what_if
from tests.engine.trees import truth_table
from tests.support.trees import asked, barrier_paths, bound, gate, linked, stated


def fault_tree(key, gates, events, **fields):
    return {"kind": "fault_tree", "key": key, "name": key, "gates": gates, "events": events, **fields}


def event_tree(key, barriers, **fields):
    paths = barrier_paths(*(each["key"] for each in barriers))
    return {"kind": "event_tree", "key": key, "name": key, "barriers": barriers, "paths": paths, **fields}


def solved(*models):
    """The last model's result, by way of strict JSON."""
    written = analyse(StudyInput(risk_models=models)).model_dump_json()
    json.loads(written, parse_constant=pytest.fail)
    return StudyResult.model_validate_json(written).risk_models[-1]


def values(result):
    return {each.name: each.value for each in result.figures()}


PLANT = fault_tree(
    "plant",
    [gate("leak", "or", "power", "seal"), gate("no alarm", "or", "power", "sensor")],
    [stated("power", 0.1), stated("seal", 0.2), stated("sensor", 0.3)],
)
BOW_TIE = event_tree("after", [linked("alarm", "plant", "event:no alarm")], initiator=linked("I", "plant"))
BOTH = 0.1 + 0.9 * 0.2 * 0.3  # the power fails, or else the seal and the sensor do


def test_a_bow_tie_counts_a_shared_cause_once():
    result = solved(PLANT, BOW_TIE)
    assert values(result) == pytest.approx({"alarm holds": 0.9 * 0.2 * 0.7, "All fail": BOTH})
    assert (result.initiator, result.barriers) == (pytest.approx(0.28), {"alarm": pytest.approx(0.37)})
    assert result.paths == pytest.approx([0.126, BOTH])


def test_an_outcome_is_spliced_into_a_fault_tree():
    events = [linked("bad", "after", "All fail"), linked("dark", "plant", "event:power")]
    assert solved(
        PLANT, BOW_TIE, fault_tree("t", [gate("g", "and", "bad", "dark")], events)
    ).probability == pytest.approx(0.1)


def test_a_linked_outcome_that_takes_its_initiating_event_as_given_is_pointed_out():
    user = fault_tree("t", [gate("g", "or", "bad")], [linked("bad", "e", "All fail")])
    result = solved(event_tree("e", [stated("A", 0.1)]), user)
    assert result.probability == pytest.approx(0.1)
    assert "“e” has no bound initiating event" in result.warnings[0]


def test_a_frequency_multiplies_the_outcomes_and_their_costs():
    initiator = stated("I", 0.5, unit="per_km_year", length_km=8)
    costs = [{"outcome": "All fail", "cost": 1000}, {"outcome": "B holds", "cost": 10}]
    result = solved(event_tree("e", [stated("A", 0.1), stated("B", 0.2)], initiator=initiator, costs=costs))
    assert values(result) == pytest.approx({"A holds": 3.6, "B holds": 0.32, "All fail": 0.08, "Expected cost": 83.2})
    assert result.outputs["All fail"].unit == "per_year"
    assert "A holds" in result.warnings[0]


def test_a_frequency_becomes_a_probability_only_through_a_length_and_a_time():
    def tree(**exposure):
        return fault_tree("t", [gate("g", "or", "hit")], [stated("hit", 1e-3, unit="per_km_year", **exposure)])

    assert "“hit”: State a length" in solved(tree(years=10)).problem
    assert "State a time" in solved(tree(length_km=20)).problem
    result = solved(tree(length_km=20, years=10))
    assert (result.probability, result.exposure) == (pytest.approx(1 - math.exp(-0.2)), "over 20 km, in 10 years")


@pytest.mark.parametrize(
    ("models", "message"),
    [
        ([fault_tree("t", [], [])], "no gate yet"),
        ([fault_tree("t", [gate("g", "or", "x")], [])], "“g” uses 'x', which is not defined"),
        ([fault_tree("t", [gate("g", "or", "x")], [{"key": "x", "label": "Rust"}])], "yet: “Rust” (x)"),
        ([fault_tree("t", [gate("g", "or", "x")], [asked("x", "Q9")])], "Q9 has not been asked"),
        ([fault_tree("t", [gate("g", "or", "x")], [linked("x", "gone")])], "no risk model with the key “gone”"),
        ([PLANT, fault_tree("t", [gate("g", "or", "x")], [linked("x", "plant", "event:no")])], "no output named"),
        (
            [fault_tree(key, [gate("g", "or", "x")], [linked("x", other)]) for key, other in ("ab", "ba")],
            "cycle g → x → a/g → a/x → g",
        ),
        ([event_tree("e", [stated("A", 0.1)], paths=barrier_paths("Z"))], "“Z”, which is not defined"),
    ],
)
def test_what_keeps_a_tree_from_being_solved_is_named(models, message):
    assert message in solved(*models).problem


def test_an_infinite_worth_survives_json():
    result = solved(fault_tree("t", [gate("g", "and", "a", "b")], [stated("a", 0.1), stated("b", 0.2)]))
    assert [each.reduction_worth for each in result.importance] == ["inf", "inf"]


def test_a_chain_5000_gates_deep_is_solved():
    gates = [gate(f"g{n}", "or", f"e{n // 10}", *([f"g{n + 1}"] if n < 4999 else [])) for n in range(5000)]
    result = solved(fault_tree("t", gates, [stated(f"e{n}", 1e-4) for n in range(500)]))
    assert result.probability == pytest.approx(1 - (1 - 1e-4) ** 500)
    assert result.gates[4000].probability == pytest.approx(1 - (1 - 1e-4) ** 100)


def test_a_tree_over_the_node_limit_says_so_and_the_others_are_solved(monkeypatch):
    monkeypatch.setattr(evaluation, "LIMITS", trees.Limits(nodes=60))
    keys = [f"e{n}" for n in range(40)]
    hard = fault_tree("hard", [gate("g", "atleast", *keys, k=20)], [stated(key, 0.1) for key in keys])
    refused, plant = analyse(StudyInput(risk_models=[hard, PLANT])).risk_models
    assert "limit of 60 decision-diagram nodes" in refused.problem
    assert plant.probability == pytest.approx(0.28)


@given(truth_table.trees(most_events=6))
def test_alpha_cuts_are_those_of_the_truth_table(case):
    tree, rng = case
    assume(tree.events_under("top"))  # one of house events alone has no fuzzy input
    corners = np.sort(rng.random((len(tree.events), 4)))
    model = fault_tree(
        "t",
        [gate(key, each.kind, *each.inputs, k=each.k) for key, each in tree.gates.items()],
        [bound(key, "fuzzy", corners=row) for key, row in zip(tree.events, corners.tolist(), strict=True)],
        house_events=[{"key": key, "is_true": state} for key, state in tree.house_events.items()],
        top="top",
    )
    cuts, table = solved(model).main.cuts, truth_table.TruthTable(tree)
    ends = corners[:, :2].mean(axis=1), corners[:, 2:].mean(axis=1)
    assert cuts.is_exact
    assert (cuts.lows[5], cuts.highs[5]) == pytest.approx(table.extremes(table.columns["top"], *ends), abs=1e-12)


def test_the_fuzzy_expected_cost_is_that_of_the_corners():
    barriers = [bound("A", "fuzzy", corners=[0.1, 0.2, 0.2, 0.6]), bound("B", "fuzzy", corners=[0.2, 0.3, 0.3, 0.5])]
    costs = [{"outcome": name, "cost": cost} for name, cost in [("A holds", 50), ("B holds", 10), ("All fail", 100)]]
    cuts = solved(event_tree("e", barriers, costs=costs)).expected_cost.cuts
    corners = [50 * (1 - a) + a * (10 * (1 - b) + 100 * b) for a, b in product([0.1, 0.6], [0.2, 0.5])]
    assert (cuts.lows[0], cuts.highs[0], cuts.is_exact) == (
        pytest.approx(min(corners)),
        pytest.approx(max(corners)),
        True,
    )


def lognormal(key, **fields):
    return bound(key, "lognormal", mean=1e-3, error_factor=3, **fields)


SIGMA = math.log(3) / ndtri(0.95)


@pytest.mark.parametrize(("shared_as", "mean"), [("", 1e-6), ("pump", 1e-6 * math.exp(SIGMA**2))])
def test_inputs_of_one_origin_share_a_draw(shared_as, mean):
    model = fault_tree("t", [gate("g", "and", "a", "b")], [lognormal(key, shared_as=shared_as) for key in "ab"])
    result = solved(model)
    assert abs(result.main.simulation.mean.value - mean) < 4 * result.main.simulation.mean.standard_error < 0.15 * mean
    assert result == solved(model)
    assert result.main.simulation != solved(model | {"seed": 2}).main.simulation


def test_alpha_cuts_within_each_trial_bound_the_percentiles():
    events = [lognormal("a"), bound("b", "fuzzy", corners=[0.1, 0.2, 0.3, 0.5])]
    bounds = solved(fault_tree("t", [gate("g", "and", "a", "b")], events)).main.simulation.bounds
    p95 = 3e-3 * math.exp(-(SIGMA**2) / 2)
    for cut, ends in zip(bounds, [(0.1, 0.5), (0.15, 0.4), (0.2, 0.3)], strict=True):
        for found, end in zip((cut.lower.p95, cut.upper.p95), ends, strict=True):
            assert abs(found.value - end * p95) < 4 * found.standard_error < 0.1 * end * p95


def test_what_if_reaches_into_a_linked_tree_and_leaves_the_analysis_alone():
    study = StudyInput(risk_models=[PLANT, BOW_TIE])
    result = analyse(study)
    changes = [Change(key="plant/power", value=0.5), Change(key="plant/no alarm", kind="and")]
    comparison = what_if(study, result, "after", changes)
    assert [each.value for each in comparison.stored] == pytest.approx([0.126, BOTH])
    assert [each.value for each in comparison.changed] == pytest.approx([0.6 - 0.15, 0.15])
    assert comparison.ratios[1] == pytest.approx(0.15 / BOTH)
    assert what_if(study, result, "plant", [Change(key="leak", value=0.25)]).changed[0].value == 0.25
    for change, message in [({"key": "x", "value": 0}, "no gate or event"), ({"key": "I", "value": 2}, "between 0")]:
        with pytest.raises(InputError, match=message):
            what_if(study, result, "after", [Change(**change)])


def _tangled(**fields):
    """At least 3 of 40 events: C(40, 3) cut sets, and many more nodes for each event's share of them."""
    keys = [f"e{n}" for n in range(40)]
    return fault_tree("t", [gate("g", "atleast", *keys, k=3)], [stated(key, 0.01) for key in keys], **fields)


def test_what_a_quick_search_leaves_out_a_deep_one_finds(monkeypatch):
    scant = EFFORTS["quick"]._replace(fussell_vesely=trees.Limits(steps=500))
    monkeypatch.setitem(EFFORTS, "quick", scant)
    quick, deep = solved(_tangled()), solved(_tangled(search="deep"))
    assert (quick.probability, quick.cut_sets.count) == (deep.probability, math.comb(40, 3))
    assert quick.importance[0].fussell_vesely is None
    assert "Choose the deep search" in quick.warnings[0]
    two_others = 1 - 0.99**39 - 39 * 0.01 * 0.99**38
    assert deep.importance[0].fussell_vesely == pytest.approx(0.01 * two_others / deep.probability)


def test_a_slow_machine_gives_the_same_result(monkeypatch):
    usual, clock = solved(_tangled()), count(step=0.01)
    monkeypatch.setattr("riskengine.trees.limits.time", SimpleNamespace(monotonic=lambda: next(clock)))
    assert solved(_tangled()) == usual
    assert next(clock) > 20


@pytest.mark.parametrize(
    ("exposures", "different"),
    [
        (["in 10 years", "over 21.65 km, in 10 years", "on this line, in ten years", "in the next decade"], 1),
        (["in a year", "per year", "over 12 months", "on demand", "on one occasion when it is called for"], 1),
        (["in 10 years", "in one year"], 2),
        (["in five years", "in twenty five years", "in twenty-five years"], 3),
        (["in 0.5 years", "in 5 years"], 2),
        (["in a 40-year-old line, in one year", "in 1 year"], 1),
        (["en diez años", "En diez  años", "en un año"], 2),
    ],
)
def test_exposures_are_compared_by_their_period(exposures, different):
    assert len(periods(exposures)) == different


def test_only_a_different_period_is_warned_of():
    def warnings(years, exposure):
        events = [
            stated("a", 1e-3, unit="per_km_year", length_km=5, years=10),
            stated("b", 1, unit="per_year", years=years),
        ]
        return " ".join(solved(fault_tree("t", [gate("g", "or", "a", "b")], events, exposure=exposure)).warnings)

    assert warnings(10, "on this line, in ten years") == ""
    assert "different exposures" in warnings(1, "")
    assert "said to apply “in a year”" in warnings(10, "in a year")


def _planned_from(probability, exposure, **conversion):
    tree = fault_tree("t", [gate("g", "or", "a")], [stated("a", probability)], exposure=exposure)
    top = {"source": "model", "key": "t", "output": "top", "length_km": 20, **conversion}
    segments = {"csv": "id,length_km\nLine,5"}
    costs = {"preventive_cost": 1, "corrective_cost": 10, "incident_cost": 500}
    rows = [{"segment": "Line", "mechanism": "Leak", "frequency": top}]
    plan = {"kind": "maintenance_plan", "key": "p", "name": "p", "service_life": 30, "assumptions": costs, "rows": rows}
    return analyse(StudyInput(risk_models=[tree, plan], segments=segments)).risk_models[-1]


def test_a_top_event_feeds_a_maintenance_plan_as_a_rate():
    (row,) = _planned_from(1 - math.exp(-0.2), "on this line, in ten years", years=10).rows
    assert (row.length_km, row.failures_per_year) == (5, pytest.approx(0.02 * 5 / 20))
    assert row.interval > 0


@pytest.mark.parametrize(
    ("probability", "exposure", "years", "cause"),
    [
        (0.1, "in ten years", None, "State the time in years"),
        (0.1, "in ten years", 1, "applies “in ten years”"),
        (0.1, "on demand", 1, "no period"),
        (1, "", 1, "certain"),
    ],
)
def test_a_probability_that_gives_no_rate_is_refused(probability, exposure, years, cause):
    assert cause in _planned_from(probability, exposure, years=years).problem
