import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from riskengine.classical import Distribution, Item, Panel, Settings, compare_schemes, robustness, solve
from riskengine.errors import InputError

NO_ANSWER = [math.nan] * 3
EQUAL = Settings("equal")


def simulated(seed, experts=5, seeds=6, targets=2):
    rng = np.random.default_rng(seed)
    count = seeds + targets
    items = [
        Item(f"Q{n}", "log" if n % 2 else "linear", rng.lognormal() if n < seeds else None, lower=None if n % 3 else 0)
        for n in range(count)
    ]
    quantiles = np.sort(rng.lognormal(0, rng.uniform(0.3, 2, (experts, 1, 1)), (experts, count, 3)))
    quantiles[rng.random((experts, count)) < 0.1] = np.nan
    return Panel([f"E{n}" for n in range(experts)], items, quantiles)


def pair(second_on_target):
    """Good is well calibrated on ten seeds and skips the target; Poor misses every seed."""
    seeds = [Item(f"S{n}", realisation=4 + 2 * (n % 2)) for n in range(10)]
    answers = [[[1, 5, 9]] * 10 + [NO_ANSWER], [[7, 8, 9]] * 10 + [second_on_target]]
    return Panel(["Good", "Poor"], [*seeds, Item("Target")], answers)


def test_scores_follow_their_definitions():
    panel = Panel(["A"], [Item("S1", realisation=5), Item("S2", realisation=10)], [[[0, 5, 10]] * 2])
    expert = solve(panel, Settings(power=0.5, overshoot=0.2)).experts[0]
    assert expert.bin_counts == (0, 1, 1, 0)  # a tie goes to the bin below
    assert expert.calibration == pytest.approx(stats.chi2.sf(2 * 2 * 0.5 * math.log(0.5 / 0.45), 3))
    assert expert.info_seeds == pytest.approx(stats.entropy([0.05, 0.45, 0.45, 0.05], [2, 5, 5, 2]))


@pytest.mark.parametrize("weights", ["equal", "global", "item", "user"])
def test_the_pool_is_the_weighted_mean_of_the_experts_cdfs(weights):
    panel = simulated(3)
    solution = solve(panel, Settings(weights, level=0, user_weights=[1, 2, 3, 4, 0]))
    for at, (item, pooled) in enumerate(zip(panel.items, solution.items, strict=True)):
        axis = np.log if item.scale == "log" else np.asarray
        values = axis(np.append(panel.quantiles[:, at], item.realisation or np.nan))
        margin = 0.1 * (np.nanmax(values) - np.nanmin(values))
        low, high = np.nanmin(values) - margin, np.nanmax(values) + margin
        low = max(low, 0) if item.scale == "linear" and item.lower == 0 else low
        parts = [(w, [low, *axis(q), high]) for w, q in zip(pooled.weights, panel.quantiles[:, at], strict=True) if w]

        def cdf(x, less=0, parts=parts):
            return sum(w * np.interp(x, knots, [0, 0.05, 0.5, 0.95, 1]) for w, knots in parts) - less

        expected = [optimize.brentq(cdf, low, high, args=(p,)) for p in panel.probabilities]
        assert axis(pooled.quantiles) == pytest.approx(expected)
        points = pooled.distribution.sample(20, rng=0)
        assert pooled.distribution.cdf(points) == pytest.approx(cdf(axis(points)))


def test_a_panel_without_seeds_is_pooled_by_equal_or_user_weights_only():
    panel = Panel(["A", "B"], [Item("T")], [[[1, 2, 3]], [[3, 4, 5]]])
    schemes = compare_schemes(panel, Settings(user_weights=[3, 1]))
    assert list(schemes) == ["equal", "user"]
    assert schemes["equal"].items[0].quantiles[1] == pytest.approx(3)  # by symmetry
    assert schemes["user"].items[0].weights == pytest.approx((0.75, 0.25))
    assert schemes["equal"].decision_maker.calibration is None
    with pytest.raises(InputError, match="equal or user weights"):
        solve(panel)


