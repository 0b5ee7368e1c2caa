import numpy as np
import pytest

from riskengine.errors import InputError
from riskengine.synthetic import chain_weights, pairwise_weights, pool_chains, pool_pairwise


def test_a_chain_multiplies_up_from_the_last_indicator():
    assert chain_weights([5 / 3, 3 / 2]).weights == pytest.approx([0.5, 0.3, 0.2])
    assert chain_weights([]).weights == (1,)


def test_chains_pool_by_the_weighted_geometric_mean():
    pooled = pool_chains([[1], [8]], weights=[2, 1])  # 8^(1/3) = 2
    assert pooled.weights == pytest.approx([2 / 3, 1 / 3])
    assert pooled.experts[0].weights == (0.5, 0.5)


def test_a_consistent_matrix_returns_its_weights():
    weights = np.array([0.1, 0.3, 0.2, 0.4])
    result = pairwise_weights(weights[:, None] / weights)
    assert result.weights == pytest.approx(weights)
    assert result.consistency_ratio == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(("a", "b", "c", "consistent"), [(3, 5, 3, True), (5, 1 / 5, 5, False)])
def test_three_indicators_match_the_closed_form(a, b, c, consistent):
    eigenvalue = 1 + (a * c / b) ** (1 / 3) + (b / a / c) ** (1 / 3)
    row_means = np.cbrt([a * b, c / a, 1 / b / c])
    result = pairwise_weights([a, b, c])
    assert result.weights == pytest.approx(row_means / row_means.sum())
    assert result.consistency_ratio == pytest.approx((eigenvalue - 3) / 2 / 0.58)
    assert result.consistent is consistent


def test_pooling_shows_experts_whose_contradictions_cancel():
    pooled = pool_pairwise([[5, 1 / 5, 5], [1 / 5, 5, 1 / 5]])
    assert pooled.weights == pytest.approx([1 / 3] * 3)
    assert pooled.consistent
    assert [expert.consistent for expert in pooled.experts] == [False, False]


@pytest.mark.parametrize("answer", [[1, 2], [0, 1, 1], [[1, 3], [3, 1]], [np.nan], [[1, 2], [1]], [2], [1] * 55])
def test_impossible_comparisons_are_refused(answer):
    with pytest.raises(InputError):
        pool_pairwise([[1, 1, 1], answer])
