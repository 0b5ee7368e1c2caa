import pytest
from django.urls import reverse
from lxml import html

from elicitation.workflow.risk_models import create_risk_model
from elicitation.workflow.segment_import import SegmentImporter
from elicitation.workflow.segments import replace_segments, segment_table, set_segments, warnings_about
from riskengine.errors import InputError
from riskengine.formats.segments import read_segments
from riskengine.segment_table import split_lines
from tests.support.people import signed_in
from tests.support.studies import analysed

CSV = "id,start_km,end_km,note\nA,0,2.5,river\nB,2.5,6,\n"
PIPE_HEADER = "id,start_km,end_km,diameter_mm,wall_mm,grade,design_factor,charpy_two_thirds_j"


class Grid:
    """The form of a page of segments, as a browser would send it."""

    def __init__(self, client, study, query=""):
        self.client, self.url = client, reverse("segments", args=[study.pk]) + query
        self.read(client.get(self.url))

    def read(self, response):
        self.data = {}
        for field in html.fromstring(response.content).xpath("//form[@data-grid]//input"):
            if field.type != "checkbox" or field.checked:
                self.data.setdefault(field.name, []).append(field.value or "")

    def save(self, *cells, delete=None):
        """Type each (row, column, text). Returns the refusals."""
        for row, column, text in cells:
            self.data[f"cell-{row}"][column] = text
        response = self.client.post(self.url, self.data | ({} if delete is None else {f"delete-{delete}": "on"}))
        if response.status_code == 302:
            return []
        self.read(response)
        return [str(error) for error in response.context["errors"]]


def stored(study):
    lines = segment_table(study).lines
    return [lines.header, *split_lines(lines.lines)]


@pytest.fixture
def table(study, owner):
    return set_segments(study=study, actor=owner, csv=CSV)


def test_typing_the_first_segment_makes_the_table_and_shows_its_tab(study, as_owner):
    assert Grid(as_owner, study).save((0, 0, "X1"), (0, 1, "0"), (0, 2, "12,5")) == []
    study.refresh_from_db()
    assert stored(study) == [["id", "start_km", "end_km"], ["X1", "0", "12.5"]]
    assert "segments" in study.parts


def test_one_save_changes_adds_and_deletes(study, table, as_owner):
    assert Grid(as_owner, study).save((0, 3, 'a "wide", river'), (2, 0, "C"), delete=1) == []
    assert stored(study)[1:] == [["A", "0", "2.5", 'a "wide", river'], ["C", "", "", ""]]
    assert "Segments, row 3, column start_km: The cell is empty." in segment_table(study).warnings


@pytest.mark.parametrize(
    ("cell", "refusal"),
    [
        ((1, 2, "six"), 'Segments, row 3, column end_km: "six" is not a number.'),
        ((1, 2, "2"), "Segments, row 3: The segment must end after it starts."),
        ((1, 2, "6,500"), "Segment B, column end_km: “6,500” could mean 6500 or 6.5. Type the one you mean."),
        ((1, 0, "A"), 'Segments, row 3, column id: Row 2 has the id "A" too.'),
        ((2, 3, "stray"), "Segment without an id: Give it an id."),
    ],
)
def test_a_bad_cell_is_named_and_what_was_typed_stays(study, table, as_owner, cell, refusal):
    grid = Grid(as_owner, study)
    assert grid.save((0, 3, "road"), cell) == [refusal]
    assert (grid.data["cell-0"][3], grid.data[f"cell-{cell[0]}"][cell[1]]) == ("road", cell[2])
    assert segment_table(study).revision == 1


def test_two_editors_keep_each_others_cells_even_when_rows_have_moved(study, table, as_owner):
    first, second = Grid(as_owner, study), Grid(as_owner, study)
    assert first.save((1, 2, "7"), delete=0) == []
    assert second.save((1, 3, "road")) == []
    assert stored(study)[1:] == [["B", "2.5", "7", "road"]]


