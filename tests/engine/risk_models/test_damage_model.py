import math

import numpy as np
import pytest
from scipy import stats

from riskengine import InputError, StudyInput, StudyResult, analyse
from riskengine.risk_models import read_risk_model
from tests.support.risk_data import COLUMNS, LINE, PIPES, ruptures_per_year, simulated_defects

SUBURBAN = {"column": "Area", "value": "suburban"}
HEADER = f"id,{','.join(COLUMNS)}"


def evaluated(csv=LINE, **definition):
    model = {"kind": "damage_model", "key": "m", "name": "M", "monte_carlo": {"pipes": 0}} | definition
    study = StudyInput.model_validate({"segments": csv and {"csv": csv}, "risk_models": [model]})
    return StudyResult.model_validate_json(analyse(study).model_dump_json()).risk_models[0]


def stated(source="point", unit="other", **fields):
    return {"source": source, "unit": unit, "citation": "A test", **fields}


def test_the_reference_pipelines_and_their_totals():
    result = evaluated(singled_out=["C"])
    for column in ("p_leak_given_hit", "p_rupture_given_hit", "leak_per_km_year", "rupture_per_km_year"):
        assert getattr(result.segments, column) == pytest.approx([each[column] for each in PIPES.values()], rel=1e-3)
    values = {name: each.value for name, each in result.outputs.items()}
    assert values["rupture_per_year"] == pytest.approx(ruptures_per_year(PIPES), rel=1e-3)
    assert values["rupture_per_km_year"] == pytest.approx(ruptures_per_year(PIPES) / 21, rel=1e-3)
    assert values["failure_per_year[C]"] == pytest.approx(3 * (3.39616e-5 + 4.93757e-5), rel=1e-3)
    assert values["leak_per_km_year[C]"] == pytest.approx(3.39616e-5, rel=1e-3)
    assert [result.segments.id[at] for at in result.worst] == list("CBAFDE")
    declared = read_risk_model({"kind": "damage_model", "key": "m", "name": "M", "singled_out": ["C"]}).outputs()
    assert declared == {name: each.unit for name, each in result.outputs.items()}
    assert (result.warnings, "not been validated" in result.caveat) == ([], True)


def test_a_maintenance_plan_can_take_a_segments_frequency():
    frequency = {"source": "model", "key": "m", "output": "rupture_per_km_year[C]"}
    plan = {
        "service_life": 40,
        "assumptions": {"preventive_cost": 1, "corrective_cost": 10_000, "incident_cost": 100_000},
        "rows": [{"segment": "C", "mechanism": "Interference", "frequency": frequency}],
    }
    models = [
        {"kind": "maintenance_plan", "key": "p", "name": "P"} | plan,
        {"kind": "damage_model", "key": "m", "name": "M", "singled_out": ["C"], "monte_carlo": {"pipes": 0}},
    ]
    (row,) = analyse(StudyInput.model_validate({"segments": {"csv": LINE}, "risk_models": models})).risk_models[0].rows
    assert row.failures_per_year == pytest.approx(ruptures_per_year("C"), rel=1e-3)


def test_a_modifier_applies_only_where_its_condition_holds():
    result = evaluated(modifiers=[{"name": "location", "where": SUBURBAN, "factor": stated(value=4)}])
    expected = 4 * ruptures_per_year("AB") + ruptures_per_year("CDEF")
    assert result.outputs["rupture_per_year"].value == pytest.approx(expected, rel=1e-3)
    assert [each.segments for each in result.inputs] == [6, 2]


def test_lognormal_factors_multiply_to_a_lognormal():
    result = evaluated(
        hit_rate=stated("lognormal", "per_km_year", mean=0.903e-3, error_factor=3),
        modifiers=[{"name": "cover", "factor": stated("lognormal", mean=0.5, error_factor=2)}],
    )
    sigma, mean = math.hypot(math.log(3), math.log(2)) / stats.norm.ppf(0.95), ruptures_per_year(PIPES) / 2
    exact = stats.lognorm(sigma, scale=mean * math.exp(-(sigma**2) / 2))
    output = result.outputs["rupture_per_year"]
    assert output.value == pytest.approx(mean, rel=1e-3)
    assert output.quantiles([0.05, 0.5, 0.95]) == pytest.approx(exact.ppf([0.05, 0.5, 0.95]), rel=0.03)


def test_factors_that_share_a_draw_are_not_taken_as_independent():
    factor = stated("lognormal", mean=1, error_factor=2, shared_as="same")
    result = evaluated(modifiers=[{"name": name, "factor": factor} for name in ("cover", "slabs")])
    second_moment = math.exp((math.log(2) / stats.norm.ppf(0.95)) ** 2)
    assert result.outputs["rupture_per_year"].value == pytest.approx(second_moment * ruptures_per_year(PIPES), rel=3e-3)


def test_a_fuzzy_factor_gives_fuzzy_outputs_and_widens_percentiles():
    modifiers = [{"name": "slabs", "factor": stated("fuzzy", corners=[0.1, 0.2, 0.2, 0.3])}]
    lows, highs = evaluated(modifiers=modifiers).outputs["rupture_per_year"].cuts([0, 1])
    assert [*lows, *highs] == pytest.approx(np.array([0.1, 0.2, 0.3, 0.2]) * ruptures_per_year(PIPES), rel=1e-3)

    hit_rate = stated("quantiles", "per_km_year", values=[0.903e-4, 0.903e-3, 0.903e-2])
    mixed = evaluated(modifiers=modifiers, hit_rate=hit_rate)
    figure = next(each.figure for each in mixed.totals if each.output == "rupture_per_year")
    assert [figure.low, figure.high] == pytest.approx(np.array([0.01, 3]) * ruptures_per_year(PIPES), rel=0.01)
    assert "fuzzy" in mixed.warnings[0]


