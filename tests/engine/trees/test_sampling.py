import numpy as np
import pytest

from riskengine.errors import InputError
from riskengine.trees import FaultTree, Gate, compile_tree, monte_carlo, summarise


@pytest.fixture(scope="module")
def both():
    return compile_tree(FaultTree({"top": Gate("and", ("a", "b"))}, ("a", "b")))


def uniform(rng, trials):
    return rng.random((trials, 2))


def test_the_product_of_two_uniforms_has_its_known_moments(both):
    summary = monte_carlo(both, uniform, trials=20_000, rng=1)["top"]
    assert abs(summary.mean - 1 / 4) < 4 * summary.standard_error
    assert summary.standard_deviation == pytest.approx((1 / 9 - 1 / 16) ** 0.5, rel=0.02)


def test_a_seed_repeats_its_result_and_another_does_not(both):
    first, again, other = (monte_carlo(both, uniform, trials=100, rng=seed) for seed in (1, 1, 2))
    assert first == again != other


def test_the_stated_errors_are_those_of_a_uniform_sample():
    summary = summarise(np.random.default_rng(0).random(250_000), [50])
    assert summary.standard_error == pytest.approx((1 / 12 / 250_000) ** 0.5, rel=0.01)
    assert summary.percentile_errors[50] == pytest.approx(0.5 / 500, rel=0.15)


@pytest.mark.parametrize(("draw", "trials"), [(uniform, 1), (lambda rng, trials: rng.random((1, 2)), 10)])
def test_too_few_trials_are_refused(both, draw, trials):
    with pytest.raises(InputError, match="trials"):
        monte_carlo(both, draw, trials=trials, rng=0)
