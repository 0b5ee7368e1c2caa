import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from riskengine.classical import Distribution
from riskengine.errors import InputError
from riskengine.maintenance import (
    Costs,
    PowerLaw,
    age_replacement,
    benefit_cost,
    expected_total_cost,
    fit_power_law,
    minimal_repair,
    plan_maintenance,
)

WEAR, COSTS = PowerLaw(2.5, 1000), Costs(corrective=5, preventive=1)
PIPELINE = {"costs": Costs(0.1, 0.015, incident=5), "service_life": 30}
MODELS = ["benefit_cost", "expected_total_cost", "age_replacement", "minimal_repair"]
# ReliaWiki, Crow-AMSAA Parameter Estimation Example.
TIMES = [2.7, 10.3, 12.5, 30.6, 57.0, 61.3, 80.0, 109.5, 125.0, 128.6, 143.8]
TIMES += [167.9, 229.2, 296.7, 320.6, 328.2, 366.2, 396.7, 421.1, 438.2, 501.2, 620.0]


def test_age_replacement_meets_the_reference():
    optimum = age_replacement(WEAR, COSTS)
    assert optimum.interval == pytest.approx(493.047, abs=5e-4)
    assert optimum.cost_per_year == pytest.approx(0.003462043, abs=5e-10)
    assert optimum.run_to_failure_per_year == pytest.approx(0.005635302, abs=5e-10)


def test_minimal_repair_meets_the_reference():
    optimum = minimal_repair(WEAR, COSTS)
    assert optimum.interval == pytest.approx(446.658, abs=5e-4)
    assert optimum.cost_per_year == pytest.approx(0.003731412, abs=5e-10)


def test_the_power_law_fit_meets_the_reference():
    fit = fit_power_law(TIMES, end=620)
    assert fit.law.shape == pytest.approx(0.614210, abs=5e-7)
    assert fit.law.scale == pytest.approx(4.04375, abs=5e-6)
    assert fit.law.expected_failures(1) == pytest.approx(0.423942, abs=5e-7)


def test_the_index_meets_the_reference():
    optimum = benefit_cost(0.1, **PIPELINE)
    assert optimum.interval == pytest.approx(6.1166, abs=5e-5)
    assert optimum.ratio == pytest.approx(8.15878, abs=5e-6)
    assert optimum.benefit / optimum.life_cost == pytest.approx(optimum.ratio)
    assert "prevents no failures" in optimum.notes[0]


def test_the_index_can_be_read_at_a_chosen_interval():
    chosen = benefit_cost(0.1, **PIPELINE, interval=5)
    assert (chosen.life_cost, chosen.benefit) == pytest.approx((0.290669, 2.351005), abs=5e-7)
    assert chosen.ratio == pytest.approx(8.08825, abs=5e-6)


@given(st.floats(-4, 2), st.floats(-4, 1), st.floats(1, 100))
def test_no_interval_has_a_higher_ratio_than_the_optimum(log_rate, log_preventive, life):
    rate, preventive = 10**log_rate, 10**log_preventive
    intervals = np.geomspace(life * 1e-8, life, 20_000)
    failure = -np.expm1(-rate * intervals)
    benefit = failure / (rate * intervals) + math.expm1(-rate * life) / (rate * life)
    best = max(benefit / (life / intervals * (failure + preventive * (1 - failure))))
    assert benefit_cost(rate, Costs(1, preventive, 1), service_life=life).ratio == pytest.approx(best, rel=1e-6)


def test_a_very_rare_failure_keeps_its_precision():
    # As the rate tends to 0 the ratio tends to rate·Cinc·(T - τ)·τ / (2·T·Cp), which peaks at T/2.
    optimum = benefit_cost(1e-18, **PIPELINE)
    assert optimum.interval == pytest.approx(15, rel=1e-6)
    assert optimum.ratio * 1e18 == pytest.approx(5 * 15 * 15 / (2 * 30 * 0.015))


def test_the_age_replacement_curve_matches_direct_integration():
    curve, life = age_replacement(WEAR, COSTS).curve, stats.weibull_min(2.5, scale=1000)
    for age, cost in list(zip(curve.intervals, curve.cost_per_year, strict=True))[::20]:
        assert cost == pytest.approx((1 + 4 * life.cdf(age)) / integrate.quad(life.sf, 0, age)[0])


def test_expected_total_cost_finds_the_local_minimum_and_says_it_is_local():
    optimum = expected_total_cost(WEAR, COSTS, service_life=5000)
    intervals = np.linspace(100, 800, 70_001)
    costs = 5000 / intervals * (1 + 4 * stats.weibull_min.cdf(intervals, 2.5, scale=1000))
    assert optimum.interval == pytest.approx(intervals[costs.argmin()], abs=0.01)
    assert optimum.life_cost == pytest.approx(costs.min())
    assert "local minimum" in optimum.notes[0]
    assert "costs less" in optimum.notes[1]


