import math

import pytest
from scipy import stats

from riskengine.errors import InputError
from riskengine.history import (
    REFERENCE_RATES,
    Incident,
    compare_shares,
    count_incidents,
    map_causes,
    poisson_rate,
    summarise,
)

INCIDENTS = [
    Incident("corrosion", 1, 2010, "TX", "GT (Gas Transmission)", "LEAK"),
    Incident("corrosion", 1, 2012, "OH", "GG (Gas Gathering)", "RUPTURE"),
    Incident("digging", 1, 2012, "", "GT (Gas Transmission)", "RUPTURE"),
    Incident("flood", 1, 2015, "OH", "GT (Gas Transmission)", "LEAK"),
]


def test_mahmoods_table_4_is_a_share_of_351_and_no_data_is_not_zero():
    counts = {"BE2": 1, "BE5": 17, "BE6": None, "BE7": 10, "BE8": 14, "BE9": 9, "BE10": 117, "BE12": 21, "BE13": 20}
    rows = summarise(counts, total=351, exposure=1e6)
    assert [row.share and round(100 * row.share, 1) for row in rows] == [0.3, 4.8, None, 2.8, 4, 2.6, 33.3, 6, 5.7]
    assert (rows[2].rate, rows[2].note) == (None, "No data.")


@pytest.mark.parametrize("count", [1, 10, 1383])
def test_each_limit_leaves_its_tail_of_the_poisson_distribution(count):
    rate = poisson_rate(count, 500, confidence=0.9)
    assert rate.estimate == count / 500
    assert stats.poisson.sf(count - 1, rate.lower * 500) == pytest.approx(0.05)
    assert stats.poisson.cdf(count, rate.upper * 500) == pytest.approx(0.05)


def test_no_incident_gives_a_bound_and_no_estimate():
    (row,) = summarise({"flood": 0}, exposure=1000)
    assert (row.share, row.rate.estimate, row.rate.lower) == (None, None, 0)
    assert row.rate.upper == pytest.approx(-math.log(0.025) / 1000)
    assert "upper bound" in row.note


@pytest.mark.parametrize(
    ("count", "options"),
    [(-1, {}), (1.5, {}), (math.nan, {}), (2, {"total": 1}), (2, {"exposure": 0}), (2, {"confidence": 95})],
)
def test_impossible_figures_are_refused(count, options):
    with pytest.raises(InputError):
        summarise({"flood": count}, **options)


def test_shares_are_compared_over_the_causes_both_sides_have():
    first, second = compare_shares({"a": 3e-4, "b": 1e-4, "c": 9.0}, {"a": 10, "b": 30, "c": None, "d": 500})
    assert (first.panel_share, first.history_share, second.cause) == (pytest.approx(0.75), 0.25, "b")
    assert (first.lower, first.upper) == pytest.approx(tuple(stats.binomtest(10, 40).proportion_ci()))


def test_the_reference_rates_are_as_printed_and_note_the_row_that_does_not_reproduce():
    assert [round(rate.per_km_year * 1e6) for rate in REFERENCE_RATES] == [153, 195, 102, 138, 351, 162, 234, 93]
    for rate in REFERENCE_RATES:
        implied = rate.incidents / rate.per_km_year
        assert (implied == pytest.approx(rate.exposure_km_years, rel=0.025)) == (not rate.note)


def test_filters_say_what_they_removed():
    selection = count_incidents(INCIDENTS, first_year=2011, states=["oh"], systems=["Gas Transmission"])
    assert selection.counts == {"flood": 1, "corrosion": 0, "digging": 0}
    assert selection.left_out == {"year": 1, "state": 1, "system": 1}
    assert selection.warnings == ("Incidents left out because they give no state: 1.",)
    assert count_incidents(INCIDENTS, releases=["rupture"], systems=["gt"]).total == 1


@pytest.mark.parametrize(
    "filters", [{"first_year": 2020}, {"states": ["Ohio"]}, {"first_year": 2012, "last_year": 2011}]
)
def test_a_filter_that_the_records_do_not_cover_is_not_a_count_of_zero(filters):
    with pytest.raises(InputError):
        count_incidents(INCIDENTS, **filters)


def test_causes_add_up_to_questions_unless_one_has_no_data():
    causes = {"outside": ["Digging", "flood"], "ground": ["flood", "quake"], "other": ["unlisted"]}
    assert map_causes({"digging": 3, "flood": 0, "quake": None}, causes) == {
        "outside": 3,
        "ground": None,
        "other": None,
    }
