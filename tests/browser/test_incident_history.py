"""A facilitator sets incident records beside the panel."""

import csv

from playwright.sync_api import expect

from elicitation.workflow.questionnaire import Format
from elicitation.workflow.risk_models import create_risk_model
from elicitation.workflow.studies import update_study
from tests.browser.steps import press
from tests.support.browser import check
from tests.support.risk_data import MAHMOOD, MAHMOOD_TABLE
from tests.support.studies import ask, play, seat


def test_mahmoods_table_4_then_rates_beside_the_panel(browse, study, owner):
    update_study(study=study, actor=owner, parts=["classical", "segments"])
    ask(study, "Flood", "Q2", question_format=Format("quantiles", {"unit": "per_km_year", "is_log": True}))
    answers = [[1e-6, 1e-5, 1e-4], [5e-6, 2e-5, 5e-5], [2e-6, 6e-6, 3e-5]]
    play(study, seat(study, 3), Flood=answers, Q2=[[4 * each for each in answer] for answer in answers])
    model = create_risk_model(study=study, actor=owner, kind="incident_history", name="Midwest incidents")
    page = browse(owner)
    page.goto(model.get_absolute_url())
    check(page, "history-empty")

    press(page, "Import incidents")
    page.get_by_label("Or paste cells").fill(MAHMOOD_TABLE)
    page.get_by_label("Source of the records").fill("Mahmood et al., Table 4")
    press(page, "Preview")
    expect(page.get_by_text("351 incidents of 11 causes will be stored.")).to_be_visible()
    check(page, "history-preview")
    press(page, "Confirm the import")
    press(page, "Analyse")
    shares = page.locator("#model-midwest-incidents-causes")
    expect(shares).to_contain_text("It is not a chance of failure.")
    expect(shares.get_by_role("row", name="Third-party interference")).to_contain_text("33.3")
    expect(shares.get_by_role("row", name="Earthquake")).to_contain_text("No data.")
    download = page.request.get(shares.get_by_role("link", name="as CSV").get_attribute("href")).text()
    found = {row[0]: round(float(row[2]), 1) if row[2] else None for row in csv.reader(download.splitlines()[1:])}
    assert {cause: found[cause] for cause in MAHMOOD} == {cause: share for cause, (_, share) in MAHMOOD.items()}

    press(page, "Edit the model")
    press(page, "Filters and exposure")
    page.get_by_label("Exposure").first.fill("1000000")
    press(page, "Save")
    press(page, "Map causes to questions")
    expect(page.get_by_role("combobox", name="Flood")).to_have_value("Flood")  # guessed from the key
    page.get_by_role("checkbox", name="Q2").check()
    press(page, "Save")
    expect(page.get_by_text("No cause belongs to Q2")).to_be_visible()
    check(page, "history-mapping-refused")
    page.get_by_label("Third-party interference").select_option("Q2")
    press(page, "Save")
    check(page, "history-full")
    press(page, "Analyse")
    beside = page.locator("#model-midwest-incidents-beside-per_km_year")
    expect(beside.get_by_role("row", name="Q2")).to_contain_text("1.17\u202f×\u202f10⁻⁴")
    expect(page.locator("#model-midwest-incidents-updates")).to_contain_text("updated[Q2]")
    check(page, "history-result")
