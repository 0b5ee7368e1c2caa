"""From a new classical study to a maintenance plan, by the pages alone."""

from playwright.sync_api import expect

from elicitation.models import Study
from tests.browser.steps import close_round, new_study, open_draft, open_tab, press, saved, submit
from tests.support.browser import PHONE, check
from tests.support.studies import seat


def paste(field, text):
    field.evaluate(
        """(field, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            field.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
        }""",
        text,
    )


def lay_out(page):
    new_study(page, "Line 7", "Classical model")
    check(page, "maintenance-overview")
    press(page, "Start a table of failure frequencies")
    page.get_by_label("What is counted").fill("ruptures")
    page.get_by_label("Segments", exact=True).fill("North")
    for row in (2, 3, 4):
        page.get_by_label("Delete").nth(row).check()
    check(page, "maintenance-layout")
    press(page, "Save the table")
    check(page, "maintenance-table-empty")


def state_corrosion(page):
    press(page, "State quantiles")
    paste(page.get_by_label("North, Corrosion: 5%"), "9.29e-5\t0.045\t4.02e-3\tInspection report\n")
    press(page, "Save the quantiles")
    expect(page.get_by_role("alert")).to_contain_text("Nothing was saved")
    check(page, "maintenance-stated-error")
    page.get_by_label("North, Corrosion: Median").fill("0,00045")
    press(page, "Save the quantiles")


def give_lengths(page):
    press(page, "Enter it in the table of segments")
    check(page, "maintenance-segments-empty")
    expect(page.get_by_label("id, row new")).to_have_value("North")
    paste(page.get_by_label("id, row new"), "North\t0\t100\nSouth\t100\tfar")
    press(page, "Save the segments")
    expect(page.get_by_role("alert")).to_contain_text('row 3, column end_km: "far" is not a number')
    check(page, "maintenance-segments-error")
    page.get_by_label("end_km, row 3").fill("160")
    press(page, "Save the segments")
    expect(page.get_by_role("heading", name="2 segments")).to_be_visible()


def test_typed_quantiles_become_a_maintenance_plan(browse, owner):
    page = browse(owner)
    lay_out(page)
    state_corrosion(page)
    press(page, "Write 1 question for round 1")
    check(page, "maintenance-table-asked")
    (expert,) = seat(Study.objects.get(), 1)
    open_draft(page)
    phone = browse(viewport=PHONE)
    phone.goto(expert.link)
    for label, text in [("Lowest plausible", "2e-4"), ("Highest plausible", "0.005"), ("Middle", "1 in 1000")]:
        phone.get_by_label(label).fill(text)
    saved(phone)
    check(phone, "maintenance-sheet")
    submit(phone)
    close_round(page)

    open_tab(page, "Risk models")
    press(page, "Failure frequencies")
    press(page, "Start a maintenance plan")
    check(page, "maintenance-plan-empty")
    give_lengths(page)
    press(page, "Maintenance plan: Failure frequencies")
    page.get_by_label("Service life in years").fill("30")
    for label, cost in [("Preventive cost", "0.015"), ("Repair cost", "0.1"), ("Incident cost", "5")]:
        page.get_by_role("textbox", name=label).first.fill(cost)
    press(page, "Save and analyse")

    # 0.1 failures a year, with these costs, is the reference case in docs/methods/maintenance.md.
    row = page.locator("[id$=-intervals] tr", has_text="External interference")
    expect(row.locator("[data-label='Interval (years)']")).to_have_text("6.12")
    expect(row.locator("[data-label='Benefit/cost ratio']")).to_have_text("8.16")
    expect(page.get_by_text("maintenance prevents no failures").first).to_be_visible()
    check(page, "maintenance-plan-result")
