import json
from dataclasses import asdict

import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskengine import fuzzy
from riskengine.delphi import Comet, FuzzyDelphi, InterquartileRange, PercentAgreement, Rand, judge
from riskengine.errors import InputError

NINE, SEVEN = (1, 9), (1, 7)
RULES = [PercentAgreement, InterquartileRange, Comet, Rand, FuzzyDelphi]
EVERY_RULE = [(rule(), SEVEN if rule is FuzzyDelphi else NINE) for rule in RULES]
EVERY_RULE.append((Comet("half"), NINE))


def banded(high, middle, low):
    return [8] * high + [5] * middle + [2] * low


def figures(verdict, *names):
    return [verdict.figures[name] for name in names]


@pytest.mark.parametrize(
    ("counts", "outcome"), [((15, 5, 0), "in"), ((0, 5, 15), "out"), ((149, 50, 0), "no consensus")]
)
def test_per_cent_agreement_is_not_rounded_up(counts, outcome):
    assert judge(banded(*counts), PercentAgreement(75), scale=NINE).outcome == outcome


@pytest.mark.parametrize(("scale", "start"), [((1, 9), 7), ((1, 7), 5), ((1, 5), 4), ((1, 4), 3), ((0, 10), 7)])
def test_the_usual_band_is_the_top_third(scale, start):
    verdict = judge([start, start - 1], PercentAgreement(), scale=scale)
    assert figures(verdict, "band_low", "band_high", "percent") == [start, scale[1], 50]


def test_a_chosen_band_can_be_one_sided_or_central():
    assert judge([1, 2, 2], PercentAgreement(band=(8, 9)), scale=NINE).outcome == "out"
    assert judge([1, 2, 2], PercentAgreement(band=(8, 9), two_sided=False), scale=NINE).outcome == "no consensus"
    assert judge([4, 5, 6], PercentAgreement(band=(4, 6)), scale=NINE).outcome == "in"


def test_an_even_split_is_no_consensus_even_at_a_low_threshold():
    for ordered in (True, False):
        assert judge([1, 1, 9, 9], PercentAgreement(50), scale=NINE, ordered=ordered).outcome == "no consensus"


def test_a_single_choice_agrees_on_its_most_chosen_option():
    verdict = judge([2, 2, 2, 4], PercentAgreement(), scale=(1, 4), ordered=False)
    assert (verdict.outcome, verdict.figures) == ("agreed", {"option": 2, "count": 3, "percent": 75})


@pytest.mark.parametrize(("rule", "scale"), [(PercentAgreement(), NINE), (Comet(), NINE), (FuzzyDelphi(), SEVEN)])
def test_counting_cannot_judge_can_flip_a_verdict_but_a_skipped_question_never_counts(rule, scale):
    panel = {"ratings": [7] * 4 + [None] * 3, "cannot_judge": [False] * 4 + [True, True, False]}
    left_out = judge(rule=rule, scale=scale, **panel)
    counted = judge(rule=rule, scale=scale, count_cannot_judge=True, **panel)
    assert (left_out.outcome, left_out.n, counted.outcome, counted.n) == ("in", 4, "no consensus", 6)


@pytest.mark.parametrize("rule", [InterquartileRange(), Rand()])
def test_cannot_judge_has_no_place_among_percentiles(rule):
    counted = judge([7, 8, None], rule, scale=NINE, cannot_judge=[False, False, True], count_cannot_judge=True)
    assert counted == judge([7, 8], rule, scale=NINE)


@pytest.mark.parametrize(("percentiles", "outcome"), [("linear", "agreed"), ("weibull", "no consensus")])
def test_the_percentile_rule_decides_an_iqr_of_at_most_one(percentiles, outcome):
    verdict = judge([5, 6, 7, 7, 7, 7, 8, 9], InterquartileRange(1), scale=NINE, percentile_rule=percentiles)
    assert verdict.outcome == outcome


