import doctest
from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskengine import delphi
from riskengine.errors import InputError
from riskengine.percentiles import PERCENTILE_RULES

rules = st.sampled_from(list(PERCENTILE_RULES))
panels = st.lists(st.integers(1, 9) | st.floats(1, 9), min_size=2, max_size=30)
weighted_panels = st.lists(st.tuples(st.integers(1, 9), st.floats(0.1, 30)), min_size=2, max_size=20)


def summarise_pairs(panel, rule):
    ratings, weights = zip(*panel, strict=True)
    return delphi.summarise(ratings, weights=weights, percentile_rule=rule)


def test_the_packages_example_runs():
    assert doctest.testmod(delphi) == (0, 2)


@pytest.mark.parametrize(("rule", "q1", "q3", "iqr"), [("linear", 6.75, 7.25, 0.5), ("weibull", 6.25, 7.75, 1.5)])
def test_the_percentile_rule_moves_the_quartiles(rule, q1, q3, iqr):
    summary = delphi.summarise([5, 6, 7, 7, 7, 7, 8, 9], percentile_rule=rule)
    assert (summary.median, summary.q1, summary.q3, summary.iqr) == (7, q1, q3, iqr)


def test_the_surveylet_guides_example_leaves_out_two_who_did_not_know():
    summary = delphi.summarise([1, 1, None, 1, 2, 3, np.nan, 3, 5])
    assert (summary.n, summary.mean, summary.sd) == pytest.approx((7, 2.285714, 1.496026), abs=5e-7)
    assert summary.cv == pytest.approx(0.6545, abs=5e-5)


@given(panels, rules)
def test_figures_equal_numpys(ratings, rule):
    summary = delphi.summarise(ratings, percentile_rule=rule)
    assert [summary.q1, summary.median, summary.q3] == pytest.approx(np.percentile(ratings, [25, 50, 75], method=rule))
    assert [summary.mean, summary.sd] == pytest.approx([np.mean(ratings), np.std(ratings, ddof=1)])


@given(panels, rules, st.floats(1e-300, 1e300))
def test_equal_weights_give_exactly_the_unweighted_figures(ratings, rule, weight):
    assert summarise_pairs([(r, weight) for r in ratings], rule) == delphi.summarise(ratings, percentile_rule=rule)


@given(panels, rules)
def test_nearly_equal_weights_give_nearly_the_unweighted_figures(ratings, rule):
    nearly = summarise_pairs([(rating, 1 + 1e-12 * at) for at, rating in enumerate(ratings)], rule)
    assert astuple(nearly) == pytest.approx(astuple(delphi.summarise(ratings, percentile_rule=rule)), abs=1e-7)


def test_weighted_quartiles_follow_the_window_rule():
    # Kish's n is 1.6, so the windows are 5/8 wide and start at 3/32, 6/32 and 9/32; the 9 holds the top quarter.
    summary = delphi.summarise([9, 1], weights=[1, 3])
    assert (summary.q1, summary.median, summary.q3) == pytest.approx((1, 1.8, 3))


@given(weighted_panels, rules)
def test_the_weighted_mean_and_sd_equal_numpys(panel, rule):
    ratings, weights = zip(*panel, strict=True)
    summary = summarise_pairs(panel, rule)
    assert summary.mean == pytest.approx(np.average(ratings, weights=weights))
    assert summary.sd**2 == pytest.approx(np.cov(ratings, aweights=weights))


@given(weighted_panels, rules, st.data())
def test_neither_the_order_of_experts_nor_the_unit_of_weight_matters(panel, rule, data):
    other = [(rating, 7 * weight) for rating, weight in data.draw(st.permutations(panel))]
    assert astuple(summarise_pairs(other, rule)) == pytest.approx(astuple(summarise_pairs(panel, rule)))


def test_an_expert_with_no_weight_is_counted_but_moves_nothing():
    summary = delphi.summarise([2, 4, 9], weights=[1, 1, 0])
    assert (summary.n, summary.median, summary.mean) == (3, 3, 3)


@pytest.mark.parametrize("weights", [None, [1, 2, 4]])
def test_a_unanimous_panel_has_no_spread(weights):
    assert delphi.summarise([0.1] * 3, weights=weights) == delphi.Summary(3, 0.1, 0.1, 0.1, 0, 0.1, 0, 0)


@pytest.mark.parametrize(
    ("ratings", "weights", "absent", "reason"),
    [
        ([], None, "median", "Nobody"),
        ([None], [1], "median", "Nobody"),
        ([4, None], [0, 1], "median", "weight of 0"),
        ([4], None, "sd", "at least two"),
        ([-0.3, 0.1, 0.2], None, "cv", "mean above 0"),
    ],
)
def test_a_figure_that_cannot_be_computed_says_why(ratings, weights, absent, reason):
    summary = delphi.summarise(ratings, weights=weights)
    assert getattr(summary, absent) is None
    assert reason in summary.reason


@pytest.mark.parametrize(
    ("ratings", "message"), [([1, np.inf], "expert 2"), ([[1, 2]], "one rating"), (["x"], "numbers")]
)
def test_bad_ratings_are_refused(ratings, message):
    with pytest.raises(InputError, match=message):
        delphi.summarise(ratings)
