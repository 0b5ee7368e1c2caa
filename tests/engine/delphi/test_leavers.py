import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

from riskengine import delphi
from riskengine.errors import InputError

groups = st.lists(st.integers(1, 9), min_size=3, max_size=20)


def test_late_joiners_do_not_hide_attrition():
    found = delphi.attrition([True, True, True, True, False, False], [True, True, True, False, True, False])
    assert found == delphi.Attrition(n=4, stayed=3, left=1, joined=1, rate=0.25)


def test_an_empty_round_has_no_rate_of_attrition():
    assert delphi.attrition([], []).rate is None
    assert "Nobody" in delphi.attrition([False], [True]).reason


@given(groups, groups, st.data())
def test_leavers_are_compared_as_scipys_mann_whitney_does_in_any_order(stayers, leavers, data):
    assume(len({*stayers, *leavers}) > 1)
    panel = [(None, True), *((rating, False) for rating in stayers), *((rating, True) for rating in leavers)]
    found = delphi.compare_leavers(*zip(*data.draw(st.permutations(panel)), strict=True))
    expected = stats.mannwhitneyu(leavers, stayers, method="asymptotic")
    assert (found.n_stayed, found.n_left) == (len(stayers), len(leavers))
    assert (found.median_stayed, found.median_left) == (np.median(stayers), np.median(leavers))
    assert (found.mean_stayed, found.mean_left) == (np.mean(stayers), np.mean(leavers))
    assert found.superiority == pytest.approx(expected.statistic / (len(stayers) * len(leavers)))
    assert found.p == pytest.approx(expected.pvalue)


@pytest.mark.parametrize(("left", "reason"), [(0, "Nobody"), (2, "at least 3"), (6, "at least 3")])
def test_a_group_of_fewer_than_three_is_not_shown_apart(left, reason):
    found = delphi.compare_leavers(np.arange(8), np.arange(8) < left)
    assert (found.n_left, found.median_left, found.mean_stayed, found.p) == (left, None, None, None)
    assert reason in found.reason


def test_a_unanimous_panel_has_figures_but_no_test():
    found = delphi.compare_leavers([7] * 6, [True, False] * 3)
    assert (found.median_left, found.superiority, found.p) == (7, 0.5, None)
    assert "same rating" in found.reason


def test_positions_are_not_mistaken_for_marks():
    with pytest.raises(InputError, match="True or False"):
        delphi.compare_leavers([5, 6], [0, 1])
