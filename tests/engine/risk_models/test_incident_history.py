import json
import math

import numpy as np
import pytest
from scipy import stats

from riskengine import InputError, StudyInput, StudyResult, analyse, fuzzy, history
from riskengine.formats.incidents import read_incidents
from riskengine.history.records import merge_alike
from riskengine.risk_models import read_risk_model

INCIDENTS = [
    {"cause": "Corrosion", "count": 6, "year": 2020, "release": "Leak"},
    {"cause": "Corrosion", "count": 2, "year": 2021, "release": "Rupture"},
    {"cause": "Digging", "count": 3, "year": 2021, "release": "Rupture"},
    {"cause": "Ploughing", "count": 1, "year": 2021, "release": "Leak"},
    {"cause": "Flood", "count": 0},
    {"cause": "Earthquake", "count": None},
]
MODEL = {"kind": "incident_history", "key": "h", "name": "H", "incidents": INCIDENTS}
TERMS = [
    {"label": "Low", "abbreviation": "L", "corners": [0.1, 0.2, 0.2, 0.3]},
    {"label": "High", "abbreviation": "H", "corners": [0.4, 0.5, 0.5, 0.6]},
]
# Each question with its one expert's answer.
QUESTIONS = {
    "RATE": ({"kind": "quantiles", "unit": "per_km_year", "is_log": True}, [1e-4, 1e-3, 1e-2]),
    "RARE": ({"kind": "quantiles", "unit": "per_km_year", "is_log": True}, [1e-7, 1e-6, 1e-5]),
    "YEARLY": ({"kind": "quantiles", "unit": "per_year", "is_log": True}, [5e-3, 5e-2, 5e-1]),
    "LOW": ({"kind": "words", "terms": TERMS}, 1),
    "HIGH": ({"kind": "words", "terms": TERMS}, 2),
    "DEPTH": ({"kind": "quantiles", "unit_label": "mm"}, [1, 2, 3]),
}


def evaluated(**definition):
    round_ = {
        "number": 1,
        "respondents": ["E"],
        "questions": [question | {"key": key, "text": key} for key, (question, _) in QUESTIONS.items()],
        "answers": {key: [answer] for key, (_, answer) in QUESTIONS.items()},
    }
    study = {
        "settings": {"defuzzification": "centroid"},
        "experts": [{"pseudonym": "E"}],
        "rounds": [round_],
        "risk_models": [MODEL | definition],
    }
    result = analyse(StudyInput.model_validate_json(json.dumps(study)))
    return StudyResult.model_validate_json(result.model_dump_json()).risk_models[0]


def mapped(update=False, **causes):
    return [{"question": key, "causes": own.split("+"), "update": update} for key, own in causes.items()]


def test_rates_bounds_and_no_data():
    result = evaluated(exposure=1000, exposure_unit="mile_years", confidence=0.9)
    exposure, rows = 1609.344, {each.cause: each for each in result.causes}
    corrosion = rows["Corrosion"].rate
    assert (corrosion.estimate, rows["Corrosion"].share) == pytest.approx((8 / exposure, 8 / 12))
    assert (corrosion.lower, corrosion.upper) == pytest.approx(stats.chi2.ppf([0.05, 0.95], [16, 18]) / 2 / exposure)
    assert (rows["Flood"].rate.estimate, rows["Flood"].rate.upper) == (None, pytest.approx(math.log(20) / exposure))
    assert (rows["Earthquake"].count, rows["Earthquake"].rate) == (None, None)
    assert "no data for “Earthquake”" in result.warnings[0]
    jeffreys = stats.gamma(12.5, scale=1 / exposure)
    assert result.outputs["rate"].quantiles([0.05, 0.95]) == pytest.approx(jeffreys.ppf([0.05, 0.95]), rel=1e-3)
    declared = read_risk_model(MODEL | {"exposure": 1}).outputs()
    assert declared == {name: each.unit for name, each in result.outputs.items()}
    assert "rate[Earthquake]" not in declared


def test_filters_say_what_they_left_out():
    result = evaluated(filters={"first_year": 2021, "releases": ["rupture"]})
    assert (result.total, result.left_out, result.outputs) == (5, {"year": 6, "release": 1}, {})


