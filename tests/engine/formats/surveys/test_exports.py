import csv
import io
import json
from pathlib import Path

import pytest

from riskengine.formats import surveys
from tests.engine.formats.tables.saving import as_ods, as_text, as_xlsx

EXPORTS = Path(__file__).parent / "exports"  # simulated respondents
EXPECTED = json.loads((EXPORTS / "expected.json").read_text(encoding="utf-8"))
SCALE = surveys.WordScale(tuple(EXPECTED["scale"]))
TEXT_FILES = [name for name, facts in EXPECTED["files"].items() if facts["encoding"]]
RESAVED = {
    "xlsx": lambda rows: as_xlsx({"Key": [["Term", "Code"], ["Low", 2]], "Data": [["Round 1"], [], *rows]}),
    "ods": lambda rows: as_ods({"Data": rows}),
    "capitals": lambda rows: as_text([[f" {cell.upper()} " for cell in rows[0]], *rows[1:]], ";").encode("cp1252"),
}


def check(content, facts):
    table = surveys.read_export(content, name="export", scale=SCALE)
    mapping = surveys.guess_mapping(table, SCALE)
    survey = surveys.read_survey(table, SCALE, mapping)
    terms = {
        person.address: [None if at is None else SCALE.labels[int(at)] for at in person.answers]
        for person in survey.respondents
    }
    assert terms == {address: list(answers.values()) for address, answers in EXPECTED["answers"].items()}
    assert {p.address: text for p in survey.respondents for text in p.comments.values()} == EXPECTED["comments"]
    assert [{"respondent": row.respondent, "reason": row.reason} for row in survey.set_aside] == facts["left_out"]
    assert mapping.header_rows == facts["header_rows"]
    return table, survey


@pytest.mark.parametrize("name", EXPECTED["files"])
def test_each_export_yields_the_expected_round(name):
    facts = EXPECTED["files"][name]
    table, survey = check((EXPORTS / name).read_bytes(), facts)
    assert (table.encoding, table.delimiter) == (facts["encoding"], facts["delimiter"])
    assert [question.heading for question in survey.questions] == [text.strip() for text in facts["question_columns"]]
    assert survey.tool.lower().replace(" ", "-") in name


@pytest.mark.parametrize("form", RESAVED)
@pytest.mark.parametrize("name", TEXT_FILES)
def test_an_export_saved_again_yields_the_same(name, form):
    facts = EXPECTED["files"][name]
    text = (EXPORTS / name).read_bytes().decode(facts["encoding"])
    check(RESAVED[form](list(csv.reader(io.StringIO(text), delimiter=facts["delimiter"]))), facts)


@pytest.mark.parametrize("name", ["qualtrics-labels.csv", "surveymonkey.csv", "google-forms.csv"])
def test_a_grid_is_split_into_stem_and_items(name):
    _, survey = check((EXPORTS / name).read_bytes(), EXPECTED["files"][name])
    assert [question.label for question in survey.questions] == list(EXPECTED["questions"].values())
    assert {question.stem for question in survey.questions} == {EXPECTED["stem"]}
