"""The upload flow, by way of the panel and the questions."""

import io
from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from elicitation.jobs.imports import run_due_imports
from elicitation.models import Upload
from elicitation.workflow import imports
from elicitation.workflow.members import add_member
from riskengine.formats.quantities import MILLIMETRES, PackedColumns, Quantity
from riskengine.formats.tables import Problems, write_workbook
from tests.support.importing import LIKELIHOOD, PreviewPage
from tests.support.people import signed_in

PANEL = "Name,Email,Group\nFirst,first@example.org,Nurses\nSecond,second@example.org,\n"


@pytest.fixture
def address(study):
    return reverse("panel-import", args=[study.pk])


@pytest.fixture
def preview(as_owner, address):
    return lambda content, **options: PreviewPage(as_owner, address, content, **options)


def panel_of(study):
    return list(study.experts.values_list("name", "email", "group"))


def workbook(**sheets):
    write_workbook(file := io.BytesIO(), [(title, rows[0], rows[1:]) for title, rows in sheets.items()])
    return file.getvalue()


def test_a_panel_is_read_as_people_keep_it(preview, study):
    preview("Surname;Forename;Mail;Group\nLee;Ann;ann@example.org;Nurses\n;;Bo Ek <bo@example.org>;nurses\n").confirm()
    assert sorted(panel_of(study)) == [("Ann Lee", "ann@example.org", "Nurses"), ("Bo Ek", "bo@example.org", "Nurses")]


def test_nothing_is_stored_until_it_is_confirmed_and_nothing_twice(preview, study):
    page = preview(PANEL)
    assert not panel_of(study)
    assert "Added 2 experts." in page.confirm().text
    again = preview(PANEL)
    assert "0 experts will be added" in again.text
    again.confirm()
    assert panel_of(study) == [("First", "first@example.org", "Nurses"), ("Second", "second@example.org", "")]
    assert not Upload.objects.exists()


def test_pasted_cells_take_the_same_way(as_owner, address):
    assert "1 expert will be added" in as_owner.post(address, {"text": "Zoë\tz@example.org"}, follow=True).text


def test_every_bad_row_is_listed_and_keeps_the_good_ones_out(preview, as_owner, study):
    page = preview(PANEL + "Third,not an address,\nFourth,fourth@,\n")
    assert "2 problems" in page.text
    listed = as_owner.get(f"{page.address}&problems=csv").getvalue().decode()
    assert [line.split('"')[1] for line in listed.splitlines()[1:]] == ["table.csv, row 4", "table.csv, row 5"]
    as_owner.post(page.address, {"confirm": ""})
    assert not panel_of(study)


def test_a_guessed_column_can_be_corrected(preview, study):
    page = preview("Name,Email,Work address,Trade\nFirst,home@example.org,work@example.org,Welder\n")
    assert page.fields["column:Email"] == "B"
    page.correct({"column:Email": "C", "column:Group": "D"}).confirm()
    assert panel_of(study) == [("First", "work@example.org", "Welder")]


def test_a_correction_made_while_confirming_is_previewed_first(preview, study):
    assert "Nothing is imported yet" in preview(PANEL).confirm(**{"column:Group": ""}).text
    assert not panel_of(study)


def test_the_sheet_is_asked_for_and_a_change_of_sheet_voids_corrections(preview, study):
    header = ["Name", "Email", "Trade"]
    page = preview(workbook(Old=[header, ["A", "a@example.org", "x"]], New=[header, ["B", "b@example.org", "y"]]))
    assert "More than one sheet" in page.text
    page.correct({"sheet": "Old"}).correct({"column:Group": "C"}).correct({"sheet": "New"}).confirm()
    assert panel_of(study) == [("B", "b@example.org", "")]


def test_the_encoding_can_be_corrected(preview, study):
    preview("Name,Email\nBœuf,a@example.org\n".encode("cp1252")).correct({"encoding": "cp1250"}).confirm()
    assert study.experts.get().name == "Bśuf"


@pytest.mark.parametrize(
    ("content", "changes", "cause"),
    [
        (b"PK\x03\x04 broken", {}, "cannot be read"),
        (PANEL, {"header_row": "many"}, "must be a whole number"),
        (PANEL, {"encoding": "no such"}, "no such"),
        (PANEL, {"column:Name": "ZZ"}, "There is no column"),
        (PANEL, {"column:Name": "C", "column:Group": "A", "column:Email": "A"}, "cannot be both"),
    ],
)
def test_what_cannot_be_read_says_why(preview, content, changes, cause):
    page = preview(content).correct(changes)
    assert cause in page.text
    assert not page.can_confirm


def test_an_upload_is_for_its_owner_and_not_for_long(preview, study, owner, outsider):
    page = preview(PANEL)
    add_member(study=study, actor=owner, email=outsider.email, role="facilitator")
    assert "first@example.org" not in signed_in(outsider).get(page.address, follow=True).text

    run_due_imports()
    assert Upload.objects.exists()
    Upload.objects.update(changed_at=timezone.now() - timedelta(hours=3))
    run_due_imports()
    assert not Upload.objects.exists()
    assert "no longer held" in page.client.get(page.address, follow=True).text


def test_cancelling_deletes_the_table(preview, as_owner):
    as_owner.post(preview(PANEL).address, {"cancel": ""})
    assert not Upload.objects.exists()


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_the_templates_can_be_imported(as_owner, study, address, file_format):
    for page in (address, reverse("questions-import", args=[study.pk, study.rounds.get().pk])):
        template = as_owner.get(page, {"template": file_format}).getvalue()
        PreviewPage(as_owner, page, template, scale=LIKELIHOOD).confirm()
    assert (study.experts.count(), study.rounds.get().questions.count()) == (1, 1)


def test_questions_keep_their_keys_and_sections_and_are_added_once(as_owner, study):
    draft = study.rounds.get()
    address = reverse("questions-import", args=[study.pk, draft.pk])
    table = "Key;Prompt;Section\nP1;Pain, at rest;Body\n;Sleep;Body\n"
    for _ in range(2):
        page = PreviewPage(as_owner, address, table, scale="numbers", range="0-10")
        assert "No column was found for “Question”" in page.text
        page.correct({"column:Question": "B"}).confirm()
    stored = draft.questions.values_list("key", "text", "section", "definition__high")
    assert list(stored) == [("P1", "Pain, at rest", "Body", 10), ("Q1", "Sleep", "Body", 10)]

    page = PreviewPage(as_owner, address, "Key,Question\nP1,Mood\nno key!,Energy\n", scale=LIKELIHOOD)
    assert "2 problems" in page.text


def test_a_measured_column_needs_its_unit_and_an_ambiguous_number_its_mark(study):
    wall = Quantity(("wall",), MILLIMETRES)

    class Walls(imports.Importer):
        expected = (imports.Expected.measured("Wall", wall),)

        def read(self, table, choices):
            values = wall.read(PackedColumns(table), problems := Problems())
            problems.raise_any()
            return imports.Reading(values.tolist(), "")

    def read(choices):
        return imports.preview(
            Walls(study), b"id\tT\nA\t1,250\n", name="walls", choices={"column:wall_mm": "T"} | choices
        )

    assert "Say which unit" in next(iter(read({}).problems)).cause
    assert [question.option for question in read({"unit:wall_mm": "in"}).questions] == ["decimal"]
    assert read({"unit:wall_mm": "in", "decimal": ","}).value() == pytest.approx([31.75])  # 1.25 * 25.4
