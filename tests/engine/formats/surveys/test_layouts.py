from dataclasses import replace

import pytest

from riskengine.errors import InputError
from riskengine.formats import surveys
from riskengine.formats.tables import AmbiguityError, Problems
from riskengine.fuzzy import SCALES

WORDS, NUMBERS = surveys.WordScale.of(SCALES["likelihood7"]), surveys.NumberScale(1, 9)


def read(text, scale=WORDS, **corrections):
    table = surveys.read_export(text, name="t", scale=scale)
    return surveys.read_survey(table, scale, replace(surveys.guess_mapping(table, scale), **corrections))


def answers(survey):
    return [list(person.answers) for person in survey.respondents]


def labels(items):
    return [item.label for item in items]


def test_ratings_are_found_among_background_comments_and_empty_columns():
    survey = read(
        "ID,Gender,Years of experience,Rust,Why?,Spare,Age,Comments\n"
        "1,M,5,High,It is an old line and the coating has failed,,Low,Low\n2,M,7,6 - High,,,N/A,\n"
    )
    assert (labels(survey.questions), answers(survey)) == (["Rust", "Age"], [[5, 1], [5, None]])
    assert labels(survey.left_out) == ["Gender", "Years of experience", "Why?", "Spare", "Comments"]


def test_a_row_counter_and_summary_rows_are_not_ratings():
    survey = read(",Pain\n1,7\n2,9\nMean,8\nSD,1.4\n", NUMBERS)
    assert answers(survey) == [[7], [9]]
    assert [row.row for row in survey.set_aside] == [4, 5]


def test_a_key_under_the_table_is_not_more_experts():
    survey = read("Expert,Rust\nH,High\n\nKey:\nVL,Very low\nL,Low\n")
    assert answers(survey) == [[5]]
    assert survey.set_aside[-1].reason == "a key to the scale"


def test_questions_may_share_a_name_with_other_kinds_of_column():
    survey = read("Expert,Outcome,Value,Years of life lost\nx,3,7,2\ny,2,8,3\n", NUMBERS)
    assert answers(survey) == [[3, 7, 2], [2, 8, 3]]
    assert answers(read("Expert,Weight\nx,High\n")) == [[5]]


def test_a_long_table_equals_its_wide_form():
    long = read("Expert;Question;Rating;Weight;Comment\nA;Rust;H;1,5;old\nB;rust ;L;2;\nA;Dents;M;;\n")
    wide = read("Expert;Weight;Rust;Dents\nA;1,5;H;M\nB;2;L;\n")
    assert (long.questions, answers(long)) == (wide.questions, answers(wide))
    assert [person.weight for person in long.respondents] == [1.5, 2]
    assert long.respondents[0].comments == {"Rust": "old"}


def test_surveymonkeys_column_per_option_is_one_question():
    survey = read(
        "Respondent ID,Collector ID,How likely?,,,\n,,Rust - Low,Rust - High,Dents - Low,Dents - High\n"
        "11,5,Low,,,High\n12,5,,High,Low,\n"
    )
    assert (labels(survey.questions), answers(survey)) == (["Rust", "Dents"], [[1, 5], [5, 1]])


def test_items_of_the_same_name_stay_apart():
    survey = read("Timestamp,Leak [Rust],Burst [Rust],Other,Other\n2026/03/02,L,H,M,VH\n")
    assert labels(survey.questions) == ["Leak [Rust]", "Burst [Rust]", "Other", "Other (column E)"]


@pytest.mark.parametrize(
    ("earlier", "later"),
    [("2026/03/02 11:00:00 AM GMT+1", "2026/03/02 1:00:00 PM GMT+1"), ("28.02.2026 10:00", "01.03.2026 09:00")],
)
def test_the_later_submission_counts_wherever_it_stands(earlier, later):
    assert answers(read(f"Timestamp,Email,Rust\n{later},a@x.org,H\n{earlier},A@x.org,L\n")) == [[5]]


def test_anonymous_respondents_are_not_one_person():
    assert answers(read("Start time,Completion time,Email,Rust\n,,anonymous,H\n,,anonymous,L\n")) == [[5], [1]]


def test_unfinished_rows_can_be_included_and_other_forms_do_not_matter():
    text = "study_id,consent_complete,rust,round_complete\n1,0,6,2\n2,2,2,0\n"
    assert (answers(read(text)), answers(read(text, include_unfinished=True))) == ([[5]], [[5], [1]])


def test_rounds_are_never_mixed():
    text = "Expert,Round,Rust\nA,1,H\nA,2,L\n"
    with pytest.raises(AmbiguityError) as raised:
        read(text)
    assert raised.value.choices == ("1", "2")
    assert answers(read(text, round="2")) == [[1]]


def test_a_preview_shows_every_problem_and_a_corrected_mapping_clears_them():
    table = surveys.read_export("Expert,Rust,Dents\nA,Moderate,L\nB,High,Moderate\n", name="t", scale=WORDS)
    mapping, problems = surveys.guess_mapping(table, WORDS), Problems()
    surveys.read_survey(table, WORDS, mapping, problems=problems)
    assert [error.place for error in problems] == ["t, row 2, column Rust", "t, row 3, column Dents"]
    assert mapping.meanings == {"High": 5, "L": 1, "Moderate": surveys.UNKNOWN}
    corrected = replace(mapping, meanings=mapping.meanings | {"Moderate": 3}).with_role(2, surveys.Role.IGNORED)
    assert answers(surveys.read_survey(table, WORDS, corrected)) == [[3], [5]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Expert,Rust\n", "no rows under the header"),
        ("Expert,Rust\nAna,Agree\n", "No column holds answers"),
        ("Question,Ana,Bo\nRust,H,L\nDents,M,M\n", "a question in each row"),
        ("J1,High,Low\nJ2,Low,Low\n", "row 1: This row holds answers"),
        ("Expert,Rust\nJ1,H\nJ1,L\n", "row 3: .* is also in row 2"),
        ("Expert,Weight,Rust\nJ1,1,H\nJ2,,L\n", "row 3, column Weight: The weight is missing"),
        ("Email,Topic,Likelihood\na@x.org,Rust,H\na@x.org,Dents,L\n", "row 3: .* is also in row 2"),
        ("Expert,Weight,Rust\nJ1,-1,H\n", "cannot be negative"),
        ("Expert,Question,Answer\nJ1,Rust,H\nJ1,Rust,L\n", "row 3, column Answer: .* another answer"),
        ("Expert,Question,Answer,Weight\nJ1,Rust,H,1\nJ1,Dents,L,2\n", "another weight"),
        ("Expert,Question,Answer\nJ1,Rust,H\n,Dents,L\n", "row 3: The answer has no expert"),
        ("Question,Answer\nRust,H\n", "needs a column for the expert"),
        ("record_id,rust,form_complete\n1,6,0\n", "Every row was set aside: unfinished"),
    ],
)
def test_a_table_that_would_mislead_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_mapping_is_checked_when_it_comes_back():
    with pytest.raises(InputError, match="not on the scale"):
        read("Expert,Rust\nA,H\n", meanings={"H": 7})
    with pytest.raises(InputError, match="another table"):
        read("Expert,Rust\nA,H\n", columns=())


def test_rising_ratings_are_not_taken_for_numbered_headings():
    assert answers(read("1,2,3\n7,8,9\n9,9,2\n", NUMBERS)) == [[7, 8, 9], [9, 9, 2]]
    with pytest.raises(InputError, match="row 1: This row holds answers"):
        read("7,8,9\n5,5,6\n9,9,2\n", NUMBERS)
