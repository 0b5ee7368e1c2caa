import pytest

from riskengine.formats.surveys import UNKNOWN, NumberScale, WordScale
from riskengine.fuzzy import SCALES

LIKELIHOOD, AGREEMENT = WordScale.of(SCALES["likelihood7"]), WordScale.of(SCALES["agreement5"])


@pytest.mark.parametrize(
    "cell",
    [
        "HIGH",
        "h",
        "High.",
        "6",
        "6.0",
        "A6",
        "AO06",
        "6 - High",
        "6=high",
        "(6) High",
        "High (6)",
        "6. High",
        "High (H)",
    ],
)
def test_a_term_matches_by_label_abbreviation_number_or_code(cell):
    assert LIKELIHOOD.meanings([cell]) == {cell: 5}


@pytest.mark.parametrize(
    "cell",
    ["Hgih", "0", "8", "5.5", "6 - Agree", "Low - High", "High (Low)", "High?", "H+", "Not high", "#N/A", "Neutral"],
)
def test_a_near_miss_is_not_guessed(cell):
    assert LIKELIHOOD.meanings([cell]) == {cell: UNKNOWN}


def test_labelled_cells_show_how_bare_numbers_run():
    assert LIKELIHOOD.meanings(["1 - Very high", "2", "7 - Very low"])["2"] == 5
    assert LIKELIHOOD.meanings(["0 - Very low", "2", "6 - Very high"])["2"] == 2
    assert LIKELIHOOD.meanings(["1 - Very high", "2"])["2"] == UNKNOWN


def test_dont_know_is_an_answer_only_where_it_is_a_term():
    assert [scale.meanings(["Don’t know"])["Don’t know"] for scale in (AGREEMENT, LIKELIHOOD)] == [2, None]


def test_neutral_is_the_middle_term_unless_that_is_also_used():
    assert AGREEMENT.meanings(["Neutral", "Agree"])["Neutral"] == 2
    assert AGREEMENT.meanings(["Neutral", "Don't know"])["Neutral"] == UNKNOWN


def test_a_number_scale_takes_the_number_beside_any_label():
    meanings = {"7": 7, "7,5": 7.5, "9 - Critical": 9, "7 Critical": 7, "Important (5)": 5, "9 = Unable to score": None}
    meanings |= dict.fromkeys(["10", "5 years", "1-3", "Group 2", "2026-03-02", "5 to 9 years"], UNKNOWN)
    assert NumberScale(1, 9).meanings(meanings) == meanings
    assert NumberScale(0, 100).meanings(["50%"]) == {"50%": 50}
