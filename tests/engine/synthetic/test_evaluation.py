from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskengine.errors import InputError
from riskengine.synthetic import (
    THIRD_PARTY_DAMAGE,
    Change,
    Condition,
    Hierarchy,
    RuleBase,
    SubIndicator,
    evaluate,
    grade_from_votes,
    run_scenario,
)


def line(section_8, **columns):
    count = len(next(iter(columns.values())))
    return {key: values * count for key, values in section_8.items()} | columns


def test_section_8_reproduces_table_2(section_8):
    result = evaluate(THIRD_PARTY_DAMAGE, section_8)
    assert result.fuzzy_sets["activity"][0] == pytest.approx([0, 0, 0.85, 0.15, 0])
    assert result.fuzzy_sets["prevention"][0] == pytest.approx([0, 0.3, 0.3, 0.3, 0.1])
    assert result.fuzzy_sets["security"][0] == pytest.approx([0, 0, 0.35, 0, 0.65])
    crisp = [result.crisp[key][0] for key in ("activity", "prevention", "security", "hazardous_activity")]
    assert crisp == pytest.approx([0.5375, 0.55, 0.825, 0.489947], abs=1e-6)
    assert result.index == pytest.approx(THIRD_PARTY_DAMAGE.rule_bases[1].infer(0.489947, 0.825), abs=1e-6)
    assert result.warnings == ()


def test_the_score_counts_threats_and_missing_defences(section_8):
    by_hand = 30 * 0.5375 + 40 * (1 - 0.55) + 30 * (1 - 0.825)
    assert evaluate(THIRD_PARTY_DAMAGE, section_8).score == pytest.approx([by_hand])


def test_the_panels_votes_grade_every_segment_with_the_condition(section_8):
    votes = grade_from_votes([2] * 4 + [3] * 6)  # the paper's example
    hierarchy = THIRD_PARTY_DAMAGE.with_grades({"patrol": {"Twice a week": votes}})
    result = evaluate(hierarchy, line(section_8, patrol=["twice a week", "daily", " TWICE  a week"]))
    assert result.grades["patrol"][[0, 2]] == pytest.approx(np.array([[0, 0, 0.4, 0.6, 0]] * 2))


def test_votes_count_by_the_experts_weights():
    assert grade_from_votes([0, 4, 4], weights=[6, 1, 1]) == pytest.approx([0.75, 0, 0, 0, 0.25])


@pytest.mark.parametrize(("votes", "weights"), [([], None), ([5], None), ([1.5], None), ([1], [0]), ([1], [1, 2])])
def test_impossible_votes_are_refused(votes, weights):
    with pytest.raises(InputError):
        grade_from_votes(votes, weights=weights)


def test_new_weights_are_normalised(section_8):
    hierarchy = THIRD_PARTY_DAMAGE.with_weights({"cover_depth": 1, "aboveground_facilities": 3})
    assert evaluate(hierarchy, section_8).crisp["security"] == pytest.approx([0.625])


@pytest.mark.parametrize(
    ("key", "value", "grade"),
    [
        ("patrol", "Good", [0, 0, 0, 1, 0]),
        ("patrol", 0.6, [0, 0, 0.6, 0.4, 0]),
        ("patrol", "0,6", [0, 0, 0.6, 0.4, 0]),
        ("patrol", "0.25..0.75", [0, 0.25, 0.5, 0.25, 0]),
        ("patrol", "0-1", [0.125, 0.25, 0.25, 0.25, 0.125]),
        ("patrol", [0.5, 0.5], [0, 0, 1, 0, 0]),
        ("patrol", "(0.25, 0.5, 0.75)", [0, 1 / 6, 2 / 3, 1 / 6, 0]),
        ("patrol", (0.5, 0.5, 0.75, 0.75), [0, 0, 0.5, 0.5, 0]),
        ("patrol", "(0; 0; 0,4; 0,6; 0)", [0, 0, 0.4, 0.6, 0]),
        ("patrol", "(0,0,1,1,0)", [0, 0, 0.5, 0.5, 0]),
        ("cover_depth", 1.5, [0, 0, 0, 0, 1]),
        ("cover_depth", "1.49 m", [0, 0, 0, 1, 0]),
        ("cover_depth", "1.25 to 2.25", [0, 0, 0, 0.25, 0.75]),
        ("aboveground_facilities", "none", [0, 0, 0, 0, 1]),
    ],
)
def test_each_form_of_value_gives_its_grade(section_8, key, value, grade):
    assert evaluate(THIRD_PARTY_DAMAGE, section_8 | {key: [value]}).grades[key][0] == pytest.approx(grade)


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("patrol", "hourly", "“daily”"),
        ("patrol", "", "no value"),
        ("patrol", None, "no value"),
        ("patrol", 1.2, "between 0 and 1"),
        ("patrol", float("nan"), "between 0 and 1"),
        ("patrol", "0.5..1.1", "between 0 and 1"),
        ("patrol", "0.7..0.4", "must not decrease"),
        ("patrol", (0, 0, 0, 0, 0), "not all zero"),
        ("patrol", "by drone", "not been graded"),
        ("cover_depth", -1, "No condition covers -1 m"),
        ("population_density", "1,200", "not understood"),
    ],
)
def test_a_bad_value_is_named_with_its_segment(section_8, key, value, cause):
    hierarchy = THIRD_PARTY_DAMAGE.with_grades({"patrol": {"by drone": None}})
    with pytest.raises(InputError, match=cause) as caught:
        evaluate(hierarchy, line(section_8, **{key: ["medium", value]}), ids=["A", "B"])
    assert caught.value.place.startswith("segment B")


