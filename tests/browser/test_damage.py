"""An integrity engineer goes from pipe data to leak and rupture frequencies."""

from playwright.sync_api import expect

from elicitation.reports.numbers import number
from elicitation.workflow.segments import set_segments
from elicitation.workflow.studies import update_study
from tests.browser.steps import open_tab, press
from tests.support.browser import check
from tests.support.risk_data import LINE, defects_in_inches, ruptures_per_year, simulated_defects
from tests.support.studies import play, seat


def figure(page, label):
    return page.locator(".stats div").filter(has_text=label).locator("dd").first


def test_from_pipe_data_to_frequencies_with_the_panel_and_own_records(browse, study, owner):
    update_study(study=study, actor=owner, parts=["risk_models", "segments"])
    page = browse(owner)
    page.goto(study.get_absolute_url())
    open_tab(page, "Risk models")
    page.get_by_label("Name").fill("Third-party damage")
    page.get_by_role("radio", name="External interference").check()
    press(page, "Create the model")
    expect(page.get_by_text("not been validated against FFREQ or burst tests")).to_be_visible()
    check(page, "damage-empty")

    set_segments(study=study, actor=owner, csv=LINE)
    press(page, "Add a modifier")
    page.get_by_label("Applies to").select_option(label="area: Suburban (2 segments)")
    page.get_by_label("Bound to").select_option(label="A stated value")
    page.get_by_label("Value", exact=True).fill("4")
    press(page, "Save")
    expect(page.get_by_text("Say where the figure comes from")).to_be_visible()
    check(page, "damage-modifier-refused")
    page.get_by_label("Source of the figure").fill("An illustration")
    press(page, "Save")
    press(page, "Analyse")
    expected = 4 * ruptures_per_year("AB") + ruptures_per_year("CDEF")
    expect(figure(page, "Ruptures per year")).to_have_text(number(expected))
    expect(page.get_by_text("not been validated against FFREQ or burst tests")).to_be_visible()

    press(page, "Edit the model")
    press(page, "Ask the panel: hit rate")
    expect(page.get_by_role("status")).to_contain_text("Added to the questions")
    play(study, seat(study, 3), Q1=[[1e-4, 1e-3, 1e-2], [5e-4, 2e-3, 5e-3], [2e-4, 6e-4, 3e-3]])

    press(page, "Import records")
    file = {"name": "faults.csv", "mimeType": "text/csv", "buffer": defects_in_inches(simulated_defects(120))}
    page.get_by_label("File").first.set_input_files(file)
    press(page, "Preview")
    expect(page.get_by_text("127 records will be stored, of which 120 can be fitted.")).to_be_visible()
    press(page, "Confirm the import")
    press(page, "Exposure and fit")
    page.get_by_label("Exposure").fill("60000")
    press(page, "Save")
    check(page, "damage-full")
    press(page, "Analyse")
    expect(page.locator(".stats .range")).to_have_count(4)
    check(page, "damage-result")
    press(page, "Fit to the records")
    expect(page.get_by_role("row", name="Records kept")).to_contain_text("0.002")
    expect(page.get_by_role("heading", name="Old against new parameters")).to_be_visible()
    expect(page.get_by_role("heading", name="Probability plot")).to_have_count(3)
    check(page, "damage-fit")
