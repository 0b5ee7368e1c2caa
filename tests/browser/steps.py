"""Steps that several stories take."""

from playwright.sync_api import expect


def press(page, name):
    """Press the button, or follow the link, of that name."""
    page.get_by_role("button", name=name, exact=True).or_(page.get_by_role("link", name=name, exact=True)).first.click()


def open_tab(page, name):
    page.get_by_role("navigation", name="Study").get_by_role("link", name=name, exact=True).click()


def question(page, text):
    return page.locator("fieldset.question").filter(has=page.locator("legend", has_text=text))


def saved(page):
    expect(page.locator(".statusbar [role=status]")).to_have_text("All changes saved")


def submit(page):
    press(page, "Review")
    press(page, "Submit")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Your answers are in")


def new_study(page, title, starting_point):
    page.goto("/")
    press(page, "New study")
    page.get_by_label("Title").fill(title)
    page.get_by_role("radio", name=starting_point).check()
    press(page, "Create the study")


def paste_panel(page, text):
    open_tab(page, "Panel")
    page.get_by_label("Experts, one a line").fill(text)
    press(page, "Add these experts")


def open_draft(page):
    open_tab(page, "Overview")
    press(page, "Check and open")
    press(page, "Open the round")


def close_round(page):
    open_tab(page, "Overview")
    press(page, "Close the round")
    expect(page.get_by_role("heading", level=1)).to_contain_text("?")
    press(page, "Close the round")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Results after")
