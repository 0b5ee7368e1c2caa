"""A bow-tie from an empty study to its outcomes, all in the browser."""

import re

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from elicitation.reports.numbers import number
from elicitation.workflow.analyses import current_analysis
from riskengine import fuzzy
from tests.support.browser import PHONE, check
from tests.support.studies import seat


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def row(page, title):
    return page.locator(".outline .name").filter(has_text=re.compile(rf"^\s*{title}")).first


def select(page, title):
    row(page, title).click()
    expect(page.locator(".outline .selected > .line")).to_contain_text(title)


def save(page):
    press(page, "Save")
    expect(page.locator(".panel")).to_have_count(0)


def build_the_fault_tree(page):
    page.get_by_label("Name", exact=True).fill("Gas escapes")
    page.get_by_label("Fault tree. How").check()
    press(page, "Create the model")
    check(page, "tree-new")
    page.get_by_label("Names, one a line").fill("Power fails\nThe seal leaks")
    press(page, "Add to this gate")
    expect(page.locator(".canvas .box")).to_have_count(3)

    page.locator(".canvas .box", has_text="Power fails").click()
    page.get_by_label("Bound to").select_option("point")
    page.get_by_label("Value", exact=True).fill("7")
    press(page, "Save")
    expect(page.get_by_role("alert")).to_contain_text("between 0 and 1")
    check(page, "tree-error")
    page.get_by_label("Value", exact=True).fill("1 in 100")
    save(page)
    page.get_by_label("The likelihoods apply").fill("at this station, in a year")
    editor = page.url
    press(page, "Make questions for the unbound events")
    expect(page.get_by_text("How likely is this: The seal leaks?").first).to_be_visible()
    page.goto(editor)


def build_the_event_tree(page):
    press(page, "Make a bow-tie")
    for count, (barrier, holds, fails) in enumerate(
        [("Shutdown", "Small release", ""), ("Deluge", "Fire", "Explosion")], 2
    ):
        if count > 2:
            page.get_by_text("Add a barrier", exact=True).click()
        page.get_by_label("Barrier", exact=True).fill(barrier)
        page.get_by_label("Outcome if it holds").fill(holds)
        page.get_by_label("Outcome if it fails").fill(fails)
        press(page, "Add the barrier")
        expect(page.locator(f"#path-{count}")).to_be_visible()
    select(page, "Shutdown")
    page.get_by_label("Bound to").select_option("model")
    page.get_by_label("Output").select_option(label="Gas escapes: Power fails")
    save(page)
    page.get_by_role("group", name="Outcome 3").get_by_label("Cost").fill("2e6")
    press(page, "Save the outcomes")
    expect(page.get_by_role("group", name="Outcome 3").get_by_label("Cost")).to_have_value("2000000")
    check(page, "bow-tie")
    press(page, "Make questions for the unbound events")
    expect(page.get_by_text("How likely is this barrier to fail: Deluge?").first).to_be_visible()


def answer(page, expert, round_, terms):
    page.goto(reverse("expert-questions", args=[expert.token, round_.pk]))
    page.locator(f"input[type=radio][value='{terms[0]}']").first.check()
    page.locator(f"input[type=radio][value='{terms[1]}']").last.check()
    page.get_by_role("button", name=re.compile("Review")).click()
    press(page, "Submit")


def pooled(*terms):
    corners = [fuzzy.SCALES["likelihood7"][term - 1].corners for term in terms]
    return fuzzy.onisawa_probability(fuzzy.defuzzify([sum(each) / len(terms) for each in zip(*corners, strict=True)]))


def test_a_bow_tie_is_built_put_to_a_panel_and_read(browse, study, owner):
    experts, round_ = seat(study, 3), study.rounds.get()
    page = browse(owner)
    page.goto(reverse("risk-models", args=[study.pk]))
    build_the_fault_tree(page)
    build_the_event_tree(page)

    page.goto(round_.get_absolute_url())
    press(page, "Open the round")
    phone = browse(viewport=PHONE, java_script_enabled=False)
    for expert, terms in zip(experts, [(3, 6), (4, 7), (5, 5)], strict=True):
        answer(phone, expert, round_, terms)
    page.goto(reverse("round-close", args=[study.pk, round_.pk]))
    press(page, "Close the round")
    page.goto(reverse("results", args=[study.pk]))
    page.get_by_role("link", name="Gas escapes: bow-tie").click()

    # The shutdown fails exactly when the power does, and that also lets the gas out.
    seal, deluge = pooled(3, 4, 5), pooled(6, 7, 5)
    expected = {"Small release": 0.99 * seal, "Fire": 0.01 * (1 - deluge), "Explosion": 0.01 * deluge}
    for outcome, value in expected.items():
        expect(page.locator("[id$=-outcomes] tr", has_text=outcome)).to_contain_text(number(value))
    assert current_analysis(study).result.risk_models[1].expected_cost.value == pytest.approx(2e6 * 0.01 * deluge)
    select(page, "Deluge")
    check(page, "bow-tie-result")
    expect(page.get_by_role("link", name="Answers to Q2")).to_be_visible()

    page.get_by_role("link", name="What if this were different?").click()
    page.get_by_label("Value", exact=True).fill("0.5")
    press(page, "Compare")
    expect(page.locator("tr", has_text="Explosion").locator("strong")).to_have_text("0.005")
    check(page, "what-if")
