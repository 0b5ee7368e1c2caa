"""From a StudyInput to its StudyResult."""

import json
import statistics

import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskengine import InputError, StudyInput, StudyResult, analyse

# Triangles whose centroids are 0.2, 0.5 and 0.8.
TERMS = [
    {"label": label, "abbreviation": label[0], "corners": [peak - 0.1, peak, peak, peak + 0.1], "guidance": ""}
    for label, peak in [("Low", 0.2), ("Medium", 0.5), ("High", 0.8)]
]
KINDS = {
    "w": {"kind": "words", "terms": TERMS},
    "r": {"kind": "rating"},
    "c": {"kind": "choice", "options": ["A", "B", "C"]},
    "k": {"kind": "ranking", "options": ["A", "B", "C"]},
    "t": {"kind": "text"},
}
RULES = ["percent", "iqr", "comet", "rand", "fuzzy"]


def a_round(number=1, *, respondents=None, exclusions=(), wording=None, **answers):
    """A key's first letter gives its question's kind."""
    return {
        "number": number,
        "questions": [KINDS[key[0]] | {"key": key, "text": (wording or {}).get(key, key)} for key in answers],
        "respondents": respondents or [f"E{n}" for n in range(len(next(iter(answers.values()))))],
        "answers": answers,
        "exclusions": list(exclusions),
    }


def document(*rounds, weights=(), groups=(), **settings):
    names = sorted({name for each in rounds for name in each["respondents"]}, key=lambda name: int(name[1:]))
    experts = [
        {"pseudonym": name, "weight": weights[at] if weights else 1, "group": groups[at] if groups else ""}
        for at, name in enumerate(names)
    ]
    return {"format_version": 1, "settings": settings, "experts": experts, "rounds": list(rounds)}


def run(*rounds, **options):
    return analyse(StudyInput.from_json(json.dumps(document(*rounds, **options))))


def by_key(findings):
    return {each.key: each for each in findings.questions}


def test_weights_are_renormalised_over_those_who_answered():
    (result,) = run(
        a_round(w=[1, 3, "cannot_judge", None]), weights=[1, 3, 50, 50], defuzzification="centroid"
    ).questions

    assert (result.n, result.cannot_judge) == (2, 1)
    assert result.fuzzy == pytest.approx((0.55, 0.65, 0.65, 0.75))  # by hand: (0.2 + 3 * 0.8) / 4
    assert result.probability == pytest.approx(10 ** -(2.301 * (0.35 / 0.65) ** (1 / 3)))


def test_equal_possibilities_share_a_rank():
    assert [each.rank for each in run(a_round(w1=[1, 3], w2=[3, 3], w3=[3, 1], w4=[1, 1])).questions] == [2, 1, 2, 4]


def test_a_flag_drops_nothing_and_an_exclusion_is_shown_both_ways():
    answers = {"w": [1, 1, 1, 1, 3]}
    (flagged,) = run(a_round(**answers), defuzzification="mean").questions
    screened = run(a_round(**answers, exclusions=[{"expert": "E4", "question": "w"}]), defuzzification="mean")

    assert (flagged.outliers, flagged.n, flagged.possibility) == (["E4"], 5, pytest.approx(0.32))
    assert screened.questions[0].possibility == pytest.approx(0.2)
    assert screened.without_exclusions.questions[0].possibility == pytest.approx(0.32)


def test_a_panel_of_no_weight_gets_a_reason():
    (result,) = run(a_round(w=[1, 2]), weights=[0, 0]).questions
    assert result.probability is None
    assert "weight" in result.problem


def test_a_retired_question_keeps_its_last_result_and_a_reworded_one_is_marked():
    results = by_key(run(a_round(1, r1=[9, 9, 8], r2=[1, 5, 9]), a_round(2, r2=[5, 5, 9], wording={"r2": "New"})))

    assert (results["r1"].is_retired, results["r1"].round, results["r1"].spread.summary.median) == (True, 1, 9)
    assert (results["r2"].is_retired, results["r2"].is_reworded, results["r2"].stability.changed) == (False, True, 1)


