"""The two models in a whole analysis. docs/methods/maintenance.md gives the sources of the reference values."""

import math

import numpy as np
import pytest

from riskengine import StudyInput, StudyResult, analyse
from riskengine.errors import InputError
from riskengine.risk_models import read_risk_model

SEGMENTS = "id,length_km\nA,100\nB,50\nC,\n"
# ReliaWiki's Crow-AMSAA example.
TIMES = [2.7, 10.3, 12.5, 30.6, 57.0, 61.3, 80.0, 109.5, 125.0, 128.6, 143.8]
TIMES += [167.9, 229.2, 296.7, 320.6, 328.2, 366.2, 396.7, 421.1, 438.2, 501.2, 620.0]
INDEX_COSTS = {"preventive_cost": 0.015, "corrective_cost": 0.1, "incident_cost": 5}


def point(value, unit="per_km_year"):
    return {"source": "point", "value": value, "unit": unit}


def quantiles(*values):
    return {"source": "quantiles", "values": values, "unit": "per_km_year"}


def table(**inputs):
    mechanisms = list(next(iter(inputs.values())))
    layout = {"segments": list(inputs), "mechanisms": mechanisms, "inputs": inputs}
    return {"kind": "frequencies", "key": "rates", "name": "Rates", **layout}


def plan(*rows, **fields):
    listed = [{"segment": "A", "mechanism": f"M{at}"} | row for at, row in enumerate(rows)]
    usual = {"service_life": 30, "assumptions": INDEX_COSTS, "rows": listed}
    return {"kind": "maintenance_plan", "key": "plan", "name": "Plan"} | usual | fields


def result_of(*models):
    """The last model's, after a trip through JSON."""
    result = analyse(StudyInput(segments={"csv": SEGMENTS}, risk_models=list(models)))
    return StudyResult.model_validate_json(result.model_dump_json()).risk_models[-1]


def draws(low, median, high, rng):
    """By hand: uniform in the logarithm between the quantiles, with a tenth of their span beyond each end."""
    logs = np.log([low, median, high])
    overshoot = (logs[2] - logs[0]) / 10
    knots = [logs[0] - overshoot, *logs, logs[2] + overshoot]
    return np.exp(np.interp(rng.random(400_000), [0, 0.05, 0.5, 0.95, 1], knots))


def test_totals_and_their_outputs_agree_with_brute_force():
    first, second = (2.5e-4, 1.32e-3, 4.79e-3), (9.29e-5, 4.5e-4, 4.02e-3)
    result = result_of(table(A={"Digging": quantiles(*first), "Rust": quantiles(*second)}))
    rng = np.random.default_rng(5)
    parts, levels = [draws(*first, rng), draws(*second, rng)], [0.01, 0.05, 0.333, 0.5, 0.95, 0.99]
    (total,) = result.segments
    assert total.added == pytest.approx(np.add(first, second))
    assert total.independent == pytest.approx(np.quantile(sum(parts), [0.05, 0.5, 0.95]), rel=0.02)
    assert total.failures_per_year == pytest.approx(100 * sum(parts).mean(), rel=0.01)
    assert total.mechanisms[0].share_of_medians == pytest.approx(1.32 / 1.77)
    for name, sample in [("independent", sum(parts)), ("dependent", sum(map(np.sort, parts)))]:
        output = result.outputs[f"A, total if {name}"]
        assert output.quantiles(levels) == pytest.approx(np.quantile(sample, levels), rel=0.02)
        assert output.value == pytest.approx(sample.mean(), rel=0.01)


def test_mechanisms_that_rest_on_one_judgement_are_not_independent():
    shared = {"source": "lognormal", "mean": 1e-3, "error_factor": 5, "unit": "per_km_year", "shared_as": "one"}
    (total,) = result_of(table(A={"Rust": shared, "Cracks": shared})).segments
    assert total.independent == pytest.approx(total.added, rel=1e-3)


def test_a_yearly_rate_is_spread_over_the_segment_and_zero_is_a_frequency():
    result = result_of(table(A={"Rust": point(0)}, B={"Rust": point(0.1, "per_year")}))
    assert [(each.mean, each.rank_added) for each in result.segments] == [(0, 2), (pytest.approx(0.002), 1)]
    assert result.segments[0].mechanisms[0].share_of_mean is None


def test_a_tree_can_use_a_total():
    binding = {"source": "model", "key": "rates", "output": "A, total if independent", "length_km": 100, "years": 2}
    gates, events = [{"key": "G", "kind": "or", "inputs": ["E"]}], [{"key": "E", "binding": binding}]
    tree = {"kind": "fault_tree", "key": "tree", "name": "Tree", "gates": gates, "events": events}
    result = result_of(table(A={"Rust": point(1e-3), "Digging": point(2e-3)}), tree)
    assert result.outputs["top"].value == pytest.approx(1 - math.exp(-0.6))


@pytest.mark.parametrize(
    ("inputs", "problem"),
    [
        ({"A": {}}, "No frequency is given for “A, Rust”"),
        ({"A": {"Rust": {"source": "question", "key": "Q9"}}}, "A, Rust: Question Q9 has not been asked"),
        ({"A": {"Rust": quantiles(1, 1e25, 1e50)}}, "A, Rust: The distribution reaches 1e+55"),
        ({"A": {"Rust": point(0.5, "probability")}}, "A, Rust: The input is “probability”"),
    ],
)
def test_a_table_that_cannot_be_totalled_names_the_cell_and_so_does_its_plan(inputs, problem):
    rates = table(A={"Rust": None}) | {"inputs": inputs}
    assert problem in result_of(rates).problem
    assert problem in result_of(rates, plan(frequencies="rates")).problem