@pytest.mark.parametrize(("answer", "reason"), [([1, 2, 3], "No expert with any weight"), (NO_ANSWER, "No expert ans")])
def test_an_item_that_no_weighted_expert_answered_says_so(answer, reason):
    solution = solve(pair(answer), Settings(level=0.05))
    assert (solution.items[-1].quantiles, solution.items[-1].distribution) == (None, None)
    assert reason in solution.items[-1].reason
    assert "Target" in solution.warnings[-1]
    assert solution.items[0].quantiles == (1, 5, 9)


def test_a_level_that_nobody_reaches_is_refused():
    with pytest.raises(InputError, match=r"level 0\.99: No expert gets any weight"):
        solve(pair([1, 2, 3]), Settings(level=0.99))


def test_an_expert_who_skipped_every_seed_leaves_the_others_scores_alone():
    panel = pair([1, 2, 3])
    late = np.vstack([panel.quantiles, [[NO_ANSWER] * 10 + [[1, 2, 3]]]])
    solution = solve(Panel([*panel.experts, "Late"], panel.items, late))
    assert solution.experts[:2] == solve(panel).experts
    assert (solution.experts[2].calibration, solution.experts[2].weight) == (None, 0)
    assert any("No seed was answered by Late" in warning for warning in solution.warnings)


def test_few_seeds_bring_a_warning():
    assert "too few" in solve(simulated(1, seeds=4)).warnings[0]
    assert solve(pair([1, 2, 3]), EQUAL).warnings == ()


def test_equal_quantiles_are_a_step_with_finite_information():
    solution = solve(Panel(["A"], [Item("S", realisation=1)], [[[0, 0, 10]]]))
    assert solution.items[0].quantiles == (0, 0, 10)
    assert solution.items[0].distribution.cdf([-1e-12, 0]) == pytest.approx([0.05, 0.5])
    masses, widths = np.array([0.05, 0.45, 0.45, 0.05]), np.array([1, 0.012, 10, 1])
    assert solution.experts[0].info_seeds == pytest.approx(masses @ np.log(masses * 12 / widths))
    assert solution.decision_maker.info_seeds == pytest.approx(solution.experts[0].info_seeds)
    assert any("A on S" in warning for warning in solution.warnings)


@given(st.data(), st.sampled_from(["linear", "log"]), st.sampled_from(["equal", "global", "item"]))
def test_any_answers_within_bounds_pool_within_bounds(data, scale, weights):
    value = st.sampled_from([0.001, 0.1, 0.3, 1000]) | st.floats(0.001, 1000)
    answer = st.lists(value, min_size=3, max_size=3).map(sorted)
    items = [Item(f"S{n}", scale, data.draw(value), 0.001, 1000) for n in range(2)]
    solution = solve(Panel("ABC", items, [[data.draw(answer) for _ in items] for _ in "ABC"]), Settings(weights))
    assert 0 <= solution.decision_maker.combined < math.inf
    for item in solution.items:
        assert Distribution(**vars(item.distribution)) == item.distribution
        assert 0.001 <= item.distribution.values[0] <= item.distribution.values[-1] <= 1000
        assert item.distribution.quantile([0.05, 0.5, 0.95]) == pytest.approx(item.quantiles)


@pytest.mark.parametrize("scale", ["linear", "log"])
def test_stated_quantiles_are_interpolated_like_a_lone_experts(scale):
    quantiles = [9.29e-5, 4.5e-4, 4.02e-3]
    pooled = solve(Panel(["A"], [Item("T", scale, lower=0)], [[quantiles]]), EQUAL).items[0]
    assert pooled.quantiles == tuple(quantiles)
    stated = Distribution.from_quantiles(quantiles, scale=scale, lower=0)
    assert stated.values == pytest.approx(pooled.distribution.values)


