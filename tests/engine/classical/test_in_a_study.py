"""The classical model inside an analysis. `solve` is the reference: it is checked against published results."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskengine import InputError, StudyInput, analyse, classical
from riskengine.analysis import gather
from riskengine.questions.quantiles import QuantilesQuestion

EXPERTS = list("ABCDE")
TRUTHS = {f"S{at}": float(10 + at) for at in range(10)}
TERMS = [
    {"label": "Low", "abbreviation": "L", "corners": [0, 0.1, 0.1, 0.2]},
    {"label": "High", "abbreviation": "H", "corners": [0.7, 0.8, 0.8, 0.9]},
]


def drawn(seed):
    """Answers to the seeds and to a target, from experts who are ever more overconfident."""
    random = np.random.default_rng(seed)
    return {
        key: [
            (truth + random.normal(0, 2) + width * np.array([-1, 0, 1])).tolist() for width in (4, 3.3, 2.5, 1.5, 0.5)
        ]
        for key, truth in (TRUTHS | {"T": 50}).items()
    }


def asked(number, answers, *, respondents=EXPERTS, definition=None, **fields):
    questions = [{"kind": "quantiles", "key": key, "text": key} | (definition or {}) for key in answers]
    return {"number": number, "questions": questions, "respondents": respondents, "answers": answers} | fields


def study(*rounds, realisations=TRUTHS, scores=(1, 1, 1, 1, 1), **settings):
    experts = [{"pseudonym": name, "weight": score} for name, score in zip(EXPERTS, scores, strict=True)]
    return StudyInput(experts=experts, rounds=rounds, realisations=realisations, settings={"classical": settings})


def solved(answers, rows=range(5), **settings):
    items = [classical.Item(key, realisation=TRUTHS.get(key)) for key in answers]
    table = [[answers[key][row] for key in answers] for row in rows]
    return classical.solve(
        classical.Panel([EXPERTS[row] for row in rows], items, table), classical.Settings(**settings)
    )


def by_key(result):
    return {each.key: each for each in result.questions}


def calibrations(result):
    return [each.calibration for each in result.experts]


@pytest.mark.parametrize("weights", ["equal", "global", "item", "user"])
@pytest.mark.parametrize("level", ["optimal", 0.01])
def test_each_estimate_is_the_decision_makers(weights, level):
    answers, scores = drawn(1), (3, 0, 1, 2, 5)
    result = analyse(study(asked(1, answers), scores=scores, weights=weights, level=level, overshoot=0.2, power=0.8))
    expected = solved(answers, weights=weights, level=level, user_weights=scores, overshoot=0.2, power=0.8)

    assert result.classical.decision_maker == expected.decision_maker
    assert result.classical.schemes[result.classical.scheme].level == expected.level
    for item in expected.items:
        own = by_key(result)[item.label]
        assert own.quantiles == pytest.approx(item.quantiles)
        assert own.estimate.quantiles([0.05, 0.5, 0.95]) == pytest.approx(item.quantiles)
        assert own.estimate.value == pytest.approx(item.distribution.mean)
        assert dict(zip(own.experts, own.weights, strict=True)) == pytest.approx(
            dict(zip(EXPERTS, item.weights, strict=True))
        )


def test_seeds_are_scored_on_the_first_round_even_when_asked_again_or_retired():
    first, later = drawn(1), drawn(2)
    again = {key: later[key] for key in ("S0", "S1", "T")}
    result = analyse(study(asked(1, first), asked(2, again)))
    expected = solved(first | {"T": later["T"]})

    assert calibrations(result.classical) == calibrations(expected)
    assert by_key(result)["T"].quantiles == pytest.approx(expected.items[-1].quantiles)
    assert sorted(by_key(result)["S0"].answers) == sorted(later["S0"])
    assert list(result.classical.seeds[0].answers.values()) == first["S0"]


def test_a_real_time_round_scores_first_answers_and_pools_last_ones():
    first, last = drawn(1), drawn(2)
    result = analyse(study(asked(1, last, first_answers=first)))
    expected = solved(first | {"T": last["T"]})

    assert calibrations(result.classical) == calibrations(expected) != calibrations(solved(last))
    assert by_key(result)["T"].quantiles == pytest.approx(expected.items[-1].quantiles)
    assert by_key(result)["T"].live_revision.changed == 5


def test_an_excluded_response_counts_for_nothing():
    answers = drawn(1)
    result = analyse(study(asked(1, answers, exclusions=[{"expert": "A"}])))

    assert by_key(result)["T"].quantiles == pytest.approx(solved(answers, rows=[1, 2, 3, 4]).items[-1].quantiles)
    assert by_key(result.without_exclusions)["T"].quantiles == pytest.approx(solved(answers).items[-1].quantiles)


@pytest.mark.parametrize("weights", ["global", "item"])
def test_keeping_some_experts_redoes_the_model_among_them(weights):
    answers = drawn(3)
    target = gather(study(asked(1, answers), weights=weights))[1].evidence["T"]
    assert 0 in target.result.weights
    for row in range(5):
        alone, others = np.arange(5) == row, [other for other in range(5) if other != row]
        assert target.question.summarise(target.ballot.keeping(alone)).quantiles == pytest.approx(answers["T"][row])
        without = target.question.summarise(target.ballot.keeping(~alone))
        assert without.quantiles == pytest.approx(solved(answers, others, weights=weights).items[-1].quantiles)


def test_if_no_weighted_expert_answers_the_rest_are_weighed_again():
    answers = drawn(3)
    rest = [row for row, expert in enumerate(solved(answers).experts) if not expert.weight]
    partly = answers | {"T": [answer if row in rest else "cannot_judge" for row, answer in enumerate(answers["T"])]}
    result = analyse(study(asked(1, partly)))

    assert by_key(result)["T"].quantiles == pytest.approx(solved(answers, rest).items[-1].quantiles)
    assert "worked out again" in by_key(result)["T"].note
    assert any("answered T, so there the weights were worked out again" in each for each in result.classical.warnings)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"realisations": {}}, "No question has a true value"),
        ({"level": 1}, "No expert gets any weight"),
        ({"weights": "user", "scores": [0] * 5}, "Every expert's score is 0"),
    ],
)
def test_weights_that_cannot_be_had_fall_back_to_equal_and_say_so(options, cause):
    answers = drawn(1)
    result = analyse(study(asked(1, answers), **options))

    assert result.classical.weights == "equal"
    assert any(cause in each and "Equal weights are used" in each for each in result.classical.warnings)
    assert by_key(result)["T"].quantiles == pytest.approx(solved(answers, weights="equal").items[-1].quantiles)


def test_performance_weighs_words_in_place_of_scores():
    answers = drawn(1)
    words = {"kind": "words", "key": "W", "text": "W", "terms": TERMS}
    later = {"number": 2, "questions": [words], "respondents": EXPERTS, "answers": {"W": [1, 2, 2, 1, 2]}}
    weights = [each.weight for each in solved(answers, level=0).experts]
    by_scores = analyse(study(asked(1, answers), later, scores=(6, 1, 1, 1, 1), level=0))
    by_performance = analyse(study(asked(1, answers), later, scores=(6, 1, 1, 1, 1), level=0, weighs_words=True))

    assert by_key(by_scores)["W"].shares[0] == pytest.approx(0.7)
    assert by_key(by_performance)["W"].shares[0] == pytest.approx(weights[0] + weights[3])
    assert [each.weight for each in by_performance.experts] == pytest.approx(weights)


def test_robustness_goes_as_deep_as_asked():
    seeds, experts = analyse(study(asked(1, drawn(1)), leave_out_seeds=2)).classical.robustness

    assert (len(seeds.runs), len(experts.runs)) == (10 + 45, 5)
    assert experts.runs[0].calibration == pytest.approx(solved(drawn(1), [1, 2, 3, 4]).decision_maker.calibration)


def test_convergence_is_measured_by_overlap_and_by_what_moved():
    pair = {"respondents": ["A", "B"]}
    before, after = {"T": [[0, 5, 10], [5, 10, 15]]}, {"T": [[0, 5, 10], [0, 5, 10]]}
    first, second = (
        each.questions[0]
        for each in analyse(study(asked(1, before, **pair), asked(2, after, **pair), realisations={})).rounds
    )

    assert (first.overlap, second.overlap) == (pytest.approx(5 / 15), 1)
    assert (second.stability.changed, second.stability.n) == (1, 2)
    # By hand, on the range -1.5 to 16.5: B's probability below 5 rose from 0.05 to 0.5, and B is half of the pool.
    assert second.stability.net_change == pytest.approx(0.45 / 2)


def test_a_realisation_that_the_question_cannot_have_is_reported():
    result = analyse(study(asked(1, {"S": [[1, 2, 3]] * 5}, definition={"is_log": True}), realisations={"S": -1}))

    assert "S is not used as a seed" in result.classical.warnings[0]
    assert result.questions[0].quantiles == pytest.approx([1, 2, 3])


@given(
    st.lists(st.lists(st.floats(1e-12, 1), min_size=3, max_size=3).map(sorted), min_size=5, max_size=5),
    st.booleans(),
    st.sampled_from(["probability", "per_year"]),
)
def test_no_distribution_passes_its_units_bounds(answers, is_log, unit):
    round_ = asked(1, {"P": answers}, definition={"unit": unit, "is_log": is_log})
    estimate = analyse(study(round_, round_ | {"number": 2}, realisations={"P": 0.5})).questions[0].estimate

    assert 0 <= estimate.values[0] <= estimate.value * (1 + 1e-12)
    assert estimate.values[-1] <= (1 if unit == "probability" else np.inf)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ([1, 2], "Give 3 numbers"),
        ([True, 2, 3], "Give 3 numbers"),
        (2, "Give 3 numbers"),
        ([3, 2, 4], "must not decrease"),
        ([0, 2, 3], "log scale"),
        ([1, 2, 11], "above the upper bound"),
        ([1, 2, 10**400], "too large"),
        ([1, 2, float("nan")], "not a number"),
    ],
)
def test_an_impossible_answer_is_refused_with_its_cause(value, cause):
    with pytest.raises(InputError, match=cause):
        QuantilesQuestion(key="Q", text="Q", is_log=True, upper=10).check(value)
