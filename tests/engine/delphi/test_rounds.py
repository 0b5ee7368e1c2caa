import itertools

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

from riskengine import delphi
from riskengine.errors import InputError

rating = st.integers(1, 9)
changes = st.integers(-5, 5).filter(bool)
SPLIT = delphi.judge([1, 5, 9], delphi.Comet(), scale=(1, 9))


def between_rounds(pairs):
    return delphi.stability([before for before, _ in pairs], [after for _, after in pairs])


def test_wilcoxon_gives_the_scipy_manuals_example():
    found = delphi.wilcoxon([6, 8, 14, 16, 23, 24, 28, 29, 41, -48, 49, 56, 60, -67, 75])
    assert (found.v, found.exact_p) == (24, 0.041259765625)


def test_stability_gives_the_worked_example():
    found = delphi.stability([2, 3, 3, 4, 4, 5, 5, 6, 7, 7], [4, 4, 5, 4, 5, 5, 5, 6, 6, 7])
    shift, kappas = found.wilcoxon, (found.kappa, found.linear_kappa, found.quadratic_kappa)
    assert (found.n, found.changed, found.share_changed, found.net_change) == (10, 5, 0.5, 0.4)
    assert (shift.n, shift.v, shift.exact_p) == (5, 2, 0.25)
    assert (shift.z, shift.p) == pytest.approx((-1.5181, 0.1290), abs=5e-5)
    assert kappas == pytest.approx((0.3902, 0.5570, 0.7090), abs=5e-5)


def test_weighted_kappa_counts_scale_points_that_nobody_used():
    assert delphi.stability([1, 1, 2, 7, 7, 2], [1, 2, 2, 7, 2, 7]).linear_kappa == pytest.approx(0.2979, abs=5e-5)
    assert delphi.stability([1, 1, 2, 3, 3, 2], [1, 2, 2, 3, 2, 3]).linear_kappa == pytest.approx(0.4)


@given(st.lists(st.tuples(rating, rating), min_size=2, max_size=30))
def test_kappas_and_net_change_equal_those_from_the_full_table(pairs):
    assume(np.ptp(pairs) > 0)
    points = np.arange(1, 10)
    observed = stats.contingency.crosstab(*zip(*pairs, strict=True), levels=(points, points)).count / len(pairs)
    chance, apart = np.outer(observed.sum(axis=1), observed.sum(axis=0)), abs(points[:, None] - points)
    expected = [1 - (w * observed).sum() / (w * chance).sum() for w in (apart > 0, apart, apart**2)]
    found = between_rounds(pairs)
    assert [found.kappa, found.linear_kappa, found.quadratic_kappa] == pytest.approx(expected)
    assert found.net_change == pytest.approx(abs(observed.sum(axis=0) - observed.sum(axis=1)).sum() / 2)


@given(st.lists(changes, min_size=1, max_size=80))
def test_the_approximate_test_equals_scipys(differences):
    found, expected = delphi.wilcoxon([0, None, *differences]), stats.wilcoxon(differences, method="approx")
    assert (found.v, found.z, found.p) == pytest.approx((expected.statistic, expected.zstatistic, expected.pvalue))


@given(st.lists(changes, min_size=1, max_size=9))
def test_the_exact_test_equals_flipping_every_sign(differences):
    signed = np.sign(differences) * stats.rankdata(np.abs(differences))
    flips = np.array(list(itertools.product([-1, 1], repeat=len(signed))))
    assert delphi.wilcoxon(differences).exact_p == pytest.approx(np.mean(abs(flips @ signed) >= abs(signed.sum())))


def test_the_exact_test_stops_after_fifty_changes_and_says_so():
    differences = np.arange(1, 52) * np.tile([1, 1, -1], 17)
    assert delphi.wilcoxon(differences[:50]).exact_p == pytest.approx(stats.wilcoxon(differences[:50]).pvalue)
    assert delphi.wilcoxon(differences).exact_p is None
    assert "approximate" in delphi.wilcoxon(differences).reason


def test_equal_decimal_steps_tie():
    assert delphi.stability([0.1, 0.3, 0.7], [0.2, 0.2, 0.8]).wilcoxon == delphi.wilcoxon([1, -1, 1])


@given(st.lists(st.tuples(st.none() | rating, st.none() | rating)), st.data())
def test_only_those_who_answered_both_count_and_in_any_order(pairs, data):
    both = data.draw(st.permutations([pair for pair in pairs if None not in pair]))
    found, expected = vars(between_rounds(pairs)).copy(), vars(between_rounds(both)).copy()
    assert found.pop("wilcoxon") == expected.pop("wilcoxon")
    assert found == pytest.approx(expected)
    assert (None in found.values()) == bool(found["reason"])


def test_unanimous_single_and_empty_panels_give_a_result_or_a_reason():
    unanimous = delphi.stability([7, 7], [7, 7])
    assert (unanimous.net_change, unanimous.kappa, unanimous.wilcoxon.p) == (0, None, None)
    assert "same answer" in unanimous.reason
    assert "Nobody changed" in unanimous.wilcoxon.reason
    assert "at least two" in delphi.stability([3], [4]).reason
    assert "Nobody answered" in delphi.stability([], []).reason


def test_options_without_order_get_only_the_figures_that_need_none():
    found = delphi.stability([1, 1, 2, 2], [1, 2, 2, 2], ordered=False)
    assert (found.kappa, found.linear_kappa, found.wilcoxon) == (0.5, None, None)
    assert "no order" in found.reason


@pytest.mark.parametrize(("movers", "label"), [(2, "stable without agreement"), (3, "still moving")])
def test_an_item_is_stable_under_fifteen_per_cent_net_change(movers, label):
    status = delphi.item_status(SPLIT, between_rounds([(5, 6)] * movers + [(5, 5)] * (20 - movers)))
    assert status.label == label
    assert f"{movers} of 20" in status.reason


def test_experts_who_swap_places_move_by_one_measure_only():
    swap = delphi.stability([1, 9], [9, 1])
    assert delphi.item_status(SPLIT, swap).label == "stable without agreement"
    assert delphi.item_status(SPLIT, swap, measure="share_changed").label == "still moving"


def test_agreement_comes_first_and_stability_needs_evidence():
    against = delphi.judge([1, 2, 2], delphi.Comet(), scale=(1, 9))
    unjudged = delphi.judge([1, 2, 2], delphi.Comet(), scale=(1, 5))
    assert delphi.item_status(against, delphi.stability([9, 9, 9], [1, 2, 2])).label == "agreed"
    assert delphi.item_status(SPLIT).label == "still moving"
    assert delphi.item_status(SPLIT, delphi.stability([5], [5])).label == "still moving"
    assert delphi.item_status(unjudged) == delphi.Status(None, unjudged.reason)


def test_bad_input_is_refused():
    with pytest.raises(InputError, match="one entry per expert"):
        delphi.stability([1, 2], [1])
    with pytest.raises(InputError, match="at most 1"):
        delphi.item_status(SPLIT, stable_below=15)
