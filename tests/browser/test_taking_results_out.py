from playwright.sync_api import expect

from elicitation.examples import outcome_set
from tests.browser.steps import open_tab, press
from tests.support.browser import check


def download(page, name, folder):
    with page.expect_download() as started:
        press(page, name)
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def test_a_report_opens_offline_and_an_archive_comes_back(browse, owner, outsider, tmp_path):
    page = browse(owner)
    page.goto(outcome_set.load(owner).get_absolute_url())
    open_tab(page, "Downloads")
    report, archive = (download(page, f"Download the {name}", tmp_path) for name in ("report", "whole archive"))
    assert download(page, "Excel workbook", tmp_path).name == "core-outcomes-after-knee-surgery-simulated-results.xlsx"

    reader = browse(offline=True)
    reader.goto(report.as_uri())
    expect(reader.locator(".flow .box").last).to_contain_text("20 of 24 invited responded (83.3%): 2 left and 0 joined")
    for text in ("70%", "Reworded from “Return to work”", "Funding and conflicts of interest"):
        expect(reader.locator("main")).to_contain_text(text)
    check(reader, "report-health")
    assert reader.pdf().startswith(b"%PDF")

    other = browse(outsider)
    other.goto("/")
    press(other, "study archive")
    other.get_by_label("Archive").set_input_files(report)
    press(other, "Import")
    expect(other.locator(".errorlist")).to_contain_text("This is not a study archive")
    check(other, "archive-refused")
    other.get_by_label("Archive").set_input_files(archive)
    press(other, "Import")
    open_tab(other, "Results")
    expect(other.get_by_role("heading", level=1)).to_have_text("Results after round 3")