def test_the_records_are_turned_into_each_questions_unit():
    mappings = mapped(RARE="Corrosion", YEARLY="Digging+Ploughing", HIGH="Digging", LOW="Flood")
    rare, yearly, high, low = evaluated(exposure=2000, length_km=50, years=2, mappings=mappings).comparisons
    assert (rare.beside.records.value, rare.beside.verdict) == (8 / 2000, "lower")
    assert (yearly.count, yearly.beside.records.value) == (4, pytest.approx(4 / 2000 * 50))
    assert yearly.beside.verdict == "overlap"
    assert high.beside.records.value == pytest.approx(1 - math.exp(-3 / 2000 * 50 * 2))
    assert (high.beside.unit, high.beside.panel.value) == ("probability", pytest.approx(10**-2.301))  # Onisawa at 0.5
    assert (low.beside.records.value, low.beside.records.high) == (None, pytest.approx(1 - 0.025 ** (100 / 2000)))


def test_without_an_exposure_shares_are_compared_within_a_unit():
    result = evaluated(mappings=mapped(LOW="Corrosion", HIGH="Digging+Ploughing", RATE="Flood"))
    (shares,) = result.shares
    low, high = fuzzy.onisawa_probability(np.array([0.2, 0.5]))
    assert [each.panel_share for each in shares.rows] == pytest.approx([low / (low + high), high / (low + high)])
    assert [each.history_share for each in shares.rows] == pytest.approx([8 / 12, 4 / 12])
    assert "Without an exposure" in result.comparisons[0].problem


@pytest.mark.parametrize(("key", "length_km"), [("RATE", None), ("YEARLY", 50)])
def test_the_update_agrees_with_weighting_samples_of_the_prior_by_their_likelihood(key, length_km):
    result = evaluated(exposure=2000, length_km=length_km, mappings=mapped(True, **{key: "Corrosion"}))
    # Both questions give this prior per km·year: log-linear, and extended by a tenth of its range at each end.
    prior = 10 ** np.interp((np.arange(10**5) + 0.5) / 10**5, [0, 0.05, 0.5, 0.95, 1], [-4.2, -4, -3, -2, -1.8])
    weights = stats.poisson.pmf(8, prior * 2000)
    output = result.outputs[f"updated[{key}]"]
    assert (output.unit, output.value) == ("per_km_year", pytest.approx(np.average(prior, weights=weights), rel=1e-3))
    expected = np.interp([0.05, 0.95], np.cumsum(weights) / weights.sum(), prior)
    assert output.quantiles([0.05, 0.95]) == pytest.approx(expected, rel=2e-3)


def test_records_that_conflict_with_the_panel_draw_a_warning():
    result = evaluated(exposure=2000, mappings=mapped(True, RARE="Corrosion"))
    assert any("RARE: The records conflict with the prior" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("causes", "problem"),
    [
        ({"RATE": "Corrosion+Earthquake"}, "no data"),
        ({"RATE": "Meteors"}, "no data"),
        ({"YEARLY": "Corrosion"}, "State a length"),
        ({"DEPTH": "Corrosion"}, "cannot be set beside"),
        ({"UNASKED": "Corrosion"}, "has not been asked"),
    ],
)
def test_what_cannot_be_compared_says_why_and_costs_nothing_else(causes, problem):
    result = evaluated(exposure=2000, mappings=mapped(True, **causes))
    (comparison,) = result.comparisons
    assert (comparison.beside, comparison.update, result.total) == (None, None, 12)
    assert problem in comparison.problem


def test_words_are_compared_but_not_updated():
    result = evaluated(exposure=2000, length_km=1, years=1, mappings=mapped(True, LOW="Corrosion"))
    assert result.comparisons[0].beside
    assert "needs a frequency" in result.comparisons[0].problem


def test_years_outside_the_records_are_not_zero_incidents():
    assert "no data for the years" in evaluated(filters={"first_year": 2030}).problem


def test_a_column_of_free_text_is_not_taken_for_causes():
    with pytest.raises(InputError, match="400 different causes"):
        read_risk_model(MODEL | {"incidents": [{"cause": f"Story {n}"} for n in range(400)]})


def test_merging_phmsas_rows_changes_no_count(reference_dir):
    folder = reference_dir / "incidents"
    expected = json.loads((folder / "expected.json").read_text())
    rows = read_incidents((folder / "phmsa-gas-transmission-2010-on.csv").read_bytes(), name="PHMSA").incidents
    merged = merge_alike(rows)
    assert len(merged) < len(rows)
    assert history.count_incidents(merged).counts == expected["all"]
    assert history.count_incidents(merged, states=expected["midwest_states"]).counts == expected["midwest"]