def test_a_clash_over_one_cell_is_shown_before_it_can_be_saved_over(study, table, as_owner):
    first, second = Grid(as_owner, study), Grid(as_owner, study)
    first.save((1, 2, "7"), (0, 3, "canal"))
    (refusal,) = second.save((1, 2, "8"))
    assert "Segment B, column end_km: Someone else has changed it to “7”" in refusal
    assert stored(study)[2][2] == "7"
    assert second.save() == []
    assert stored(study)[1:] == [["A", "0", "2.5", "canal"], ["B", "2.5", "8", ""]]


def test_a_row_that_someone_has_changed_is_not_deleted_unseen(study, table, as_owner):
    first, second = Grid(as_owner, study), Grid(as_owner, study)
    first.save((1, 3, "road"))
    assert "Someone else has changed it" in second.save(delete=1)[0]
    assert len(stored(study)) == 3


def test_warnings_come_and_go_with_edits(study, owner, as_owner):
    set_segments(study=study, actor=owner, csv=f"{PIPE_HEADER}\nA,0,2,610,9.5,X60,0.5,40\nB,2,6,610,9.5,X60,0.5,40\n")
    for cell, expected in [
        ((1, 4, "12"), []),
        ((1, 4, ""), ["Segments, row 3, column wall_mm: The cell is empty."]),
        ((1, 4, "12"), []),
        ((1, 1, "1"), ["A and B overlap. That is a mistake unless they lie on different lines."]),
    ]:
        assert Grid(as_owner, study).save(cell) == []
        assert segment_table(study).warnings == expected


def test_a_long_table_is_paged_searched_and_edited_in_place(study, owner, as_owner):
    set_segments(study=study, actor=owner, csv="id,length_km\n" + "".join(f"S{n},1\n" for n in range(500)))
    assert Grid(as_owner, study, "?page=3").data["cell-0"] == ["S100", "1"]
    assert Grid(as_owner, study, "?q=s437").save((0, 1, "9")) == []
    assert stored(study)[437:440] == [["S436", "1"], ["S437", "9"], ["S438", "1"]]


def post_columns(client, study, headings, revision=1, **more):
    data = {f"form-{at}-text": heading for at, heading in enumerate(headings)}
    counts = {"form-TOTAL_FORMS": len(headings), "form-INITIAL_FORMS": 4, "revision": revision}
    return client.post(reverse("segment-columns", args=[study.pk]), data | counts | more)


def test_columns_are_renamed_deleted_and_added(study, table, as_owner):
    post_columns(as_owner, study, ["id", "From (km)", "end_km", "note", "grade"], **{"form-3-DELETE": "on"})
    assert stored(study)[:2] == [["id", "From (km)", "end_km", "grade"], ["A", "0", "2.5", ""]]


@pytest.mark.parametrize(
    ("headings", "revision", "refusal"),
    [
        (["label", "start_km", "end_km", "note"], 1, "The column of ids must stay"),
        (["id", "start_km", "end_km", "End km"], 1, "Two columns are headed"),
        (["id", "start_km", "end_km", "wall_mm"], 1, "is not a number"),
        (["id", "start_km", "end_km", "remark"], 0, "has changed since you opened it"),
    ],
)
def test_bad_columns_are_refused(study, table, as_owner, headings, revision, refusal):
    assert refusal in post_columns(as_owner, study, headings, revision).text
    assert segment_table(study).revision == 1


def test_a_european_table_is_stored_with_decimal_points_and_ids(study, owner):
    text = 'Start (m);End (m);design factor;note\n0;1.250,5;72%;"two\nlines"\n1.250,5;2.000;0,5;1, 2 and 3\n'
    replace_segments(study=study, actor=owner, segments=read_segments(text, name="a.csv"))
    assert stored(study)[1:] == [["1", "0", "1250.5", "72%", "two lines"], ["2", "1250.5", "2000", "0.5", "1, 2 and 3"]]
    assert segment_table(study).lines.lengths_km(["2"]) == {"2": pytest.approx(0.7495)}


def test_the_preview_points_out_a_row_of_totals(study, as_owner):
    pasted = {"text": "id,length_km\nA,1\nB,2\nTotal,3\n"}
    preview = as_owner.post(reverse("segments-import", args=[study.pk]), pasted, follow=True)
    assert "was read as a segment. Delete it if it is a sum." in preview.text