@given(st.lists(st.floats(0, 1), min_size=7, max_size=7), st.integers(0, 6), st.floats(0, 1))
def test_worse_input_never_lowers_the_default_index_or_score(levels, which, other):
    keys = [sub.key for sub in THIRD_PARTY_DAMAGE.sub_indicators if not sub.bands]
    values = {key: [level, level] for key, level in zip(keys, levels, strict=True)}
    values[keys[which]] = sorted([levels[which], other], reverse=keys[which] not in ("construction", "traffic"))
    result = evaluate(THIRD_PARTY_DAMAGE, values | {"population_density": [30, 30], "cover_depth": [1, 1]})
    assert result.index[1] >= result.index[0] - 1e-12
    assert result.score[1] >= result.score[0] - 1e-12


def test_a_scenario_keeps_the_baselines_boundaries_and_leaves_it_alone(section_8):
    before = evaluate(THIRD_PARTY_DAMAGE, line(section_8, patrol=["daily", "weekly", "never", "never"]))
    scenario = run_scenario(before, [Change("patrol", "daily", risk_class="high")])
    assert before.index_classes.labels == ["low", "medium", "high", "high"]
    assert scenario.after.index_classes.labels == ["low", "medium", "low", "low"]
    assert scenario.after.index_classes.boundaries == before.index_classes.boundaries
    assert scenario.after.index_classes.mean_distances[2] is None
    assert (scenario.changed.tolist(), scenario.worsened.tolist()) == ([2, 3], [])
    assert run_scenario(before, [Change("patrol", "never", segments=["1"])]).worsened.tolist() == [0]


@pytest.mark.parametrize(
    "change",
    [Change("moat", 1), Change("patrol", "x"), Change("patrol", 1, ["9"]), Change("patrol", 1, risk_class="high")],
)
def test_a_change_that_cannot_apply_is_named(section_8, change):
    with pytest.raises(InputError, match="change 1"):
        run_scenario(evaluate(THIRD_PARTY_DAMAGE, section_8), [change])


def test_segments_that_the_methods_class_differently_are_listed(section_8):
    # With all the points on patrols, the score is blind to the cover that drives the index.
    indicators = [
        replace(each, sub_indicators=[replace(sub, points=100 * (sub.key == "patrol")) for sub in each.sub_indicators])
        for each in THIRD_PARTY_DAMAGE.indicators
    ]
    values = line(section_8, patrol=[0.7, 0.7, 0.6, 0.6], cover_depth=[2, 0.1, 2, 0.1])
    result = evaluate(replace(THIRD_PARTY_DAMAGE, indicators=indicators), values, classes=2)
    assert result.disagreements.tolist() == [1, 2]


def test_a_segment_in_a_gap_is_flagged(section_8):
    first, second = THIRD_PARTY_DAMAGE.rule_bases
    grid = [list(row) for row in first.grid]
    grid[2][2] = None
    hierarchy = replace(THIRD_PARTY_DAMAGE, rule_bases=[replace(first, grid=grid), second])
    result = evaluate(hierarchy, line(section_8, population_density=["medium", "very high"]))
    assert result.in_gaps.tolist() == [0]
    assert "lie in a gap" in result.warnings[-1]


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: replace(THIRD_PARTY_DAMAGE, rule_bases=THIRD_PARTY_DAMAGE.rule_bases[::-1]), "earlier rule base"),
        (lambda: Hierarchy(THIRD_PARTY_DAMAGE.indicators[:2], THIRD_PARTY_DAMAGE.rule_bases[:1]), "total 100, not 70"),
        (lambda: replace(THIRD_PARTY_DAMAGE, rule_bases=[RuleBase("activity", "A", "a", "b")]), "appears 2 times"),
        (lambda: SubIndicator("a", "A", conditions=[Condition("x", upper=2), Condition("y", lower=1)]), "overlap"),
        (lambda: SubIndicator("a", "A", weight=-1), "not negative"),
    ],
)
def test_an_inconsistent_hierarchy_is_refused(build, cause):
    with pytest.raises(InputError, match=cause):
        build()
