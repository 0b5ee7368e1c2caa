"""From an empty installation to failure probabilities, by the pages alone."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.steps import close_round, new_study, open_draft, open_tab, paste_panel, press, question, submit
from tests.support.browser import PHONE, check
from tests.support.people import PASSWORD

# Each expert's rank, and their answers on corrosion and on sabotage.
PANEL = [("Senior", "High", "Low"), ("Junior", "Medium", "Low"), ("Junior", "Medium", "Cannot judge")]


def read_number(text):
    """A figure as a page writes it, perhaps with a power of ten."""
    return float(text.replace("\u202f×\u202f10", "e").translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")))


def onisawa(a, b, c, d):
    possibility = (d / (1 + d - c) + 1 - (1 - a) / (1 + b - a)) / 2
    return 10 ** -(2.301 * ((1 - possibility) / possibility) ** (1 / 3))


def set_up(page):
    page.goto("/")
    check(page, "first-account")
    page.get_by_label("Your name").fill("Facilitator")
    page.get_by_label("Email address").fill("facilitator@example.org")
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Create the account")
    check(page, "home-empty")
    new_study(page, "Line 7", "Failure probabilities")
    expect(page.get_by_text("The questionnaire has no questions.")).to_be_visible()
    check(page, "study-empty")

    press(page, "Add questions")
    page.get_by_label("Questions, one a line").fill("Corrosion, inside or out\nSabotage")
    page.locator("[name=words-exposure]").fill("on this line, in ten years")
    press(page, "Add the questions")
    check(page, "questions-draft")

    open_tab(page, "Weighting")
    press(page, "Add a criterion")
    page.get_by_label("Criterion").fill("Rank")
    for row, (level, score) in enumerate([("Junior", "1"), ("Senior", "2")]):
        page.get_by_label("Level", exact=True).nth(row).fill(level)
        page.get_by_label("Score").nth(row).fill(score)
    press(page, "Save")

    paste_panel(page, "A, a@example.org\nB, b-at-example.org")
    expect(page.get_by_role("alert")).to_contain_text("row 2")
    check(page, "panel-error")
    paste_panel(page, "A, a@example.org\nB, b@example.org\nC, c@example.org")
    open_draft(page)
    return [page.get_by_label(f"Link of {name}").input_value() for name in "ABC"]


def test_results_on_the_page_equal_those_from_the_api(browse):
    page, phone = browse(), browse(viewport=PHONE)
    for link, (rank, corrosion, sabotage) in zip(set_up(page), PANEL, strict=True):
        phone.goto(link)
        press(phone, "I agree, let's start")
        phone.get_by_label("Rank").select_option(rank)
        press(phone, "Continue")
        question(phone, "Corrosion").get_by_role("radio", name=re.compile(f"^{corrosion}")).check()
        question(phone, "Sabotage").get_by_role("radio", name=re.compile(f"^{sabotage}")).check()
        submit(phone)

    close_round(page)
    rows = page.locator("#words tbody tr").all()
    shown = {
        row.locator("td").first.inner_text(): read_number(row.locator("[data-label=Probability]").inner_text())
        for row in rows
    }
    expect(page.get_by_text("a conversion of opinion, not an observed frequency")).to_be_visible()
    study_path = page.url.split("/results/")[0].split("/studies/")[1]

    press(page, "API")
    page.get_by_label("Name").fill("Story")
    press(page, "Create the token")
    headers = {"Authorization": f"Bearer {page.get_by_label('Your new token').input_value()}"}
    result = phone.request.get(f"/api/v1/studies/{study_path}/results/", headers=headers).json()
    served = {each["text"]: each["probability"] for each in result["questions"]}

    assert shown == {text: float(f"{probability:.3g}") for text, probability in served.items()}
    # Half the weight is on High (.7, .8, .8, .9) and half on Medium (.4, .5, .5, .6); Low is (.1, .2, .2, .3).
    assert served == pytest.approx(
        {"Corrosion, inside or out": onisawa(0.55, 0.65, 0.65, 0.75), "Sabotage": onisawa(0.1, 0.2, 0.2, 0.3)}
    )
