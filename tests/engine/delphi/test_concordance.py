import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import stats

from riskengine.delphi import kendall_w
from riskengine.errors import InputError

tables = arrays(int, st.tuples(st.integers(2, 8), st.integers(3, 8)), elements=st.integers(1, 5), fill=st.nothing())


def test_w_is_that_of_the_desctools_manual():
    # The `anxiety` ratings of the R package irr.
    raters = ["33345523522615221243", "36462424332333221334", "21443216111233113322"]
    found = kendall_w([[int(digit) for digit in rater] for rater in raters])
    assert (found.n, found.items, found.df, found.s, found.ties) == (3, 20, 19, 3004, 1674)
    assert found.w == pytest.approx(0.5396569, abs=5e-8)
    assert found.chi2 == pytest.approx(30.7604, abs=5e-5)
    assert found.p == pytest.approx(0.04288, abs=5e-6)
    assert 12 * found.s / (3**2 * (20**3 - 20)) == pytest.approx(0.5019, abs=5e-5)  # without the tie term


@given(tables)
def test_the_test_is_friedmans(table):
    assume(np.ptp(table, axis=1).any())
    found, expected = kendall_w(table), stats.friedmanchisquare(*table.T)
    assert (found.chi2, found.p) == pytest.approx((expected.statistic, expected.pvalue), abs=1e-9)
    assert found.mean_ranks == pytest.approx(stats.rankdata(table, axis=1).mean(axis=0))


@given(tables, st.integers(0, 1000))
def test_the_order_of_experts_and_items_changes_nothing(table, seed):
    rng = np.random.default_rng(seed)
    assert kendall_w(rng.permutation(rng.permutation(table), axis=1)).w == kendall_w(table).w


@pytest.mark.parametrize("items", [2, 3, 200, 1001])
@pytest.mark.parametrize("trend", [0, 0.5, 3])
def test_the_p_value_is_the_chi_squared_tail_even_far_out(items, trend):
    found = kendall_w(np.random.default_rng(1).normal(np.linspace(0, trend, items), size=(5, items)))
    assert found.p == pytest.approx(stats.chi2.sf(found.chi2, items - 1), rel=1e-10, abs=0)


def test_opposite_orders_have_no_concordance():
    found = kendall_w([[1, 2, 3], [3, 2, 1]])
    assert (found.w, found.p) == (0, 1)


def test_unanimity_gives_one_and_incomplete_rows_are_left_out():
    found = kendall_w([[1, 2, 2, 4], [1, 2, 2, 4], [4, None, 2, 1]])
    assert (found.n, found.w) == (2, 1)


@pytest.mark.parametrize(
    ("table", "reason"),
    [
        ([], "Nobody"),
        ([[1, None], [None, 2]], "Nobody"),
        ([[1, 2, 3]], "two experts"),
        ([[1], [2]], "two items"),
        ([[3, 3], [5, 5]], "alike"),
    ],
)
def test_an_undefined_w_says_why(table, reason):
    assert kendall_w(table).w is None
    assert reason in kendall_w(table).reason


@pytest.mark.parametrize("table", [[1, 2], [[1, 2], [1]], [[1, np.inf]]])
def test_anything_but_a_table_of_numbers_is_refused(table):
    with pytest.raises(InputError, match="ratings"):
        kendall_w(table)
