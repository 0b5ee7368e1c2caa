import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import brentq

from riskengine.damage import (
    DamageModel,
    Modifier,
    Pipes,
    Scatter,
    Weibull,
    compare_models,
    failure_frequencies,
    hit_probabilities,
    limit_states,
    simulate,
)
from riskengine.damage.pipes import yield_strength
from riskengine.errors import InputError

MODEL = DamageModel()
PIPE = {"diameter_mm": 610, "wall_mm": 9.5, "smys_mpa": 359, "design_factor": 0.5, "charpy_two_thirds_j": 27}
checked_pipes = st.fixed_dictionaries(
    {
        "diameter_mm": st.floats(168, 914.4),
        "wall_mm": st.floats(4.8, 19.1),
        "smys_mpa": st.floats(290, 448),
        "design_factor": st.floats(0.2, 0.72),
        "charpy_two_thirds_j": st.floats(15, 120),
    }
)


def test_pipelines_a_to_f_match_the_reference_within_a_thousandth(expected, six_pipes):
    result = failure_frequencies(six_pipes)
    found = {
        "p_leak_given_hit": result.given_hit.leak,
        "p_rupture_given_hit": result.given_hit.rupture,
        "critical_length_mm": result.given_hit.critical_length_mm,
        "p_long": result.given_hit.long_defect,
        "plain_gouge_leak": result.given_hit.plain_gouge_leak,
        "plain_gouge_rupture": result.given_hit.plain_gouge_rupture,
        "dented_gouge_failure": result.given_hit.dented_gouge_failure,
        "leak_per_km_year": result.leak_per_km_year,
        "rupture_per_km_year": result.rupture_per_km_year,
    }
    for key, values in found.items():
        assert values == pytest.approx([each[key] for each in expected["computed"]["pipelines"]], rel=1e-3), key
    assert result.warnings == ()


def test_single_defects_fail_at_the_reference_stresses(expected):
    for case in expected["computed"]["single_defect_failure_stresses"]:
        diameter, wall, depth = case["diameter_mm"], case["wall_mm"], case["gouge_depth_mm"]
        flow, dent = 1.15 * case["smys_mpa"], case["dent_depth_at_pressure_mm"]
        folias = limit_states.folias_factor(MODEL, case["gouge_length_mm"], diameter, wall)
        gouge = limit_states.gouge_stress(flow, depth, wall, folias)
        dented = limit_states.dent_gouge_stress(MODEL, flow, depth, dent, diameter, wall, case["charpy_two_thirds_j"])
        wanted = [case["part_wall_mpa"], case["through_wall_mpa"], case["dent_gouge_mpa"]]
        assert [gouge, flow / folias, dented] == pytest.approx(wanted, rel=1e-5)
        assert dented <= flow * (1 - depth / wall) <= gouge


def by_root_finding(model, diameter, wall, smys, factor, charpy):
    """Adaptive integration, with each critical size found from the limit state instead of its inverse."""
    hoop, flow = factor * smys, 1.15 * smys

    def gouge(u):
        folias = limit_states.folias_factor(model, model.gouge_length.size_at(u), diameter, wall)
        depth = brentq(lambda d: limit_states.gouge_stress(flow, d, wall, folias) - hoop, 0, wall * (1 - 1e-15))
        return math.exp(-u) * model.gouge_depth.survival(depth)

    def dented(u):
        def margin(dent):
            depth = model.gouge_depth.size_at(u)
            return limit_states.dent_gouge_stress(model, flow, depth, dent, diameter, wall, charpy) - hoop

        dent = 0 if margin(0) <= 0 else 1e5 if margin(1e5) > 0 else brentq(margin, 0, 1e5)
        return math.exp(-u) * model.dent_depth.survival(dent)

    critical = brentq(lambda length: flow / limit_states.folias_factor(model, length, diameter, wall) - hoop, 0, 1e6)
    split, through = model.gouge_length.hazard(critical), model.gouge_depth.hazard(wall)
    options = {"epsabs": 0, "epsrel": 1e-6, "limit": 200}
    return [
        quad(gouge, 1e-6, split, **options)[0],
        quad(gouge, split, split + 40, **options)[0],
        quad(dented, 0, through, **options)[0] + math.exp(-through),
    ]


@pytest.mark.parametrize(
    "pipe",
    [(168, 19.1, 290, 0.2, 120), (914.4, 4.8, 448, 0.72, 15), (1422, 30, 552, 0.8, 250), (60, 3, 241, 0.05, 8)],
)
@pytest.mark.parametrize("model", [MODEL, DamageModel(Weibull(1.2, 200), Weibull(1.1, 2), Weibull(0.7, 5))])
def test_quadrature_holds_outside_the_range_and_with_other_distributions(pipe, model):
    found = hit_probabilities(Pipes.of(**dict(zip(PIPE, pipe, strict=True))), model)
    parts = [found.plain_gouge_leak[0], found.plain_gouge_rupture[0], found.dented_gouge_failure[0]]
    assert parts == pytest.approx(by_root_finding(model, *pipe), rel=1e-3, abs=0)


@given(checked_pipes)
def test_risk_moves_the_right_way_with_each_input(pipe):
    def change(key, base=pipe):
        result = hit_probabilities(Pipes.of(**base | {key: [base[key], base[key] * 1.05]}))
        return {np.sign(np.diff(each)[0]) for each in (result.rupture, result.total)}

    assert change("wall_mm") == change("charpy_two_thirds_j") == {-1}
    assert change("design_factor") == change("smys_mpa") == {1}
    assert change("smys_mpa", pipe | {"design_factor": None, "pressure_mpa": Pipes.of(**pipe).pressure_mpa[0]}) == {-1}


