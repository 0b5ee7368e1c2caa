"""What a panel adds to a tree. Each short cut is checked against the whole analysis of a smaller panel."""

import numpy as np
import pytest

from riskengine import StudyInput, analyse, fuzzy
from riskengine.risk_models.trees import opinions
from tests.support.trees import asked, barrier_paths, gate

TERMS = fuzzy.SCALES["likelihood7"]
TREE = {
    "kind": "fault_tree",
    "key": "t",
    "name": "Tree",
    "gates": [gate("top", "or", "A", "both"), gate("both", "and", "B", "C", "C again")],
    "events": [asked("A"), asked("B"), asked("C"), asked("C again", "C")],
}


def in_words(key):
    return {"kind": "words", "key": key, "text": key, "terms": TERMS}


def as_quantiles(key):
    return {"kind": "quantiles", "key": key, "text": key, "unit": "probability", "is_log": True}


def study_of(*rounds, question=in_words, weights=None, only=None, model=TREE, **fields):
    seats = range(len(rounds[0]["A"])) if only is None else only
    return StudyInput(
        experts=[{"pseudonym": f"X{seat}", "weight": weights[seat] if weights else 1} for seat in seats],
        rounds=[
            {
                "number": number,
                "questions": [question(key) for key in answers],
                "respondents": [f"X{seat}" for seat in seats],
                "answers": {key: [column[seat] for seat in seats] for key, column in answers.items()},
            }
            for number, answers in enumerate(rounds, start=1)
        ],
        risk_models=[model],
        **fields,
    )


def result_of(*rounds, **options):
    return analyse(study_of(*rounds, **options)).risk_models[0]


def quantile_answers(keys, size=5):
    rng = np.random.default_rng(3)
    return {key: list(map(tuple, np.sort(10 ** rng.uniform(-3, -0.5, (size, 3))).tolist())) for key in keys}


WORDS = {"A": [1, 2, 2, 3, 5], "B": [7, 6, 4, 7, 5], "C": [6, 6, 7, 3, 7]}
SEEDED = {"realisations": {"S": 0.01, "T": 0.03, "U": 0.004}}


@pytest.mark.parametrize(
    ("answers", "options"),
    [
        (WORDS, {}),
        (WORDS, {"settings": {"pooling": "similarity", "beta": 0.3, "defuzzification": "centroid"}}),
        (quantile_answers("ABC"), {"question": as_quantiles}),
        (
            quantile_answers("ABCSTU"),
            {"question": as_quantiles, "settings": {"classical": {"weights": "global"}}, **SEEDED},
        ),
    ],
)
def test_each_expert_alone_and_left_out_is_the_analysis_of_that_panel(answers, options):
    options = options | {"weights": [1, 2, 3, 40, 5]}
    effects = result_of(answers, **options).experts
    assert len(effects) == 5
    for seat, effect in enumerate(effects):
        others = [each for each in range(5) if each != seat]
        assert effect.alone == pytest.approx(result_of(answers, only=[seat], **options).probability, rel=1e-9)
        assert effect.without == pytest.approx(result_of(answers, only=others, **options).probability, rel=1e-9)


def test_a_large_panels_short_cut_is_exact_for_an_expert_who_does_not_set_the_range(monkeypatch):
    monkeypatch.setattr(opinions, "MOST_REWEIGHED", 2)
    answers = {key: [*column, (1e-4, 0.01, 0.4)] for key, column in quantile_answers("ABC", 4).items()}
    result = result_of(answers, question=as_quantiles)
    assert result.holds_weights
    expected = result_of(answers, question=as_quantiles, only=[1, 2, 3, 4]).probability
    assert result.experts[0].without == pytest.approx(expected, rel=1e-9)


def test_the_only_expert_to_answer_a_question_cannot_be_left_out():
    effects = result_of({"A": [2, "cannot_judge", None], "B": [3, 4, None], "C": [5, 5, None]}).experts
    assert [(each.pseudonym, each.answered, each.without is None) for each in effects] == [
        ("X0", 3, True),
        ("X1", 2, False),
    ]


def test_questions_are_ranked_by_how_far_their_answers_move_the_top_event():
    answers = WORDS | {"B": [5] * 5}
    influences = result_of(answers).influences
    moved = {
        key: [result_of(answers | {key: [end(answers[key])] * 5}).probability for end in (min, max)] for key in "AC"
    }
    assert [each.question for each in influences] == sorted(moved, key=lambda key: moved[key][0] - moved[key][1])
    for each in influences:
        assert [each.low, each.high] == pytest.approx(moved[each.question])


def test_round_by_round_uses_the_answers_as_they_stood():
    first, second = {"A": WORDS["A"]}, {"A": [4] * 5}
    rounds = result_of(first, WORDS, second).rounds
    assert "B has not been asked" in rounds[0].problem
    assert [each.value for each in rounds] == [
        None,
        result_of(WORDS).probability,
        result_of(WORDS | second).probability,
    ]


def test_a_question_is_sampled_once_however_many_events_it_feeds():
    tree = TREE | {"gates": [gate("top", "and", "A", "again")], "events": [asked("A"), asked("again", "A")]}
    result = analyse(study_of(quantile_answers("A"), question=as_quantiles, model=tree))
    found, (_, _, p95) = result.risk_models[0].main.simulation.p95, result.questions[0].quantiles
    assert abs(found.value - p95**2) < 4 * found.standard_error < 0.3 * p95**2


def test_one_question_on_both_sides_of_a_fork_is_labelled_an_enclosure():
    barriers = [asked("P", "A"), asked("Q", "A")]
    tree = {"kind": "event_tree", "key": "e", "name": "E", "barriers": barriers, "paths": barrier_paths("P", "Q")}
    result = analyse(study_of({"A": [6, 7, 7]}, model=tree))
    cuts, (low, *_, high) = result.risk_models[0].outcomes[1].cuts, result.questions[0].fuzzy_probability
    true = [p * (1 - p) for p in np.linspace(low, high, 101)]
    assert not cuts.is_exact
    assert cuts.lows[0] <= min(true) < max(true) <= cuts.highs[0]
