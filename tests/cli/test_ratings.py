import json
import subprocess
import sys
from pathlib import Path

import pytest

from elicitation.cli import main

QUALTRICS = Path(__file__).parents[1] / "engine/formats/surveys/exports/qualtrics-values-utf16.tsv"


@pytest.fixture
def ratings(tmp_path, capsys):
    def run(table, *flags, status=0):
        if isinstance(table, str):
            (path := tmp_path / "t.csv").write_text(table, encoding="utf-8")
        assert main(["ratings", str(path if isinstance(table, str) else table), "--json", *flags]) == status
        output = capsys.readouterr()
        return output.err if status else json.loads(output.out)

    return run


def test_the_niger_delta_answers_give_the_recomputed_probabilities(ratings, reference_dir):
    expected = json.loads((reference_dir / "papers/expected.json").read_text(encoding="utf-8"))["niger_delta"]["events"]
    items = ratings(reference_dir / "papers/niger-delta-answers.csv", "--scale", "agreement5")["items"]
    assert [item["label"] for item in items] == list(expected)
    for item in items:
        for key in ("fuzzy", "possibility", "probability"):
            assert item[key] == pytest.approx(expected[item["label"]][key], rel=1e-5)


def test_words_are_pooled_by_weight(ratings):
    report = ratings(
        "Expert,Weight,Rust\nA,3,Low\nB,1,High\nC,9,N/A\n", "--scale", "likelihood7", "--defuzzify", "mean"
    )
    (item,) = report["items"]
    assert item["fuzzy"] == pytest.approx([0.25, 0.35, 0.35, 0.45])  # (3 * Low + High) / 4
    assert (item["n"], item["possibility"]) == (2, pytest.approx(0.35))
    assert item["probability"] == pytest.approx(10 ** -(2.301 * (0.65 / 0.35) ** (1 / 3)))


def test_numbers_give_quartiles_and_other_columns_are_listed(ratings):
    report = ratings("Pain,Site\n1,north\n2,south\n4,east\n9 - Critical,west\n", "--scale", "1-9")
    assert report["items"] == [{"label": "Pain", "n": 4, "median": 3, "q1": 1.75, "q3": 5.25}]
    assert report["left_out"] == [{"label": "Site", "reason": "holds no answers on the scale"}]


def test_a_result_that_cannot_be_computed_says_why(ratings):
    item = ratings("Weight,Rust,Dents\n0,H,H\n1,,L\n", "--scale", "likelihood7")["items"][0]
    assert item["probability"] is None
    assert "weight of 0" in item["reason"]


def test_flags_correct_the_guesses(ratings):
    table = "Expert,Round,Rust,Dents\nA,1,H,H\nA,2,moderate,L\nB,2,Medium,H\n"
    assert "Use --round" in ratings(table, "--scale", "likelihood7", status=2)
    flags = ["--scale", "likelihood7", "--round", "2"]
    assert 't.csv, row 3, column Rust: "moderate" is not on the scale' in ratings(table, *flags, status=2)
    (item,) = ratings(table, *flags, "--meaning", "Moderate=M", "--ignore", "dents")["items"]
    assert item["fuzzy"] == [0.4, 0.5, 0.5, 0.6]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--scale", "likert"], "Choose agreement5"),
        (["--scale", "9-1"], "lower number"),
        (["--scale", "1-9", "--ignore", "Sleep"], 'no column "Sleep"'),
        (["--scale", "1-9", "--meaning", "x=12"], "CELL=ANSWER"),
    ],
)
def test_a_bad_flag_is_explained(ratings, flags, message):
    assert message in ratings("Pain\n7\n", *flags, status=2)


def test_the_printed_report_shows_what_was_set_aside_without_loading_django():
    script = "import sys; from elicitation.cli import main; main(sys.argv[1:]); assert 'django' not in sys.modules"
    command = [sys.executable, "-X", "utf8", "-c", script, "ratings", QUALTRICS, "--scale", "likelihood7"]
    printed = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    assert "Set aside row 10 (farid@example.org): unfinished" in printed
    assert '"7" as Very high' in printed