@pytest.mark.parametrize(
    ("counts", "outcome"),
    [
        ((14, 4, 2), "in"),
        ((14, 3, 3), "no consensus"),
        ((2, 4, 14), "out"),
        ((3, 3, 14), "no consensus"),
        ((16, 7, 0), "no consensus"),  # 69.6%
        ((40, 0, 7), "in"),  # 14.9%
    ],
)
def test_comet_compares_counts(counts, outcome):
    verdict = judge(banded(*counts), Comet(), scale=NINE)
    assert (verdict.outcome, verdict.n) == (outcome, sum(counts))
    assert figures(verdict, "percent_7_9", "percent_4_6", "percent_1_3") == [100 * c / sum(counts) for c in counts]


def test_comets_other_out_rule_needs_at_most_half_in_every_group():
    ratings, rule = [8, 8, 5, 5, 5, 5, None], Comet("half")
    assert judge(banded(3, 3, 0), rule, scale=NINE).outcome == "out"
    assert judge(ratings, rule, scale=NINE, groups=[*"ababab", None]).outcome == "out"
    split = {"scale": NINE, "groups": list("aaabbba"), "cannot_judge": [False] * 6 + [True]}
    assert judge(ratings, rule, **split).outcome == "no consensus"
    assert judge(ratings, rule, **split, count_cannot_judge=True).outcome == "out"


def test_rand_gives_the_published_figures():
    # BMJ Open 2012;2:e001431, Table 1.
    verdict = judge([4, 5, 6, *[7] * 5, *[8] * 5, 9, 9], Rand(), scale=NINE)
    assert (verdict.label, verdict.n) == ("appropriate", 15)
    assert figures(verdict, "median", "p30", "p70", "ipr", "asymmetry", "ipras") == [7, 7, 8, 1, 2.5, 6.1]
    assert verdict.figures["disagreement_index"] == pytest.approx(0.1639, abs=5e-5)


def test_rand_finds_disagreement_in_a_polarised_panel():
    verdict = judge([1, 1, 2, 2, 5, 8, 8, 9, 9], Rand(), scale=NINE)
    assert verdict.label == "uncertain, with disagreement"
    assert figures(verdict, "ipr", "ipras", "disagreement_index") == pytest.approx([6, 2.35, 2.5532], abs=5e-5)


@pytest.mark.parametrize(
    ("percentiles", "index", "label"),
    [("linear", 0.7385, "uncertain"), ("weibull", 1.0390, "uncertain, with disagreement")],
)
def test_the_percentile_rule_decides_rands_disagreement(percentiles, index, label):
    verdict = judge([2, 2, 2, 5, 5, 5, 6, 7, 8], Rand(), scale=NINE, percentile_rule=percentiles)
    assert (verdict.figures["disagreement_index"], verdict.label) == (pytest.approx(index, abs=5e-5), label)


def test_rand_medians_between_bands_are_uncertain_unless_rounded_up():
    panels = [[3, 3], [3, 4], [6, 7]]
    assert [judge(p, Rand(), scale=NINE).label for p in panels] == ["inappropriate", "uncertain", "uncertain"]
    assert [judge(p, Rand(round_half_up=True), scale=NINE).outcome for p in panels] == ["out", "no consensus", "in"]


@pytest.mark.parametrize(
    ("ratings", "outcome", "expected"),
    [
        ([7, 7, 6, 6, 6, 6, 5, 4], "in", [0.675, 0.85, 0.95, 0.1195, 87.5, 0.825]),
        ([7, 7, 6, 6, 5, 5, 4, 2], "no consensus", [0.5625, 0.725, 0.85, 0.2170, 50, 0.7125]),
        ([2, 2], "out", [0, 0.1, 0.3, 0, 100, 0.4 / 3]),
        ([4, 4, 4], "in", [0.3, 0.5, 0.7, 0, 100, 0.5]),
    ],
)
def test_fuzzy_delphi_gives_the_worked_examples(ratings, outcome, expected):
    verdict = judge(ratings, FuzzyDelphi(), scale=SEVEN)
    assert verdict.outcome == outcome
    assert figures(verdict, "a", "b", "c", "mean_distance", "percent", "score") == pytest.approx(expected, abs=5e-5)