def test_a_file_with_a_bad_measurement_is_refused(study, owner):
    with pytest.raises(InputError, match=r"a\.csv, row 2, column length_km: The value must be above zero"):
        replace_segments(study=study, actor=owner, segments=read_segments("id,length_km\nA,-1", name="a.csv"))


def test_text_stays_text_in_the_page_and_the_download(study, owner, analyst):
    set_segments(study=study, actor=owner, csv="id,note\n=1+1,<b>bold</b>\n")
    reader = signed_in(analyst)
    page = reader.get(reverse("segments", args=[study.pk])).text
    assert "&lt;b&gt;bold" in page
    assert 'name="cell-0"' not in page
    file = reader.get(reverse("segments-csv", args=[study.pk])).content
    assert b"'=1+1" in file
    assert read_segments(file, name="segments.csv").ids == ("=1+1",)


def test_an_upload_does_not_replace_an_edit_made_during_its_preview(study, table, as_owner):
    start = reverse("segments-import", args=[study.pk])
    preview = as_owner.post(start, {"text": "Section\tLength (m)\nC\t1200\n"})["Location"]
    assert "1 segment will be stored, in place of the present 2." in as_owner.get(preview).text
    Grid(as_owner, study).save((0, 3, "canal"))

    refused = as_owner.post(preview, {"confirm": "", "revision": "1"}, follow=True)
    assert "Someone has changed the study&#x27;s segments" in refused.text
    assert stored(study)[1][3] == "canal"

    as_owner.post(preview, {"revision": "2"})
    as_owner.post(preview, {"confirm": "", "revision": "2"})
    assert segment_table(study).lines.lengths_km(["C"]) == {"C": 1.2}


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_the_template_serves_every_method_as_it_stands(study, as_owner, file_format):
    file = as_owner.get(reverse("segments-import", args=[study.pk]), {"template": file_format}).getvalue()
    assert warnings_about(read_segments(file, name="template")) == []


def test_an_empty_table_has_the_columns_that_the_models_read_and_offers_their_conditions(study, owner, as_owner):
    create_risk_model(study=study, actor=owner, kind="segment_evaluation", name="Ranking")
    grid = Grid(as_owner, study)
    page = html.fromstring(as_owner.get(grid.url).content)
    offered = page.xpath("//datalist[@id=//input[@aria-label='patrol, row new']/@list]/option/@value")
    assert offered == ["never", "monthly", "weekly", "daily"]

    header, example, _ = SegmentImporter(study).template
    assert grid.save(*((0, at, str(cell)) for at, cell in enumerate(example))) == []
    assert segment_table(study).lines.header == header
    assert analysed(study).result.risk_models[0].segments.id == ["A"]


def test_missing_columns_are_named_and_can_be_added(study, owner, as_owner):
    set_segments(study=study, actor=owner, csv="id,OD (in),smys_mpa,MAOP (bar)\nA,24,414,70\n")
    create_risk_model(study=study, actor=owner, kind="damage_model", name="Hits")
    grid = reverse("segments", args=[study.pk])
    (link,) = html.fromstring(as_owner.get(grid).content).xpath("//a[.='Add them']/@href")
    (form,) = html.fromstring(as_owner.get(link).content).xpath("//main//form")
    as_owner.post(link, dict(form.form_values()))
    assert segment_table(study).lines.header[4:] == ["wall_mm", "charpy_two_thirds_j"]
    assert "also need" not in as_owner.get(grid).text


def test_cells_that_an_evaluation_cannot_read_are_marked_before_any_analysis(study, owner, as_owner):
    create_risk_model(study=study, actor=owner, kind="segment_evaluation", name="Ranking")
    set_segments(study=study, actor=owner, csv="id,Patrol,cover_depth,note\nA,hourly,1.2,\nB,Daily,,x\nC,7,1..2,\n")
    page = html.fromstring(as_owner.get(reverse("segments", args=[study.pk])).content)
    marked = page.xpath("//input[@aria-invalid]/@aria-label")
    assert marked == ["Patrol, row 2", "cover_depth, row 3", "Patrol, row 4"]
    assert "Row 2, Patrol: “hourly” is not understood" in page.text_content()
