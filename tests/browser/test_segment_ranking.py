"""From the experts' grades to a scenario that clears the high-risk class."""

import pytest
from playwright.sync_api import expect

from elicitation.models import Answer, Study
from elicitation.workflow.answers import Content, store_responses
from elicitation.workflow.evaluation import evaluation_of
from elicitation.workflow.questionnaire import Format
from elicitation.workflow.rounds import open_round
from riskengine.synthetic import crisp_value, example_line
from tests.browser.steps import (
    close_round,
    new_study,
    open_draft,
    open_tab,
    paste_panel,
    press,
    question,
    saved,
    submit,
)
from tests.support.browser import PHONE, check
from tests.support.studies import ask, seat


def compare(card, name):
    card.get_by_role("radio", name=name, exact=True).check()


def nearest_terms(study):
    """For each condition's question, the term nearest to its starting grade."""
    spec = evaluation_of(study.risk_models.get())
    conditions = [each for part in spec.indicators for sub in part.sub_indicators for each in sub.conditions]
    return {each.question: Content(1 + round(4 * float(crisp_value(each.grade)))) for each in conditions}


def test_the_panel_grades_conditions_and_a_scenario_clears_the_high_risk_class(browse, owner):
    page = browse(owner)
    new_study(page, "Gas line", "Segment ranking")
    check(page, "evaluation-start")
    press(page, "Use the third-party-damage model")
    expect(page.get_by_role("heading", name="Add the panel")).to_be_visible()
    paste_panel(page, "First, first@example.org\nSecond, second@example.org\nThird, third@example.org")
    open_draft(page)
    expect(page.get_by_text("Close the round").first).to_be_visible()

    study = Study.objects.get()
    first, *others = study.experts.all()
    phone = browse(viewport=PHONE)
    phone.goto(f"/e/{first.token}/")
    press(phone, "I agree, let's start")
    question(phone, "Patrol: weekly").get_by_role("radio", name="B: Bad").check()
    security = question(phone, "Security: which of its parts")
    compare(security, "2×: Depth of cover over Aboveground facilities")
    expect(security.locator("[data-implied] .count")).to_have_text(["67%", "33%"])
    saved(phone)
    submit(phone)
    store_responses(round_=study.rounds.get(), responses=dict.fromkeys(others, nearest_terms(study)))

    open_tab(page, "Segments")
    press(page, "Paste or upload")
    page.locator("textarea").fill(example_line())
    page.get_by_role("button", name="Preview").click()
    press(page, "Confirm the import")
    expect(page.get_by_role("heading", name="17 segments")).to_be_visible()
    close_round(page)

    press(page, "Third-party damage")
    press(page, "Grades, weights and rules")
    # One of three equal experts said "bad", and two "medium".
    expect(page.get_by_role("row", name="Patrol: weekly")).to_contain_text("bad 33%, medium 67%")
    expect(page.get_by_role("row", name="Depth of cover Security")).to_contain_text("0.667")
    page.go_back()
    page.get_by_role("navigation", name="Which segments").get_by_role("link", name="High").click()
    worst = page.locator("#segments tbody tr")
    expect(worst.last).to_contain_text("high")
    count = worst.count()
    worst.first.get_by_role("link").click()
    expect(page.locator(".fired li").first).to_contain_text("If Activity level is")
    page.go_back()

    press(page, "Try a scenario")
    page.get_by_label("Name").fill("Daily patrols on the high-risk segments")
    page.get_by_label("Change to").select_option(label="Patrol: daily")
    press(page, "Save and compare")
    expect(page.get_by_text(f"It clears the high-risk class, which had {count} segment")).to_be_visible()
    check(page, "evaluation-cleared")


@pytest.mark.parametrize("has_script", [True, False])
def test_a_pairwise_comparison_shows_its_weights_and_consistency(browse, study, owner, has_script):
    (expert,) = seat(study, 1)
    ask(
        study,
        "C",
        question_format=Format("comparison", {"options": ["Cover", "Patrol", "Signs"], "method": "pairwise"}),
    )
    open_round(round_=study.rounds.get(), actor=owner)
    page = browse(viewport=PHONE, java_script_enabled=has_script)
    page.goto(f"/e/{expert.token}/rounds/{study.rounds.get().pk}/")

    def choose(*names):
        for name in names:
            compare(page, name)
        saved(page) if has_script else page.locator(".statusbar").get_by_role("button", name="Save").click()

    choose("2×: Cover over Patrol")
    expect(page.get_by_text("once you have compared every pair")).to_be_visible()
    choose("3×: Signs over Cover", "5×: Patrol over Signs")
    # For three options the weights are the rows' geometric means, and with c = (2 * 5 * 3) ** (1 / 3) the principal
    # eigenvalue is 1 + c + 1 / c = 4.429, so the consistency ratio is 1.429 / 2 / 0.58.
    expect(page.locator("[data-implied] .count")).to_have_text(["28%", "44%", "27%"])
    expect(page.locator("[data-ratio]")).to_have_text("1.23")
    expect(page.get_by_text("contradict one another")).to_be_visible()
    if has_script:
        check(page, "comparison")
    choose("9×: Cover over Signs")
    expect(page.get_by_text("Your comparisons agree with one another")).to_be_visible()
    assert Answer.objects.get().value == [2, 9, 5]