def test_a_fuzzy_frequency_is_flagged():
    fuzzy = {"source": "fuzzy", "corners": [1e-4, 2e-4, 2e-4, 3e-4], "unit": "per_km_year"}
    assert "too narrow: “A, Rust”" in result_of(table(A={"Rust": fuzzy})).warnings[0]
    assert "too narrow: “A, M0”" in result_of(plan({"frequency": fuzzy})).warnings[0]


def test_the_index_meets_its_reference_and_its_range_follows_the_frequency():
    rates = table(A={"Rust": quantiles(2e-4, 1e-3, 5e-3)})
    (row,) = result_of(rates, plan(frequencies="rates")).rows
    assert (row.interval, row.ratio) == pytest.approx((6.1166, 8.15878), rel=1e-5)

    def best(rate):
        tau = np.linspace(0.01, 30, 30_000)
        benefit = -np.expm1(-rate * tau) / (rate * tau) + np.expm1(-rate * 30) / (rate * 30)
        return tau[np.argmax(benefit * tau / (0.1 - 0.085 * np.exp(-rate * tau)))]

    assert row.interval_range == pytest.approx((best(0.5), best(0.02)), rel=1e-3)
    assert "not money saved" in row.notes[0]


@pytest.mark.parametrize(
    ("model", "rate", "interval", "cost"),
    [
        ("age_replacement", 1 / (1000 * math.gamma(1.4)), 493.047, 0.003462043),
        ("minimal_repair", 1 / 1000, 446.658, 0.003731412),  # one failure expected by the scale, 1000
    ],
)
def test_the_ageing_models_meet_their_references(model, rate, interval, cost):
    assumptions = {"preventive_cost": 1, "corrective_cost": 5, "shape": 2.5}
    rows = [{"frequency": point(rate, "per_year")}]
    (row,) = result_of(plan(*rows, model=model, service_life=1000, assumptions=assumptions)).rows
    assert (row.interval, row.cost_per_year) == pytest.approx((interval, cost), rel=1e-5)
    assert "benefit_cost" not in row.intervals_by_model  # it lacks an incident cost


def test_failure_times_give_the_published_fit_and_a_falling_rate_no_optimum():
    (row,) = result_of(plan({"failure_times": TIMES}, model="minimal_repair")).rows
    assert (row.fit.shape, row.fit.scale) == pytest.approx((0.614210, 4.04375), rel=1e-5)
    assert row.interval is None
    assert "falls with age" in row.reason


def test_failure_times_that_show_wear_give_the_closed_form_and_need_no_length():
    times = {"segment": "C", "failure_times": [10, 15, 18], "observed_years": 20}
    (row,) = result_of(plan(times, model="minimal_repair")).rows
    shape = 3 / math.log(20**3 / (10 * 15 * 18))
    assert row.interval == pytest.approx(20 * (0.015 / (3 * 0.1 * (shape - 1))) ** (1 / shape))


@pytest.mark.parametrize("model", ["expected_total_cost", "age_replacement", "minimal_repair"])
def test_a_constant_rate_gains_nothing_from_maintenance(model):
    (row,) = result_of(plan({"frequency": point(1e-3)}, model=model)).rows
    assert row.interval is row.intervals_by_model[model] is None
    assert "maintenance prevents no failures" in row.reason
    assert "no finite optimum" in row.reason


def test_a_rows_assumptions_come_before_its_mechanisms_and_those_before_the_plans():
    rates = table(A={"Rust": point(1e-3), "Digging": point(1e-3)}, B={"Rust": point(1e-3), "Digging": point(1e-3)})
    own = {"segment": "B", "mechanism": "Rust", "assumptions": {"preventive_cost": 3}}
    rows = result_of(rates, plan(own, frequencies="rates", by_mechanism={"Rust": {"preventive_cost": 2}})).rows
    assert [row.assumptions.preventive_cost for row in rows] == [2, 0.015, 3, 0.015]
    assert [row.failures_per_year for row in rows] == pytest.approx([0.1, 0.1, 0.05, 0.05])


def test_one_bad_row_says_why_and_leaves_the_others_planned():
    result = result_of(plan({"frequency": point(1e-3)}, {"segment": "C", "frequency": point(1e-3)}))
    assert result.rows[0].interval
    assert result.rows[1].problem == "The table of segments gives no length for “C”."
    assert result.warnings == ["Could not plan “C, M1”."]


@pytest.mark.parametrize(
    ("model", "refusal"),
    [
        (table(A={"Rust": point(1)}) | {"mechanisms": ["Rust", "Rust"]}, "appears more than once"),
        (table(A={"Rust": point(1)}) | {"segments": ["B"]}, "not one of the model's segments"),
        (plan({"failure_times": [1, 2], "frequency": point(1)}), "not both"),
        (plan({"failure_times": [1, 5], "observed_years": 3}), "before the last failure"),
    ],
)
def test_a_contradictory_model_is_refused(model, refusal):
    with pytest.raises(InputError, match=refusal):
        read_risk_model(model)
