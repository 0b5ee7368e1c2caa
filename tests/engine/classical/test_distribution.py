import numpy as np
import pytest
from scipy import stats

from riskengine.classical import Distribution
from riskengine.errors import InputError


@pytest.mark.parametrize(("scale", "peer"), [("linear", stats.uniform(1, 99)), ("log", stats.loguniform(1, 100))])
def test_one_piece_is_uniform_on_its_axis(scale, peer):
    distribution = Distribution((1, 100), (0, 1), scale)
    assert distribution.mean == pytest.approx(peer.mean())
    assert distribution.quantile([0, 0.3, 1]) == pytest.approx(peer.ppf([0, 0.3, 1]))
    assert distribution.cdf([-5, 7, 500]) == pytest.approx(peer.cdf([-5, 7, 500]))
    assert stats.kstest(distribution.sample(2000, rng=1), peer.cdf).pvalue > 0.01


def test_overshoot_widens_the_range_on_the_items_axis_but_not_past_a_bound():
    assert Distribution.from_quantiles([1, 2, 21]).values == (-1, 1, 2, 21, 23)
    assert Distribution.from_quantiles([1, 2, 21], lower=0, upper=22).values == (0, 1, 2, 21, 22)
    on_log = Distribution.from_quantiles([1, 10, 1e10], scale="log")
    assert on_log.values == pytest.approx((0.1, 1, 10, 1e10, 1e11))


def test_stated_quantiles_come_back_exactly():
    quantiles = [9.29e-5, 4.5e-4, 4.02e-3]
    assert Distribution.from_quantiles(quantiles, scale="log").quantile([0.05, 0.5, 0.95]).tolist() == quantiles


@pytest.mark.parametrize("scale", ["linear", "log"])
def test_all_quantiles_equal_make_a_point(scale):
    point = Distribution.from_quantiles([1000] * 3, scale=scale)
    assert set(point.sample(50, rng=np.random.default_rng(0))) == {1000}
    assert point.cdf([999, 1000]).tolist() == [0, 1]
    assert point.mean == pytest.approx(1000)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Distribution((2, 1), (0, 1)), "must not decrease"),
        (lambda: Distribution((1, 2), (0, 0.9)), "from 0 to 1"),
        (lambda: Distribution((0, 2), (0, 1), "log"), "above zero"),
        (lambda: Distribution.from_quantiles([1, 2]), "Give 3 quantiles"),
        (lambda: Distribution.from_quantiles([1, np.nan, 2]), "not a number"),
        (lambda: Distribution((1, 2), (0, 1)).quantile(50), "between 0 and 1"),
    ],
)
def test_what_is_no_distribution_is_refused(build, cause):
    with pytest.raises(InputError, match=cause):
        build()