def test_monte_carlo_agrees_with_the_reference_and_scatter_changes_only_its_own_figures():
    settings = {"pipes": 2, "trials": 100_000, "scatter": {"wall": 0.15}}
    result = evaluated(LINE + "G,21,22,rural,323.9,7.1,X46,0.72,27\n", monte_carlo=settings, singled_out=["E"])
    checks = result.monte_carlo.checks
    assert ([each.segment for each in checks], result.monte_carlo.different_pipes) == (list("EECC"), 6)
    for each in checks:
        assert abs(each.simulated - PIPES[each.segment][f"p_{each.outcome}_given_hit"]) < 3.5 * each.standard_error
    assert checks[3].with_scatter > checks[3].simulated + 3 * checks[3].with_scatter_error
    assert result.segments.p_rupture_given_hit[2] == pytest.approx(PIPES["C"]["p_rupture_given_hit"], rel=1e-3)


def test_records_are_filtered_fitted_and_used_only_once_adopted():
    defects = simulated_defects()
    records = {"defects": defects, "exposure_km_years": 200_000}
    compared = evaluated(records=records)
    fit = compared.records
    assert (fit.read, list(fit.removed.values()), fit.kept, fit.dented_gouges) == (407, [1, 2, 4], 400, 80)
    shape, _, scale = stats.weibull_min.fit([each["gouge_depth_mm"] for each in defects[:400]], floc=0)
    assert (fit.new.gouge_depth.shape, fit.new.gouge_depth.scale) == pytest.approx((shape, scale), rel=1e-3)
    assert (len(fit.fits), fit.new.hit_rate, fit.old.hit_rate) == (6, 0.002, 0.903e-3)
    change = next(each for each in fit.changes if (each.outcome, each.unit) == ("rupture", "per_year"))
    assert compared.outputs["rupture_per_year"].value == change.old == pytest.approx(ruptures_per_year(PIPES), rel=1e-3)
    assert min(compared.segments.new_over_old) > 0.002 / 0.903e-3  # more hits, and deeper ones
    assert evaluated(records=records | {"is_adopted": True}).outputs["rupture_per_year"].value == change.new


@pytest.mark.parametrize("csv", [None, "id,patrol\nA,daily"])
def test_records_are_fitted_before_there_is_pipe_data(csv):
    result = evaluated(csv, records={"defects": simulated_defects(30)})
    assert (result.records.kept, result.outputs, result.segments) == (30, {}, None)
    assert "no table of segments" in result.warnings[0]


def test_what_is_doubtful_is_said():
    result = evaluated(
        f"{HEADER},cover_factor\nbig,1219,19,X65,0.5,40,2\n",
        modifiers=[
            {"name": "cover", "factor": stated(value=3)},
            {"name": "slabs", "where": {"column": "id", "value": "none"}, "factor": stated(value=0.1)},
        ],
    )
    expected = ["914.4 mm. Segments: big.", "No segment has", "no lengths", "no source", "more than one factor"]
    assert [part in warning for part, warning in zip(expected, result.warnings, strict=True)] == [True] * 5
    assert result.segments.hits_per_km_year == pytest.approx([6 * 0.903e-3])
    assert "rupture_per_year" not in result.outputs


def test_a_long_line_is_drawn_in_stretches_that_keep_its_worst_segment():
    rows = [f"S{n},457,{6.4 if n == 777 else 9.5},X52,0.5,27,{n},{n + 1}" for n in range(2001)]
    result = evaluated("\n".join([f"{HEADER},start_km,end_km", *rows]))
    assert len(result.profile.rupture) <= 400
    assert (result.worst[0], result.profile.end[-1]) == (777, 2001)
    assert max(result.profile.rupture) == result.segments.rupture_per_km_year[777]


@pytest.mark.parametrize(
    ("definition", "problem"),
    [
        ({"csv": None}, "no table of segments"),
        ({"csv": "id,patrol\nA,daily"}, "with pipe data yet"),
        ({"csv": "id,diameter,wall\nA,457,9.5"}, "must give the unit"),
        ({"csv": f"{HEADER}\nA,457,9.5,X52,1.2,27"}, "row 2, segment A"),
        ({"hit_rate": stated(unit="per_km_year", value=0.001, citation=" ")}, "Hit rate: Say where"),
        ({"hit_rate": {"source": "question", "key": "Q1"}}, "Hit rate: Question Q1 has not been asked"),
        ({"modifiers": [{"name": "slabs"}]}, "Slabs: State a value"),
        ({"modifiers": [{"name": "slabs", "factor": stated(value=-1)}]}, "above zero"),
        ({"modifiers": [{"name": "slabs", "factor": stated(value=1e300)}]}, "over a million"),
        ({"modifiers": [{"name": "slabs", "where": {"column": "slab", "value": "yes"}}]}, "column “slab”"),
        ({"singled_out": ["Z"]}, "“Z” is singled out"),
        ({"records": {"defects": [{"coating_only": True}]}}, "No record is left"),
    ],
)
def test_a_model_that_cannot_be_evaluated_says_why(definition, problem):
    assert problem in evaluated(**definition).problem


@pytest.mark.parametrize(
    ("definition", "cause"),
    [
        ({"constants": {"folias": 1}}, "no constant “folias”"),
        ({"constants": {"folias_coefficient": 0}}, "above zero"),
        ({"monte_carlo": {"trials": 10**7, "pipes": 100}}, "at most"),
        ({"modifiers": [{"name": "cover"}] * 2}, "more than once"),
    ],
)
def test_nonsense_is_not_stored(definition, cause):
    with pytest.raises(InputError, match=cause):
        read_risk_model({"kind": "damage_model", "key": "m", "name": "M"} | definition)