def test_leaving_out_the_division_by_three_would_reject_the_first_example():
    verdict = judge([7, 7, 6, 6, 6, 6, 5, 4], FuzzyDelphi(max_distance=0.2 / 3**0.5), scale=SEVEN)
    assert (verdict.agreed, verdict.figures["percent"]) == (False, 50)
    assert verdict.figures["mean_distance"] * 3**0.5 == pytest.approx(0.2071, abs=5e-5)


def test_fuzzy_delphi_takes_a_word_scales_own_numbers():
    rule = FuzzyDelphi(tuple(term.corners for term in fuzzy.SCALES["agreement5"]))
    assert figures(judge([3, 4], rule, scale=(0, 4)), "a", "b", "c") == pytest.approx([0.7, 0.85, 0.95])


@pytest.mark.parametrize(("rule", "scale"), EVERY_RULE)
@given(panel=st.lists(st.tuples(st.none() | st.integers(1, 7), st.sampled_from("ab"))), data=st.data())
def test_any_panel_in_any_order_gives_one_verdict_or_reason(rule, scale, panel, data):
    first, second = (
        judge([rating for rating, _ in experts], rule, scale=scale, groups=[group for _, group in experts])
        for experts in (panel, data.draw(st.permutations(panel)))
    )
    assert json.dumps(asdict(first), allow_nan=False) == json.dumps(asdict(second))
    assert (first.outcome is None) == bool(first.reason)


@pytest.mark.parametrize(("rule", "scale"), EVERY_RULE)
def test_unanimity_is_consensus_but_one_expert_or_none_is_not(rule, scale):
    assert judge([7] * 5, rule, scale=scale).agreed
    assert "One rating" in judge([7], rule, scale=scale).reason
    assert "Nobody" in judge([], rule, scale=scale).reason


@pytest.mark.parametrize(
    ("rule", "scale", "ordered", "reason"),
    [
        (Comet(), (1, 5), True, "1 to 9"),
        (Rand(), (0, 10), True, "1 to 9"),
        (Rand(), NINE, False, "1 to 9"),
        (FuzzyDelphi(), NINE, True, "7-point"),
        (PercentAgreement(band=(7, 9)), (1, 5), True, "does not fit"),
        (InterquartileRange(), (1, 2), True, "too short"),
        (InterquartileRange(), NINE, False, "no order"),
    ],
)
def test_a_rule_that_does_not_fit_the_scale_says_so(rule, scale, ordered, reason):
    verdict = judge([1, 2, 2], rule, scale=scale, ordered=ordered)
    assert (verdict.outcome, verdict.agreed, verdict.n) == (None, False, 3)
    assert reason in verdict.reason


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (PercentAgreement(80, (4, 5)), "80% of answers from 4 to 5"),
        (InterquartileRange(1.5), "at most 1.5"),
        (Comet("half"), "every stakeholder group"),
        (Rand(round_half_up=True), "6.5 to 9"),
        (FuzzyDelphi(min_score=0.6), "at least 0.6"),
    ],
)
def test_a_rule_describes_its_own_thresholds(rule, words):
    assert words in rule.describe()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: judge([5, 10], Comet(), scale=NINE), "expert 2: 10 is not on the scale 1 to 9"),
        (lambda: judge([5], Comet(), scale=(9, 1)), "scale"),
        (lambda: judge([5], Comet(), scale=NINE, cannot_judge=[True]), "not both"),
        (lambda: judge([5], Comet(), scale=NINE, cannot_judge=2), "True or False"),
        (lambda: judge([5], Comet(), scale=NINE, groups=["a", "b"]), "one group per expert"),
        (lambda: judge([5], Comet(), scale=NINE, percentile_rule="nearest"), "linear, weibull"),
        (lambda: PercentAgreement(0.75), "from 1 to 100"),
        (lambda: PercentAgreement(band=(9, 7)), "band"),
        (lambda: InterquartileRange(-1), "0 or more"),
        (lambda: Comet("other"), "mirror, half"),
        (lambda: FuzzyDelphi(((0, 0, 1), (0.5, 0.4, 1))), "scale point 2"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