def test_without_pressure_only_gouges_through_the_wall_fail():
    total = hit_probabilities(Pipes.of(**PIPE | {"design_factor": 1e-7})).total
    assert total == pytest.approx([623 / 689 * math.exp(-((9.5 / 0.916) ** 0.674))], rel=1e-3)


@pytest.mark.parametrize(
    ("setting", "total", "rupture"),
    [
        ({"rerounding_factor": 1}, (0.75, 0.92), (0.80, 0.93)),
        ({"flow_stress_factor": 1, "flow_stress_offset_mpa": 68.95}, (0.94, 1.00), (0.89, 0.99)),
        ({"folias_coefficient": 0.8}, (1.01, 1.03), (1.11, 1.27)),
    ],
)
def test_settings_move_the_results_as_documented(six_pipes, setting, total, rupture):
    comparison = compare_models(six_pipes, MODEL, DamageModel(**setting))
    for ratios, span in ((comparison.total_ratio, total), (comparison.rupture_ratio, rupture)):
        assert (min(ratios), max(ratios)) == pytest.approx(span, abs=0.006)


def test_a_pipe_gives_the_same_result_in_any_batch():
    walls = np.linspace(5, 19, 1300)
    together = hit_probabilities(Pipes.of(**PIPE | {"wall_mm": walls})).rupture
    assert together[-1] == pytest.approx(hit_probabilities(Pipes.of(**PIPE | {"wall_mm": 19})).rupture[0], rel=1e-12)


def test_modifiers_scale_the_hit_rate_and_lengths_give_the_line_total(expected, six_pipes):
    modifiers = [Modifier("location", 4, "a survey"), Modifier("slabs", [0.5, 1, 1, 1, 1, 1], "the panel")]
    leaks, _ = failure_frequencies(six_pipes, modifiers=modifiers).per_year([2, 1, 1, 1, 1, 1])
    assert leaks == pytest.approx(4 * sum(each["leak_per_km_year"] for each in expected["computed"]["pipelines"]), 1e-3)


def test_a_modifier_needs_a_source_and_a_positive_factor(six_pipes):
    with pytest.raises(InputError, match="where the factor comes from"):
        Modifier("cover", 2, " ")
    with pytest.raises(InputError, match="segment B"):
        failure_frequencies(six_pipes, modifiers=[Modifier("cover", [1, 0, 1, 1, 1, 1], "a survey")])


def test_pipes_outside_the_checked_range_are_named():
    warnings = Pipes.of(**PIPE | {"diameter_mm": [610, 1219], "design_factor": [0.1, 0.72]}).range_warnings()
    assert {each.quantity: each.positions.tolist() for each in warnings} == {"diameter_mm": [1], "design_factor": [0]}


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("design_factor", 1.15, "flow stress"),
        ("wall_mm", 0, "above zero"),
        ("wall_mm", 305, "half the diameter"),
        ("charpy_two_thirds_j", math.nan, "above zero"),
        ("design_factor", 1e-200, "too far from any real pipe"),
    ],
)
def test_an_impossible_pipe_is_named(key, value, cause):
    with pytest.raises(InputError, match=f"segment B: .*{cause}"):
        hit_probabilities(Pipes.of(**PIPE | {key: [PIPE[key], value]}, ids=["A", "B"]))


def test_grades_are_read_as_people_write_them():
    assert [yield_strength(name) for name in ("x52", "API 5L X-52", "Grade B", "L360MB")] == [359, 359, 241, 360]


def test_monte_carlo_agrees_with_the_quadrature(six_pipes):
    exact, sampled = hit_probabilities(six_pipes), simulate(six_pipes, rng=1, trials=400_000)
    assert np.all(np.abs(sampled.leak - exact.leak) < 3.5 * sampled.leak_error)
    assert np.all(np.abs(sampled.rupture - exact.rupture) < 3.5 * sampled.rupture_error)
    assert np.all(sampled.rupture_error < np.sqrt(exact.rupture / 400_000))


def test_scatter_in_the_wall_averages_the_quadrature_over_walls():
    nominal, sigma = Pipes.of(**PIPE), math.sqrt(math.log(1 + 0.15**2))
    nodes, weights = np.polynomial.hermite_e.hermegauss(9)
    walls = 9.5 * np.exp(sigma * nodes - sigma**2 / 2)
    each = hit_probabilities(Pipes.of(**PIPE | {"wall_mm": walls, "design_factor": 0.5 * 9.5 / walls}))
    sampled = simulate(nominal, rng=2, trials=600_000, scatter=Scatter(wall=0.15))
    assert sampled.rupture[0] == pytest.approx(
        np.average(each.rupture, weights=weights), abs=3 * sampled.rupture_error[0]
    )
    assert sampled.rupture[0] > hit_probabilities(nominal).rupture[0] + 5 * sampled.rupture_error[0]


def test_a_seed_fixes_a_pipes_result_whatever_its_neighbours():
    alone = simulate(Pipes.of(**PIPE), rng=3, trials=500)
    among = simulate(Pipes.of(**PIPE | {"wall_mm": [19, 9.5]}), rng=3, trials=500)
    assert (among.leak[1], among.rupture[1]) == (alone.leak[0], alone.rupture[0])
    assert "Take more trials" in among.warnings[0]