@pytest.mark.parametrize("must_reach", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_the_optimal_level_is_the_best_of_the_fixed_levels(seed, must_reach):
    panel = simulated(seed)
    best = solve(panel, Settings(must_reach_level=must_reach))
    scores = {e.calibration: solve(panel, Settings(level=e.calibration)).decision_maker for e in best.experts}
    allowed = [s.combined for level, s in scores.items() if not must_reach or s.calibration >= level - 1e-12]
    assert best.decision_maker.combined == pytest.approx(max(allowed))


@pytest.mark.parametrize("leave_out", ["seeds", "experts"])
@pytest.mark.parametrize(
    "settings", [Settings(), Settings("item"), EQUAL, Settings(level=0.01, power=0.5), Settings(must_reach_level=True)]
)
def test_batched_robustness_equals_solving_each_smaller_panel(settings, leave_out):
    panel = simulated(7)
    result = robustness(panel, settings, leave_out=leave_out, up_to=2)
    assert len(result.runs) == {"seeds": 6 + 15, "experts": 5 + 10}[leave_out]
    for run in (result.baseline, *result.runs):
        experts = [at for at, label in enumerate(panel.experts) if label not in run.left_out]
        items = [at for at, item in enumerate(panel.items) if item.label not in run.left_out]
        smaller = Panel(
            [panel.experts[at] for at in experts], [panel.items[at] for at in items], panel.quantiles[experts][:, items]
        )
        alone = solve(smaller, settings)
        score = alone.decision_maker
        expected = (score.calibration, score.info_seeds, score.info_all, alone.level)
        assert (run.calibration, run.info_seeds, run.info_all, run.level) == pytest.approx(expected)


def test_robustness_does_not_depend_on_the_size_of_its_batches(monkeypatch):
    whole = robustness(simulated(2), leave_out="experts", up_to=9)
    monkeypatch.setattr("riskengine.classical.sensitivity.BATCH_SIZE", 1)
    for run, single in zip(whole.runs, robustness(simulated(2), leave_out="experts", up_to=9).runs, strict=True):
        assert run.info_all == pytest.approx(single.info_all)
    assert whole.up_to == 4


def test_a_robustness_run_with_no_weight_left_says_so():
    without_good = robustness(pair([1, 2, 3]), Settings(level=0.05), leave_out="experts").runs[0]
    assert (without_good.calibration, without_good.reason) == (None, "No expert gets any weight.")


def test_too_many_robustness_runs_are_refused_with_what_fits():
    with pytest.raises(InputError, match=r"20,000 runs\. Leave out at most 3"):
        robustness(simulated(1, seeds=30), up_to=10)
    with pytest.raises(InputError, match="limit of 925 runs"):  # 2e9 / (300² × 3 × 8)
        robustness(simulated(1, experts=300), leave_out="experts", up_to=2)


@pytest.mark.parametrize(
    ("item", "answer", "cause"),
    [
        (Item("Q", "log"), [0, 1, 2], "log scale"),
        (Item("Q"), [1, 3, 2], "must not decrease"),
        (Item("Q"), [1, 2, math.inf], "not a number"),
        (Item("Q", upper=1), [0, 1, 2], "above the upper bound"),
        (Item("Q", lower=1), [0, 1, 2], "below the lower bound"),
    ],
)
def test_a_bad_answer_is_located(item, answer, cause):
    with pytest.raises(InputError, match=cause) as caught:
        Panel(["A", "B"], [item], [[[1, 1, 1]], [answer]])
    assert caught.value.place == "expert B, item Q"


@pytest.mark.parametrize(
    ("build", "place"),
    [
        (lambda: Item("Q", "log", realisation=-1), "item Q, realisation"),
        (lambda: Item("Q", lower=2, upper=1), "item Q"),
        (lambda: Panel(["A", "A"], [Item("Q")], [[[1, 2, 3]]] * 2), "expert A"),
        (lambda: Panel(["A"], [Item("Q")], [[[1, 2]]]), "quantiles"),
        (lambda: Panel(["A"], [Item("Q")], [[[1, 2, 3]]], [5, 50, 95]), "probabilities"),
        (lambda: Settings("best"), "weights"),
        (lambda: Settings(level=math.nan), "significance level"),
        (lambda: Settings(power=0), "calibration power"),
        (lambda: Settings(overshoot=0), "overshoot"),
        (lambda: Settings("user"), "user weights"),
        (lambda: replace(EQUAL, user_weights=[0, 0]), "user weights"),
        (lambda: solve(simulated(1), Settings("user", user_weights=[1])), "user weights"),
        (lambda: robustness(simulated(1), up_to=0), "robustness"),
    ],
)
def test_bad_input_names_its_place(build, place):
    with pytest.raises(InputError) as caught:
        build()
    assert caught.value.place == place
