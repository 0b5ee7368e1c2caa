import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats

from riskengine import fuzzy
from riskengine.errors import InputError

SCORES = fuzzy.defuzzify([term.corners for term in fuzzy.SCALES["likelihood7"]])
panels = st.lists(st.sampled_from([0, 1, 2, 2, 2, 3, 3, 3, 4, 6]), min_size=3, max_size=30)


@pytest.mark.parametrize("rule", ["linear", "weibull"])
@given(answers=panels)
def test_the_iqr_method_flags_what_lies_beyond_tukeys_fences(rule, answers):
    scores = SCORES[answers]
    q1, q3 = np.percentile(scores, [25, 75], method=rule)
    assume(q3 > q1)
    found = fuzzy.screen_outliers(SCORES, answers, percentile_rule=rule)
    assert found.fences == pytest.approx((2.5 * q1 - 1.5 * q3, 2.5 * q3 - 1.5 * q1))
    assert found.flagged == tuple(np.flatnonzero(abs(scores - (q1 + q3) / 2) > 2 * (q3 - q1) + 1e-9))


@given(panels.filter(lambda answers: len(set(answers)) > 1), st.sampled_from([1, 2, 2.5]))
def test_the_sd_method_flags_z_scores_above_k(answers, k):
    expected = np.flatnonzero(abs(stats.zscore(SCORES[answers], ddof=1)) > k + 1e-9)
    assert fuzzy.screen_outliers(SCORES, answers, method="sd", k=k).flagged == tuple(expected)


def test_with_no_iqr_a_neighbouring_term_is_not_flagged_and_nor_is_a_gap():
    found = fuzzy.screen_outliers(SCORES, [fuzzy.NO_ANSWER, 1, 2, 4, 5, *[3] * 9])
    assert (found.n, found.zero_iqr, found.fences, found.flagged) == (13, True, None, (1, 4))


def test_a_score_on_the_fence_is_not_flagged():
    assert fuzzy.screen_outliers([0.1, 0.2, 0.3], [0, 1, 2], method="sd", k=1).flagged == ()


@pytest.mark.parametrize("method", ["iqr", "sd"])
def test_a_unanimous_panel_has_no_outliers_and_a_tiny_one_says_why_not(method):
    assert fuzzy.screen_outliers(SCORES, [2] * 7, method=method, k=0.1).flagged == ()
    for answers in ([], [3], [0, 6, fuzzy.NO_ANSWER]):
        assert "at least 3" in fuzzy.screen_outliers(SCORES, answers, method=method).reason


@pytest.mark.parametrize("settings", [{"k": 0}, {"k": np.nan}, {"method": "mad"}, {"percentile_rule": "nearest"}])
def test_bad_settings_are_refused(settings):
    with pytest.raises(InputError):
        fuzzy.screen_outliers(SCORES, [1, 2, 3], **settings)
