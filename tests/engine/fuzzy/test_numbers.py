import doctest
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskengine import fuzzy
from riskengine.errors import InputError
from riskengine.fuzzy.numbers import DEFUZZIFIERS

trapezoids = st.lists(st.floats(0, 1), min_size=4, max_size=4).map(sorted)


def test_the_packages_example_runs():
    assert doctest.testmod(fuzzy) == (0, 4)


@pytest.mark.parametrize("method", DEFUZZIFIERS)
@given(x=st.floats(0, 1))
def test_a_crisp_number_scores_as_itself(method, x):
    assert fuzzy.defuzzify([x] * 4, method) == x


@pytest.mark.parametrize("method", DEFUZZIFIERS)
@given(rows=st.lists(trapezoids, min_size=1, max_size=5))
def test_an_array_scores_as_its_rows_do_and_a_mirror_image_scores_the_complement(method, rows):
    scores = fuzzy.defuzzify(rows, method)
    assert scores.tolist() == [fuzzy.defuzzify(row, method) for row in rows]
    assert fuzzy.defuzzify(1 - np.fliplr(rows), method) == pytest.approx(1 - scores)


@given(trapezoids.filter(lambda corners: corners[0] < corners[3]))
def test_the_centroid_is_the_closed_form_in_exact_arithmetic(corners):
    a, b, c, d = map(Fraction, corners)
    exact = (c * c + c * d + d * d - a * a - a * b - b * b) / (3 * (c + d - a - b))
    assert fuzzy.defuzzify(corners, "centroid") == pytest.approx(float(exact), abs=1e-15)


def test_the_centroid_of_a_very_narrow_triangle_keeps_its_digits():
    assert fuzzy.defuzzify([0.7, 0.7, 0.7 + 3e-10], "centroid") == pytest.approx(0.7 + 1e-10, abs=1e-15)


def test_the_left_right_score_is_where_the_membership_meets_the_two_diagonals():
    x, corners = np.linspace(0, 1, 100_001), (0.05, 0.3, 0.45, 0.95)
    membership = np.interp(x, corners, [0, 1, 1, 0])
    right, left = np.minimum(membership, x).max(), np.minimum(membership, 1 - x).max()
    assert fuzzy.defuzzify(corners) == pytest.approx((right + 1 - left) / 2, abs=1e-5)


def test_onisawas_function_at_its_ends_and_middle():
    assert fuzzy.onisawa_k([0, -0.0, 0.5, 1]).tolist() == [math.inf, math.inf, 2.301, 0]
    assert fuzzy.onisawa_probability([0, 0.5, 1]) == pytest.approx([0, 10**-2.301, 1])


def test_alpha_cuts_run_from_the_support_to_the_core():
    cuts = fuzzy.alpha_cuts((0.2, 0.4, 0.5, 0.9), [0, 0.5, 1])
    assert cuts == pytest.approx(np.array([[0.2, 0.9], [0.3, 0.7], [0.4, 0.5]]))
    assert fuzzy.alpha_cuts([(0, 0.5, 1)] * 5, [0, 0.5, 1]).shape == (5, 3, 2)
    assert fuzzy.alpha_cuts((0, 0.5, 1), 0.5).tolist() == [0.25, 0.75]


@given(trapezoids)
def test_cuts_are_nested_and_end_exactly_on_the_corners(corners):
    low, high = fuzzy.alpha_cuts(corners, np.linspace(0, 1, 11)).T
    assert (np.diff([*low, *high[::-1]]) >= 0).all()
    assert [low[0], low[-1], high[-1], high[0]] == corners


def test_the_fuzzy_probability_converts_the_ends_of_each_cut():
    # Possibilities of 1/9, 1/2 and 8/9 have cube roots of odds 2, 1 and 1/2.
    cuts = fuzzy.probability_cuts((1 / 9, 0.5, 8 / 9), [0, 1])
    assert -np.log10(cuts) == pytest.approx(2.301 * np.array([[2, 0.5], [1, 1]]))


def test_a_terms_triangle_becomes_four_corners():
    assert fuzzy.Term("Even", "E", [0.4, 0.5, 0.6], "").corners == (0.4, 0.5, 0.5, 0.6)


@pytest.mark.parametrize(
    ("corners", "cause"),
    [
        ((0.1, 0.2), "three corners"),
        (0.5, "three corners"),
        ((0.3, 0.2, 0.4), "in order"),
        ((0, 0.5, 1.5), "between 0 and 1"),
        ((0, math.nan, 1), "finite"),
        (("low", 0.5, 1), "numbers only"),
        ([(0, 0.5, 1)] * 2, "one fuzzy number"),
    ],
)
def test_bad_corners_are_refused_with_the_term_and_the_cause(corners, cause):
    with pytest.raises(InputError, match=f'term "Odd": .*{cause}'):
        fuzzy.Term("Odd", "O", corners, "")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fuzzy.defuzzify((0, 0.5, 1), "median"), "left-right, centroid, mean"),
        (lambda: fuzzy.defuzzify((1, 2, 3)), "between 0 and 1"),
        (lambda: fuzzy.onisawa_probability(1.2), "possibility: 1.2"),
        (lambda: fuzzy.onisawa_k([0.2, math.nan]), "possibility: nan"),
        (lambda: fuzzy.alpha_cuts((0, 0.5, 1), [-0.1]), "alpha"),
        (lambda: fuzzy.normalise_scores([0, 0]), "above 0"),
        (lambda: fuzzy.normalise_scores([3, -1]), "scores, expert 2"),
        (lambda: fuzzy.WEIGHTING_SCHEMES["mahmood"].score({}), "Position: No level"),
        (lambda: fuzzy.WEIGHTING_SCHEMES["mahmood"].score({"Position": "Chef"}), 'Position: "Chef"'),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
