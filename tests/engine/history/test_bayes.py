import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

from riskengine.errors import InputError
from riskengine.history import piecewise_prior, update_frequency

LEVELS = [0.01, 0.05, 0.5, 0.95, 0.99]


@pytest.mark.parametrize(("count", "exposure"), [(0, 1e4), (3, 2e3), (40, 1e4), (0, 1e9), (10**7, 1e10)])
@pytest.mark.parametrize("shape", [0.5, 2])
def test_a_gamma_prior_gives_the_conjugate_posterior(shape, count, exposure):
    posterior = update_frequency(stats.gamma(shape, scale=1 / 2000).ppf, count, exposure)
    exact = stats.gamma(shape + count, scale=1 / (2000 + exposure))
    assert posterior.mean == pytest.approx(exact.mean(), rel=1e-4)
    assert posterior.quantile(LEVELS) == pytest.approx(exact.ppf(LEVELS), rel=1e-3, abs=0)
    assert posterior.prior_mean == pytest.approx(shape / 2000, rel=1e-4)


def test_surprise_is_the_negative_binomial_tail():
    posterior = update_frequency(stats.gamma(2, scale=1 / 2000).ppf, 12, 2000)
    assert posterior.surprise == pytest.approx(stats.nbinom.sf(11, 2, 0.5), rel=1e-3)
    assert "as high as 12" in posterior.warnings[0]


def test_a_piecewise_prior_matches_direct_integration():
    values, probabilities = [1e-5, 1e-4, 1e-3, 1e-2], [0, 0.05, 0.7, 1]

    def moment(power):
        pieces = zip(values, values[1:], np.diff(probabilities), strict=False)
        return sum(
            mass * quad(lambda x: x ** (power - 1) * stats.poisson.pmf(2, 5000 * x), a, b)[0] for a, b, mass in pieces
        )

    posterior = update_frequency(piecewise_prior(values, probabilities, log=True), 2, 5000)
    assert posterior.mean == pytest.approx(moment(1) / moment(0), rel=1e-4)
    assert posterior.warnings == ()


def test_two_updates_equal_one_with_all_the_data():
    prior = stats.lognorm(1.5, scale=1e-3).ppf
    twice = update_frequency(update_frequency(prior, 1, 3000).quantile, 4, 2000)
    assert twice.quantile(LEVELS) == pytest.approx(update_frequency(prior, 5, 5000).quantile(LEVELS), rel=1e-3)


def test_data_beyond_the_priors_range_pile_up_at_its_edge_with_a_warning():
    posterior = update_frequency(piecewise_prior([1e-5, 1e-4], [0, 1]), 5000, 1000)
    assert posterior.mean == pytest.approx(1e-4 * 5001 / 5002, rel=1e-6)
    assert "conflict" in posterior.warnings[0]


@pytest.mark.parametrize("prior", [np.zeros_like, stats.norm.ppf, lambda p: 1 - p])
def test_an_impossible_prior_is_refused(prior):
    with pytest.raises(InputError):
        update_frequency(prior, 1, 10)
