import io

from playwright.sync_api import expect

from elicitation.workflow.imports.answers import describing
from riskengine.formats.tables import write_workbook
from tests.browser.steps import open_tab, press
from tests.support.browser import check
from tests.support.importing import LIKELIHOOD, stored_answers

QUALTRICS = """\
Status,Finished,ResponseId,RecipientEmail,Q1_1,Q1_2,Q2
Response Type,Finished,Response ID,Recipient Email,How likely is a leak from - Corrosion,How likely is a leak from - Digging,Comments
Survey Preview,True,R_0,,Low,Low,
IP Address,True,R_1,first@example.org,High,Moderate,The coating is old.
IP Address,True,R_2,second@example.org,Very high,Low,
IP Address,True,R_3,third@example.org,High,Cannot judge,
IP Address,False,R_4,fourth@example.org,Low,,
"""  # noqa: E501


def choose(page, name, content):
    page.get_by_label("File").set_input_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})


def test_a_survey_export_is_corrected_in_its_preview_and_analysed(browse, owner, study):
    page = browse(owner)
    page.goto(study.get_absolute_url())
    open_tab(page, "Rounds")
    press(page, "Import a round")
    check(page, "import-start")
    choose(page, "round 1.csv", QUALTRICS.encode())
    page.get_by_label("The answers' scale").select_option(LIKELIHOOD)
    press(page, "Preview")
    expect(page.locator(".faults")).to_contain_text("Row 4, column Q1_2")
    check(page, "import-problems")

    page.get_by_label("Moderate").select_option("Medium")
    press(page, "Use these meanings")
    expect(page.get_by_role("row", name="fourth@example.org")).to_contain_text("unfinished")
    check(page, "import-ready")
    press(page, "Confirm the import")

    expect(page.get_by_role("heading", level=1)).to_contain_text("Results after")
    assert stored_answers(study.rounds.get())["third@example.org"] == {"Corrosion": "High", "Digging": "Cannot judge"}


def test_a_panel_comes_from_the_sheet_and_columns_that_the_user_names(browse, owner, study):
    header = ["Name", "Email", "Trade"]
    sheets = [(title, header, [[title, f"{title}@example.org", "Welder"]]) for title in ("Old", "New")]
    write_workbook(file := io.BytesIO(), sheets)
    page = browse(owner)
    page.goto(study.get_absolute_url())
    open_tab(page, "Panel")
    press(page, "Import from a file")
    choose(page, "panel.xlsx", file.getvalue())
    press(page, "Preview")
    check(page, "import-question")
    page.get_by_label("Sheet").select_option("New")
    press(page, "Read it this way")
    page.get_by_label("Group").select_option("C")
    press(page, "Update the preview")
    check(page, "import-panel")
    press(page, "Confirm the import")
    expect(page.get_by_role("row", name="new@example.org")).to_contain_text("Welder")


def test_a_large_round_shows_its_progress_until_it_is_in(browse, owner, study, monkeypatch):
    monkeypatch.setattr(describing, "MOST_ANSWERS_AT_ONCE", 1)
    page = browse(owner)
    page.goto(study.rounds.get().get_absolute_url())
    press(page, "Import the answers")
    page.get_by_label("Or paste").fill("Name\tPain\nA1\t7\nB2\t8")
    page.get_by_label("The answers' scale").select_option("numbers")
    press(page, "Preview")
    press(page, "Confirm the import")
    expect(page.get_by_role("heading", name="The import has finished")).to_be_visible()
    check(page, "import-finished")
    press(page, "See the results")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Results after")
