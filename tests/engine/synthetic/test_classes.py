from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskengine.synthetic import risk_classes


@given(st.lists(st.integers(0, 40), min_size=1, max_size=14), st.integers(2, 5))
def test_no_partition_has_a_smaller_sum_of_squares(values, count):
    ordered = np.sort(values)
    cuts = combinations(range(1, len(values)), min(count, len(values)) - 1)
    best = min(sum(part.var() * len(part) for part in np.split(ordered, cut)) for cut in cuts)
    assert np.sum(risk_classes(values, count).distances ** 2) == pytest.approx(best, abs=1e-6)


def test_the_order_of_segments_does_not_matter():
    values = np.random.default_rng(1).random(2000).round(2)
    assert risk_classes(values[::-1]).labels == risk_classes(values).labels[::-1]


def test_centres_boundaries_and_mean_distances_match_hand_working():
    classes = risk_classes([1, 3, 10, 20, 24])
    assert (classes.centres, classes.boundaries, classes.mean_distances) == ((2, 10, 22), (6, 16), (1, 0, 2))
    assert classes.classify([5.9, 6, 100]).labels == ["low", "medium", "high"]


def test_segments_that_differ_only_by_rounding_are_not_divided():
    assert risk_classes([0.3, 0.1 + 0.2]).labels == ["undivided"] * 2
