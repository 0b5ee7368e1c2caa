import pytest

from riskengine import StudyInput, analyse
from riskengine.errors import InputError
from riskengine.questions import read_question

QUESTION = {"kind": "comparison", "key": "C", "text": "Which?", "options": ["A", "B", "C"]}


def result_of(*rounds, method="chain", weights=None):
    names = [f"E{n}" for n in range(len(rounds[0]))]
    study = StudyInput(
        settings={"consensus": {"rule": "percent"}},
        experts=[{"pseudonym": name, "weight": weights[n] if weights else 1} for n, name in enumerate(names)],
        rounds=[
            {"number": n, "questions": [QUESTION | {"method": method}], "respondents": names, "answers": {"C": answers}}
            for n, answers in enumerate(rounds, 1)
        ],
    )
    return analyse(study).questions[0]


def test_chains_are_pooled_by_the_weighted_geometric_mean():
    result = result_of([(1, 8), (8, 1), "cannot_judge", None], weights=[2, 1, 5, 5])
    # The ratios pool to 8 ** (1/3) and 8 ** (2/3), so the sizes are 8, 4 and 1.
    assert [each.weight for each in result.options] == pytest.approx([8 / 13, 4 / 13, 1 / 13])
    assert (result.n, result.cannot_judge, result.consistency_ratio) == (2, 1, None)


def test_contradictions_that_cancel_in_the_pool_are_still_named_but_never_to_experts():
    result = result_of([(3, 1 / 3, 3), (1 / 3, 3, 1 / 3), (1, 1, 1)], method="pairwise")
    assert result.consistency_ratio == pytest.approx(0, abs=1e-9)
    assert result.consistency_ratios["E0"] == pytest.approx((1 + 3 + 1 / 3 - 3) / 2 / 0.58)  # a circle's eigenvalue
    assert result.inconsistent_experts == ["E0", "E1"]
    assert "E0" not in result.for_experts(by_group=True).model_dump_json()


def test_agreement_and_stability_are_about_the_order_of_importance():
    result = result_of([(2, 2), (2, 2), (0.5, 3)], [(9, 2), (2, 2), (3, 3)])
    assert (result.concordance.w, result.verdict.agreed) == (pytest.approx(1), True)
    assert (result.stability.n, result.stability.changed) == (3, 1)


@pytest.mark.parametrize(("answers", "weights"), [([None, "cannot_judge"], None), ([(2, 2), None], [0, 1])])
def test_with_no_answer_that_counts_there_is_a_reason_and_no_weight(answers, weights):
    result = result_of(answers, weights=weights)
    assert result.problem
    assert result.options == []


@pytest.mark.parametrize(
    "value", [2, [2], [2, 2, 2], [2, 0], [2, -1], [2, True], [2, "3"], [2, float("nan")], [2, 10**400]]
)
def test_what_is_not_one_ratio_for_each_pair_is_refused(value):
    with pytest.raises(InputError, match="ratio"):
        read_question(QUESTION).check(value)


def test_more_than_ten_options_need_a_chain():
    with pytest.raises(InputError, match="use a chain"):
        read_question(QUESTION | {"method": "pairwise", "options": list("ABCDEFGHIJK")})
