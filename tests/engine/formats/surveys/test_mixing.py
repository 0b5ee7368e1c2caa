from riskengine.formats import surveys
from riskengine.formats.surveys.mixing import OTHER_SCALE
from riskengine.fuzzy import SCALES

NINE = surveys.NumberScale(1, 9)


def read(text, scale=NINE):
    return surveys.read_survey(surveys.read_export(text, name="t", scale=scale), scale)


def on_other_scale(survey):
    return [each.label for each in survey.left_out if each.reason == OTHER_SCALE]


def test_ratings_on_another_scale_are_told_from_background():
    table = "Name,Consent,Town,Pain,Useful\nA,1,Leeds,8,Agree\nB,1,York,9 - Critical,Strongly disagree\n"
    in_words = read(table, surveys.WordScale.of(SCALES["agreement5"]))

    assert on_other_scale(read(table)) == ["Useful"]
    assert on_other_scale(in_words) == ["Pain"]


def test_a_question_that_everyone_answered_in_unknown_words_is_not_left_out():
    scale = surveys.WordScale.of(SCALES["agreement5"])
    table = surveys.read_export("Name,Early,Late\nA,Agree,Sort of\nB,Sort of,Sort of\n", name="t", scale=scale)
    assert [use.role for use in surveys.guess_mapping(table, scale).columns[1:]] == [surveys.Role.QUESTION] * 2


def test_labelled_numbers_of_a_shorter_scale_are_not_read_as_ratings_up_to_nine():
    survey = read("Name,Pain,Useful\nA,4,4 - Agree\nB,9 - Critical,5 - Strongly agree\nC,7,2 - Disagree\n")
    assert ([each.label for each in survey.questions], on_other_scale(survey)) == (["Pain"], ["Useful"])


def test_a_column_that_happens_to_hold_only_the_labelled_points_stays():
    survey = read("Name,Pain,Scar\nA,4,1 - Trivial\nB,9 - Critical,3 - Minor\nC,3 - Minor,5 - Middling\n")
    assert [each.label for each in survey.questions] == ["Pain", "Scar"]


def test_a_grid_of_bare_numbers_that_never_passes_five_is_queried():
    rows = "".join(f"2026-03-02,{9 - row % 4},{1 + row % 5},{5 - row % 3}\n" for row in range(10))
    table = "Timestamp,Importance [Pain],Agreement [Early],Agreement [Late]\n" + rows

    assert read(table).notes == ('No answer under "Agreement" is above 5. Check that it was asked on this scale.',)