@pytest.mark.parametrize(
    ("model", "shape", "costs", "reason"),
    [
        (age_replacement, 1, COSTS, "constant failure rate"),
        (minimal_repair, 1, COSTS, "constant failure rate"),
        (expected_total_cost, 1, COSTS, "constant failure rate"),
        (minimal_repair, 0.6, COSTS, "falls with age"),
        (age_replacement, 3, Costs(1, 1), "no more than preventive"),
        (age_replacement, 1.001, COSTS, "slight"),
        (expected_total_cost, 1.5, COSTS, "falls for ever"),
    ],
)
def test_no_finite_optimum_is_explained(model, shape, costs, reason):
    optimum = model(PowerLaw(shape, 10), costs, service_life=30)
    assert (optimum.interval, optimum.cost_per_year) == (None, None)
    assert reason in optimum.reason
    assert "no finite optimum" in optimum.reason
    assert optimum.curve.cost_per_year[-1] < optimum.curve.cost_per_year[0]


def test_steep_wear_has_a_finite_curve_long_before_any_failure():
    curve = age_replacement(PowerLaw(50, 1e5), Costs(1, 2), service_life=30).curve
    assert curve.cost_per_year == pytest.approx([2 / interval for interval in curve.intervals])


def test_failure_at_an_age_is_conditional_on_survival():
    life = stats.weibull_min(2.5, scale=1000)
    assert WEAR.failure_probability(200, age=500) == pytest.approx(1 - life.sf(700) / life.sf(500))


@pytest.mark.parametrize("end", [1, None])
def test_the_shapes_interval_covers_the_truth_nine_times_in_ten(end):
    rng = np.random.default_rng(0)
    fits = [fit_power_law(rng.random(6) ** (1 / 1.5), end=end) for _ in range(2000)]
    assert np.mean([fit.shape_interval[0] < 1.5 < fit.shape_interval[1] for fit in fits]) == pytest.approx(
        0.9, abs=0.02
    )


@pytest.mark.parametrize("model", MODELS)
def test_a_plans_range_runs_between_the_plans_for_the_outer_frequencies(model):
    def plan(frequency):
        return plan_maintenance(frequency, length_km=100, model=model, shape=2.5, **PIPELINE)

    uncertain = plan(Distribution.from_quantiles([2e-4, 1e-3, 5e-3], scale="log"))
    assert uncertain.rate == pytest.approx(0.1)
    assert uncertain.optimum.interval == pytest.approx(plan(1e-3).optimum.interval)
    assert uncertain.interval_range == pytest.approx((plan(5e-3).optimum.interval, plan(2e-4).optimum.interval))


def test_a_plan_keeps_the_frequency_it_was_given():
    renewed = plan_maintenance(1e-3, length_km=100, model="age_replacement", shape=2, **PIPELINE)
    assert renewed.optimum.run_to_failure_per_year == pytest.approx(0.1 * 0.1)
    # Three failures in 30 years at shape 2 make the scale 30/√3.
    repaired = plan_maintenance(1e-3, length_km=100, model="minimal_repair", shape=2, **PIPELINE)
    assert repaired.optimum.interval == pytest.approx(30 / math.sqrt(3) * math.sqrt(0.015 / 0.1))


@pytest.mark.parametrize("model", MODELS)
def test_a_frequency_of_zero_needs_no_maintenance(model):
    settings = {"length_km": 1, "model": model, "shape": 3, **PIPELINE}
    assert "zero" in plan_maintenance(0, **settings).optimum.reason
    maybe = plan_maintenance(Distribution.from_quantiles([0, 1, 2], lower=0), **settings)
    assert maybe.interval_range[1] is None
    assert "no upper end" in maybe.optimum.notes[-1]


@pytest.mark.parametrize(
    ("build", "place"),
    [
        (lambda: Costs(1, 0), "preventive cost"),
        (lambda: Costs(math.nan, 1), "corrective cost"),
        (lambda: PowerLaw(0, 1), "shape"),
        (lambda: benefit_cost(0.1, COSTS, service_life=30), "incident cost"),
        (lambda: benefit_cost(0.1, **PIPELINE, interval=31), "interval"),
        (lambda: fit_power_law([1]), "failure times"),
        (lambda: fit_power_law([2, 2]), "failure times"),
        (lambda: fit_power_law([1, -2]), "failure time 2"),
        (lambda: fit_power_law([1, 5], end=4), "end of observation"),
        (lambda: plan_maintenance(1, length_km=0, **PIPELINE), "length"),
        (lambda: plan_maintenance(1, length_km=1, model="guess", **PIPELINE), "maintenance model"),
        (lambda: plan_maintenance(Distribution.from_quantiles([1, 2, 90]), length_km=1, **PIPELINE), "frequency"),
    ],
)
def test_bad_input_names_its_place(build, place):
    with pytest.raises(InputError) as caught:
        build()
    assert caught.value.place == place
