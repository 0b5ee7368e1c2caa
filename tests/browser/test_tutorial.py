"""docs/tutorial.md, step by step."""

import re
from pathlib import Path

from playwright.sync_api import expect

from tests.browser.steps import close_round, new_study, open_draft, open_tab, paste_panel, press, question, submit

TUTORIAL = (Path(__file__).parents[2] / "docs" / "tutorial.md").read_text(encoding="utf-8")


def test_the_tutorial_leads_to_the_figures_that_it_gives(browse, owner):
    page, tab = browse(owner), browse()
    questions = re.search(r"```text\n(.*?)```", TUTORIAL, re.DOTALL)[1]
    new_study(page, "Pumps", "Failure probabilities")
    press(page, "Add questions")
    page.get_by_label("Questions, one a line").fill(questions)
    page.locator("[name=words-exposure]").fill("at this site, in ten years")
    press(page, "Add the questions")
    paste_panel(page, "First\nSecond")
    open_draft(page)

    for name, *terms in re.findall(r"^\| (\w+) expert \| (\w+) \| (\w+) \|", TUTORIAL, re.MULTILINE):
        tab.goto(page.get_by_label(f"Link of {name}").input_value())
        press(tab, "I agree, let's start")
        for text, term in zip(questions.splitlines(), terms, strict=True):
            question(tab, text).get_by_role("radio", name=re.compile(f"^{term}")).check()
        submit(tab)
    close_round(page)
    press(page, "The pump fails")
    figures = re.search(r"possibility of ([\d.]+) and a\sprobability of ([\d.]+\d)", TUTORIAL).groups()
    expect(page.locator(".stats dd")).to_have_text([*figures, "1", "2"])

    open_tab(page, "Overview")
    for step in ("Preview the feedback", "Release the feedback", "Build the next round", "Create the draft"):
        press(page, step)
    press(page, "Open the round")
    expect(page.get_by_text("Round 2 is open.")).to_be_visible()
    tab.reload()
    expect(tab.get_by_role("button", name="Keep my answer")).to_have_count(2)
