"""The figures of Ariavie and Ovuworie (Niger Delta) and of Mahmood et al. (Midwest).

In data/expected.json, `printed_*` values are the papers'; the rest were computed apart from this package.
"""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from riskengine import fuzzy

DATA = Path(__file__).parent / "data"
EXPECTED = json.loads((DATA / "expected.json").read_text())
NIGER, MIDWEST = EXPECTED["niger_delta"]["events"], EXPECTED["midwest"]["events"]
PANEL = list(csv.DictReader((DATA / "niger-delta-answers.csv").read_text().splitlines()))
AGREEMENT = {term.abbreviation: term.corners for term in fuzzy.SCALES["agreement5"]}
SCORES = [int(expert["Weight"]) for expert in PANEL]


def answers_to(event):
    return [list(AGREEMENT).index(expert[event]) for expert in PANEL]


def scores_of(profiles, scheme):
    criteria = [criterion.label for criterion in scheme.criteria]
    return [scheme.score(dict(zip(criteria, profile, strict=True))) for profile in profiles]


def pooled(event):
    return fuzzy.linear_pool(list(AGREEMENT.values()), answers=answers_to(event), weights=SCORES).corners


def test_the_preset_scales_have_the_papers_corners():
    assert {name: list(corners) for name, corners in AGREEMENT.items()} == EXPECTED["niger_delta"]["scale"]
    assert [(term.abbreviation, *term.corners) for term in fuzzy.SCALES["likelihood7"]] == [
        ("VL", 0, 0, 0.1, 0.2),
        ("L", 0.1, 0.2, 0.2, 0.3),
        ("FL", 0.2, 0.3, 0.4, 0.5),
        ("M", 0.4, 0.5, 0.5, 0.6),
        ("FH", 0.5, 0.6, 0.7, 0.8),
        ("H", 0.7, 0.8, 0.8, 0.9),
        ("VH", 0.8, 0.9, 1, 1),
    ]


def test_niger_delta_weights_are_those_of_table_3():
    printed = [11764706, 7843137, 7843137, 10457516, 10457516, 12418301, 7843137, 9803922, 12418301, 9150327]
    assert sum(SCORES) == 153
    assert fuzzy.normalise_scores(SCORES) * 1e8 == pytest.approx(printed, abs=0.5)


def test_niger_delta_profiles_give_the_printed_scores_except_for_the_service_of_j8_and_j9():
    young_engineer = ("Engineer", "Under 5", "Bachelor's degree", "28 to 36")
    profiles = [
        ("Engineer", "Over 20", "Bachelor's degree", "46 or over"),
        young_engineer,
        young_engineer,
        ("Industrial researcher", "Under 5", "Master's degree", "37 to 45"),
        ("Engineer", "15 to 20", "Higher national diploma", "46 or over"),
        ("Academic researcher", "5 to 9", "Doctorate", "37 to 45"),
        young_engineer,
        ("Engineer", "10 to 14", "Master's degree", "37 to 45"),
        ("Academic researcher", "15 to 20", "Master's degree", "37 to 45"),
        ("Engineer", "Under 5", "Master's degree", "37 to 45"),
    ]
    scores = scores_of(profiles, fuzzy.WEIGHTING_SCHEMES["ariavie"])
    assert np.subtract(scores, SCORES).tolist() == [0, 0, 0, 0, 0, 0, 0, 1, 1, 0]


@pytest.mark.parametrize("event", NIGER)
def test_niger_delta_answers_give_each_events_probability(event):
    possibility = fuzzy.defuzzify(pooled(event), "left-right")
    assert pooled(event) == pytest.approx(NIGER[event]["fuzzy"], abs=5e-7)
    assert possibility == pytest.approx(NIGER[event]["possibility"], abs=5e-7)
    assert fuzzy.onisawa_probability(possibility) == pytest.approx(NIGER[event]["probability"], rel=5e-6)


def test_government_neglect_leads_but_table_4_does_not_follow_from_table_1():
    probabilities = fuzzy.onisawa_probability(fuzzy.defuzzify([pooled(event) for event in NIGER]))
    printed = [event["printed_probability"] for event in NIGER.values()]
    assert list(NIGER)[probabilities.argmax()] == "Government neglect"
    assert stats.spearmanr(probabilities, printed).statistic == pytest.approx(0.12, abs=0.005)


def test_four_niger_delta_questions_have_no_iqr_and_only_distant_dissent_is_flagged():
    scores = fuzzy.defuzzify(list(AGREEMENT.values()))
    screenings = {event: fuzzy.screen_outliers(scores, answers_to(event)) for event in NIGER}
    assert {event: found.flagged for event, found in screenings.items() if found.zero_iqr} == {
        "Fishing": (0, 8),
        "Government neglect": (),
        "Get rich quickly": (),
        "Population explosion": (1, 2),
    }


def test_midwest_profiles_give_the_weights_of_table_3():
    # The table prints each criterion's score; these are levels that earn those scores.
    profiles = [
        ("Academic", "Doctorate", "5 to 9", "30 to 39"),
        ("Academic", "Doctorate", "Under 5", "Over 50"),
        ("Engineer", "Doctorate", "20 to 30", "40 to 50"),
        ("Engineer", "Doctorate", "Over 30", "Over 50"),
        ("Academic", "Doctorate", "10 to 19", "30 to 39"),
        ("Academic", "Doctorate", "5 to 9", "30 to 39"),
        ("Academic", "Doctorate", "10 to 19", "40 to 50"),
        ("Academic", "Doctorate", "10 to 19", "40 to 50"),
        ("Academic", "Doctorate", "10 to 19", "30 to 39"),
        ("Engineer", "Bachelor's degree", "Over 30", "Over 50"),
    ]
    scores = scores_of(profiles, fuzzy.WEIGHTING_SCHEMES["mahmood"])
    printed = [0.0904, 0.1024, 0.1024, 0.1145, 0.0964, 0.0904, 0.1024, 0.1024, 0.0964, 0.1024]
    assert sum(scores) == 166
    assert fuzzy.normalise_scores(scores) == pytest.approx(printed, abs=5e-5)


@pytest.mark.parametrize("name", MIDWEST)
def test_the_mean_of_corners_gives_table_5s_possibility_and_k(name):
    event = MIDWEST[name]
    possibility = fuzzy.defuzzify(event["fuzzy"], "mean")
    # Several possibilities end in a 5 that the paper rounds up, so they miss by exactly half a digit.
    assert round(abs(possibility - event["printed_possibility"]), 12) <= 5e-5
    assert round(fuzzy.onisawa_k(possibility), 2) == event["printed_k"]
    assert fuzzy.onisawa_probability(possibility) == pytest.approx(event["probability"], rel=5e-6)


def test_table_5s_probabilities_follow_from_its_k_for_the_first_five_events_only():
    probabilities = fuzzy.onisawa_probability(fuzzy.defuzzify([event["fuzzy"] for event in MIDWEST.values()], "mean"))
    printed = [event["printed_probability"] for event in MIDWEST.values()]
    assert np.isclose(probabilities.round(4), printed).tolist() == [True] * 5 + [False] * 11