def test_items_are_agreed_stable_or_still_moving():
    first = a_round(1, r1=[9, 8, 9, 7], r2=[1, 2, 8, 9], r3=[1, 2, 8, 9])
    second = a_round(2, r1=[9, 8, 9, 8], r2=[1, 2, 8, 9], r3=[4, 5, 5, 9])
    statuses = [each.status.label for each in run(first, second, consensus={"rule": "comet"}).questions]
    assert statuses == ["agreed", "stable without agreement", "still moving"]


def test_counting_cannot_judge_can_flip_a_verdict():
    answers = a_round(r=[9, 9, 8, "cannot_judge", "cannot_judge"])
    verdicts = [
        run(answers, consensus={"rule": "percent", "counts_cannot_judge": counts}).questions[0].verdict
        for counts in (False, True)
    ]
    assert [(each.agreed, each.n) for each in verdicts] == [(True, 3), (False, 5)]


def test_stability_is_on_those_who_answered_both_rounds():
    result = run(a_round(1, r=[1, 5, 5, 4, 6, 2]), a_round(2, r=[5, 7, 4, 9], respondents=["E1", "E2", "E3", "E6"]))
    (question,), attrition = result.questions, result.rounds[1].attrition

    assert (question.stability.n, question.stability.changed) == (3, 1)
    assert (attrition.left, attrition.joined, question.leavers.median_left) == (3, 1, 2)


@pytest.mark.parametrize(
    ("groups", "shown"),
    [("aaabbb", {"a", "b"}), ("aaaabbbc", {"a"}), ("aaabb", set()), ("aabbcc", set())],
)
def test_no_group_is_shown_that_would_single_out_fewer_than_three(groups, shown):
    assert set(run(a_round(r=[5] * len(groups)), groups=groups).questions[0].groups) == shown


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("size", [0, 1, 5])
def test_empty_single_and_unanimous_panels_give_a_result_or_a_reason(rule, size):
    answers = a_round(w=[3] * size, r=[8] * size, c=[1] * size, k=[[2, 1, 3]] * size, t=[None] * size)
    result = run(answers, answers | {"number": 2}, consensus={"rule": rule})

    for question in result.questions[:4]:
        assert bool(question.problem) == (size == 0)
        assert question.verdict.outcome or question.verdict.reason
    text = result.model_dump_json()
    json.loads(text, parse_constant=pytest.fail)
    assert StudyResult.model_validate_json(text).model_dump_json() == text


def answers_from(high):
    return st.one_of(st.integers(1, high), st.none(), st.just("cannot_judge"))


@given(st.lists(st.tuples(answers_from(3), answers_from(9), st.integers(1, 20)), min_size=1, max_size=12), st.randoms())
def test_the_order_of_experts_and_questions_changes_nothing(panel, random):
    order = list(range(len(panel)))
    random.shuffle(order)
    in_words, ratings, weights = map(list, zip(*panel, strict=True))
    shuffled = a_round(
        r=[ratings[at] for at in order], w=[in_words[at] for at in order], respondents=[f"E{at}" for at in order]
    )
    first, second = (
        by_key(run(each, weights=weights, consensus={"rule": "rand"}))
        for each in (a_round(w=in_words, r=ratings), shuffled)
    )

    assert first["w"].probability == pytest.approx(second["w"].probability)
    assert (first["r"].verdict, set(first["r"].outliers)) == (second["r"].verdict, set(second["r"].outliers))
    given_ratings = [each for each in ratings if isinstance(each, int)]
    assert second["r"].spread.summary.median == (statistics.median(given_ratings) if given_ratings else None)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"answers": {"r": [5, 10]}}, "answer of E1 to r.*from 1 to 9"),
        ({"answers": {"r": [5]}}, "1 answers for 2 respondents"),
        ({"answers": {"x": [5, 5]}}, "answers to x.*no such question"),
        ({"respondents": ["E0", "E0"]}, "“E0” appears more than once"),
        ({"respondents": ["E0", "E7"]}, "E7 is not among the experts"),
        ({"number": 0}, r"rounds\[0\].number"),
    ],
)
def test_a_faulty_document_is_refused_with_the_place(change, message):
    faulty = document(a_round(r=[5, 5]))
    faulty["rounds"][0] |= change
    with pytest.raises(InputError, match=f"in.json.*{message}"):
        StudyInput.from_json(json.dumps(faulty), name="in.json")
