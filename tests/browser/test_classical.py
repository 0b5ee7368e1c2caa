"""Quantile questions in a browser, from setting up to the results."""

from playwright.sync_api import expect

from elicitation.examples import quantile_panel
from elicitation.models import Answer, Study
from elicitation.workflow.analyses import current_analysis
from elicitation.workflow.next_round import start_next_round
from elicitation.workflow.panel import give_consent
from elicitation.workflow.rounds import open_round
from tests.browser.steps import close_round, new_study, open_draft, open_tab, press, question, saved, submit
from tests.support.browser import PHONE, check
from tests.support.quantiles import RATE, choose, sow
from tests.support.studies import ask, seat


def type_quantiles(card, low, high, middle):
    for label, text in (("Lowest plausible", low), ("Highest plausible", high), ("Middle", middle)):
        card.get_by_label(label).fill(text)


def test_from_typed_quantiles_to_performance_weights(browse, owner):
    page = browse(owner)
    new_study(page, "Ranges", "Classical model")
    open_tab(page, "Classical model")
    check(page, "classical-settings")
    press(page, "Seeds (0)")
    check(page, "classical-no-seeds")
    open_tab(page, "Questions")
    page.get_by_label("Questions, one a line").fill("Leaks last year\nLeaks next year")
    page.get_by_label("Unit", exact=True).select_option("per_year")
    page.get_by_label("Log scale").check()
    check(page, "classical-add")
    page.get_by_role("button", name="Add").first.click()
    open_tab(page, "Classical model")
    press(page, "Seeds (0)")
    page.get_by_label("True value (per year) of Q1").fill("-2")
    press(page, "Save")
    expect(page.locator(".errorlist")).to_contain_text("log scale")
    check(page, "classical-seeds-error")
    page.get_by_label("True value (per year) of Q1").fill("1 in 500")
    press(page, "Save")
    expect(page.get_by_role("link", name="Seeds (1)")).to_be_visible()
    (expert,) = seat(Study.objects.get(), 1)
    open_draft(page)

    phone = browse(viewport=PHONE)
    phone.goto(expert.link)
    press(phone, "Try a practice question (one minute)")
    type_quantiles(phone, "4000", "7000", "5500")
    expect(phone.locator(".reading")).to_contain_text("between 4000 and 7000 metres")
    press(phone, "Show the true value")
    expect(phone.get_by_role("status")).to_contain_text("inside your range")
    check(phone, "classical-practice")
    press(phone, "Go to the questions")
    check(phone, "classical-sheet-empty")

    past, future = question(phone, "last year"), question(phone, "next year")
    assert [box.get_attribute("data-box") for box in past.locator("[data-box]").all()] == ["p0", "p2", "p1"]
    type_quantiles(past, "0,0001", "1.32e-2", "")
    expect(past.locator(".reading")).to_contain_text("90% sure that it lies between 0.0001 and 0.0132")
    expect(past.locator(".sketch rect")).to_have_count(3)
    past.get_by_label("Middle").fill("1 in 760")
    expect(past.locator(".sketch rect")).to_have_count(4)
    type_quantiles(future, "2", "1,320", "1")
    expect(future.get_by_role("alert")).to_contain_text("could mean 1.32 or 1320")
    expect(future.get_by_role("button", name="I mean 1320")).to_be_visible()
    check(phone, "classical-sheet-asking")
    press(future, "I mean 1320")
    expect(future.get_by_role("alert")).not_to_contain_text("could mean")
    expect(future.get_by_role("alert")).to_contain_text("out of order")
    saved(phone)
    phone.reload()
    expect(future.get_by_label("Highest plausible")).to_have_value("1320")
    expect(past.get_by_label("Middle")).to_have_value("1 in 760")
    future.get_by_label("Middle").fill("40")
    expect(future.get_by_role("alert")).to_be_hidden()
    submit(phone)
    assert [each.value for each in Answer.objects.order_by("question__key")] == [[1e-4, 1 / 760, 0.0132], [2, 40, 1320]]

    close_round(page)
    expect(page.locator("#classical-warnings")).to_contain_text("too few to tell experts apart")
    expect(page.locator("#quantiles")).to_contain_text("1,320")
    check(page, "classical-one-expert")


def test_seven_quantiles_without_javascript(browse, study, owner):
    choose(study, percentiles=(5, 10, 25, 50, 75, 90, 95))
    ask(study, "rate", question_format=RATE)
    (expert,) = seat(study, 1)
    open_round(round_=study.rounds.get(), actor=owner)
    page = browse(viewport=PHONE, java_script_enabled=False)
    page.goto(expert.link)
    for box, text in zip(page.locator("[data-box]").all(), ["1", "70", "2", "50", "4", "20", "99"], strict=True):
        box.fill(text)
    press(page, "Save")
    expect(page.get_by_role("alert")).to_contain_text("“Middle (50%)” is 99, which is more than “Higher (75%)”, 20")
    page.get_by_label("Middle").fill("9")
    press(page, "Save")
    expect(page.locator(".reading")).to_contain_text("as likely to be above 9 per year as below")
    expect(page.locator(".sketch rect")).to_have_count(8)
    assert Answer.objects.get().value == [1, 2, 4, 9, 20, 50, 70]


def test_the_example_and_its_feedback(browse, owner):
    study = quantile_panel.load(owner)
    analysis, page = current_analysis(study), browse(owner)
    page.goto(analysis.get_absolute_url())
    check(page, "classical-results")
    press(page, "How deep was the deepest of them, as a share of the wall? (round 1)")
    check(page, "classical-seed")
    assert page.evaluate("[...document.images].every(image => image.decode() && image.naturalWidth)")

    sow(study, is_revealed=True, deepest=38)
    third = start_next_round(study=study, actor=owner, carry={"deepest": "How deep?", "corrosion": "How often?"})
    open_round(round_=third, actor=owner, with_feedback=True)
    expert = study.experts.first()
    give_consent(expert=expert)
    phone = browse(viewport=PHONE)
    phone.goto(expert.link)
    card = question(phone, "How often?")
    expect(card.locator(".intervals g")).to_have_count(9)
    expect(card.locator(".intervals .own")).to_have_count(1)
    expect(question(phone, "How deep?")).to_contain_text("The true value (dashed line) is 38%")
    press(card, "Keep my answer")
    expect(card.locator(".reading")).to_contain_text("90% sure")
    saved(phone)
    check(phone, "classical-feedback")
