import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskengine import fuzzy
from riskengine.errors import InputError
from riskengine.fuzzy.numbers import check_corners
from riskengine.fuzzy.similarity import SIMILARITIES

TERMS = np.array([term.corners for term in fuzzy.SCALES["likelihood7"]])
POOLS = [fuzzy.linear_pool, fuzzy.similarity_pool]
panels = st.lists(st.tuples(st.integers(0, 6), st.floats(0.1, 30)), min_size=2, max_size=12)
sloped = st.lists(st.integers(0, 20), min_size=4, max_size=4, unique=True).map(sorted)


def test_weights_are_renormalised_over_those_who_answered():
    pool = fuzzy.linear_pool(TERMS, answers=[1, fuzzy.NO_ANSWER, 5], weights=[3, 100, 1])
    assert pool.corners == pytest.approx((0.25, 0.35, 0.35, 0.45))  # 3/4 of Low and 1/4 of High
    assert (pool.n, pool.counts, pool.shares) == (2, (0, 1, 0, 0, 0, 1, 0), (0, 0.75, 0, 0, 0, 0.25, 0))


def test_overlap_aggregation_gives_the_worked_example():
    opinions = [(1, 2, 3, 4), (1.5, 2.5, 3.5, 5), (2, 2.5, 4, 6)]
    pairs = fuzzy.similarity_matrix(opinions, "overlap")[np.triu_indices(3, 1)]
    unweighted = fuzzy.similarity_pool(opinions, beta=0, similarity="overlap")
    weighted = fuzzy.similarity_pool(opinions, weights=[0.42, 0.25, 0.33], beta=0.4, similarity="overlap")
    assert pairs == pytest.approx([0.5455, 0.3571, 0.6667], abs=5e-5)
    assert unweighted.shares == pytest.approx([0.2876, 0.3862, 0.3262], abs=5e-5)
    assert unweighted.corners == pytest.approx([1.519, 2.356, 3.519, 5.039], abs=5e-4)
    assert weighted.corners == pytest.approx([1.494, 2.330, 3.494, 4.987], abs=5e-4)


def test_distance_aggregation_gives_the_worked_example():
    opinions = TERMS[1:4]
    pool = fuzzy.similarity_pool(opinions, weights=[0.5, 0.3, 0.2], beta=0.5)
    assert fuzzy.similarity_matrix(opinions)[np.triu_indices(3, 1)] == pytest.approx([0.85, 0.70, 0.85])
    assert pool.shares == pytest.approx([0.4115, 0.3271, 0.2615], abs=5e-5)
    assert pool.corners == pytest.approx([0.2111, 0.3111, 0.3439, 0.4439], abs=5e-5)
    assert fuzzy.defuzzify(pool.corners, "centroid") == pytest.approx(0.3275, abs=5e-5)


@given(sloped, sloped)
def test_overlap_equals_numerical_integration(first, second):
    x = np.linspace(0, 20, 20_001)
    memberships = [np.interp(x, corners, [0, 1, 1, 0]) for corners in (first, second)]
    expected = np.minimum(*memberships).sum() / np.maximum(*memberships).sum()
    assert fuzzy.similarity_matrix([first, second], "overlap")[0, 1] == pytest.approx(expected, abs=1e-6)


def test_overlap_copes_with_upright_sides_and_crisp_numbers():
    matrix = fuzzy.similarity_matrix([(0, 0, 2, 2), (1, 1, 3, 3), (1, 1, 1, 1), (2, 2, 2, 2)], "overlap")
    assert matrix == pytest.approx(np.array([[1, 1 / 3, 0, 0], [1 / 3, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]))


@pytest.mark.parametrize("similarity", SIMILARITIES)
@given(panel=panels, beta=st.floats(0, 1))
def test_counting_terms_equals_comparing_every_pair_of_experts(similarity, panel, beta):
    answers, weights = map(np.array, zip(*panel, panel[0], strict=True))
    opinions = TERMS[answers]
    agreement = fuzzy.similarity_matrix(opinions, similarity).sum(axis=1) - 1
    expected = (beta * weights / weights.sum() + (1 - beta) * agreement / agreement.sum()) @ opinions
    settings = {"weights": weights, "beta": beta, "similarity": similarity}
    assert fuzzy.similarity_pool(TERMS, answers=answers, **settings).corners == pytest.approx(expected)
    assert fuzzy.similarity_pool(opinions, **settings).corners == pytest.approx(expected)


def test_a_panel_too_large_for_a_table_of_pairs_is_pooled():
    pool = fuzzy.similarity_pool(TERMS, answers=np.tile([1, 5], 100_000))
    assert pool.corners == pytest.approx(TERMS[3])


@pytest.mark.parametrize("pool", POOLS)
@given(panel=panels, data=st.data())
def test_the_order_of_experts_changes_nothing(pool, panel, data):
    results = []
    for experts in (panel, data.draw(st.permutations(panel))):
        answers, weights = zip(*experts, strict=True)
        results.append(check_corners(pool(TERMS, answers=answers, weights=weights).corners))
    assert results[0] == pytest.approx(results[1])


@pytest.mark.parametrize("pool", POOLS)
@given(term=st.integers(0, 6), weights=st.lists(st.floats(1e-3, 1e308), min_size=1, max_size=9))
def test_one_expert_or_a_unanimous_panel_gives_its_term_exactly(pool, term, weights):
    assert pool([TERMS[term]] * len(weights), weights=weights).corners == tuple(TERMS[term])


def test_opinions_that_only_touch_cannot_be_weighed_by_overlap():
    touching = TERMS[[0, 2]]
    with pytest.raises(InputError, match="No two answers"):
        fuzzy.similarity_pool(touching, similarity="overlap")
    assert fuzzy.similarity_pool(touching, similarity="overlap", beta=1) == fuzzy.linear_pool(touching)


@pytest.mark.parametrize("pool", POOLS)
@pytest.mark.parametrize(
    ("answers", "weights", "message"),
    [
        ([], None, "Nobody answered"),
        ([-1, -1], [1, 2], "Nobody answered"),
        ([2, -1], [0, 2], "weight of 0"),
        ([2, 7], None, "answers, expert 2"),
        ([2.5], None, "answers, expert 1"),
        ([2, 3], [1], "one number per expert"),
        ([2, 3], [1, np.nan], "weights, expert 2"),
    ],
)
def test_a_panel_that_cannot_be_pooled_says_why(pool, answers, weights, message):
    with pytest.raises(InputError, match=message):
        pool(TERMS, answers=answers, weights=weights)
