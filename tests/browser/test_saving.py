"""What an expert typed is never lost."""

import pytest
from playwright.sync_api import expect

from elicitation.models import Answer
from elicitation.workflow.questionnaire import Format
from elicitation.workflow.rounds import close_round, open_round, set_options
from tests.browser.steps import press, question, saved, submit
from tests.support.browser import PHONE, check
from tests.support.studies import answer, ask, seat


@pytest.fixture
def expert(site, study, owner):
    (expert,) = seat(study, 1)
    open_round(round_=ask(study, "A", "B")[0].round, actor=owner)
    return expert


@pytest.fixture
def phone(browse, expert):
    page = browse(viewport=PHONE)
    page.goto(expert.link)
    return page


def rate(page, key, rating):
    question(page, f"Question {key}").get_by_role("radio", name=str(rating)).check()


def explain(page, key, text):
    question(page, f"Question {key}").get_by_text("Add your reasoning").click()
    question(page, f"Question {key}").get_by_role("textbox").fill(text)


def stored():
    return {each.question.key: (each.value, each.rationale) for each in Answer.objects.all()}


def test_answers_given_offline_are_saved_on_return_and_resumed_on_another_device(phone, browse, expert):
    rate(phone, "A", 7)
    saved(phone)
    phone.context.set_offline(True)
    rate(phone, "B", 2)
    explain(phone, "B", "In a tunnel")
    expect(phone.locator(".statusbar")).to_contain_text("No connection")
    expect(phone.locator(".statusbar")).to_contain_text("2 of 2 answered")
    check(phone, "sheet-offline")
    phone.context.set_offline(False)
    saved(phone)

    desktop = browse()
    desktop.goto(expert.link)
    expect(question(desktop, "Question B").get_by_role("textbox")).to_have_value("In a tunnel")
    assert stored() == {"A": (7, ""), "B": (2, "In a tunnel")}


def test_an_unsaved_answer_survives_a_reload(phone):
    phone.route("**/answers/*/", lambda route: route.abort())
    rate(phone, "A", 4)
    expect(phone.locator(".statusbar")).to_contain_text("No connection")
    phone.reload()
    phone.unroute("**/answers/*/")

    expect(question(phone, "Question A").get_by_role("radio", name="4")).to_be_checked()
    saved(phone)
    assert stored() == {"A": (4, "")}


def test_a_lost_reply_is_not_mistaken_for_another_device(phone):
    def lose_the_reply(route):
        route.fetch()
        route.abort()

    phone.route("**/answers/*/", lose_the_reply, times=1)
    rate(phone, "A", 4)
    expect(phone.locator(".statusbar")).to_contain_text("No connection")
    rate(phone, "A", 5)
    saved(phone)
    assert stored() == {"A": (5, "")}


def test_a_second_tab_asks_before_it_replaces_a_newer_answer(phone, expert):
    answer(expert, "A", 9)
    rate(phone, "A", 1)
    expect(question(phone, "Question A")).to_contain_text("Stored now: 9.")
    check(phone, "sheet-conflict")
    assert stored() == {"A": (9, "")}

    press(phone, "Use the one shown here")
    saved(phone)
    assert stored() == {"A": (1, "")}


def test_a_save_after_the_close_is_refused_and_the_text_stays(phone, study, owner):
    close_round(round_=study.rounds.get(), actor=owner)
    explain(phone, "A", "A long thought")

    expect(question(phone, "Question A")).to_contain_text("This round has closed, so your change was not saved.")
    expect(question(phone, "Question A").get_by_role("textbox")).to_have_value("A long thought")
    assert stored() == {}


def test_the_form_works_by_keyboard_alone_without_javascript(browse, expert):
    page = browse(java_script_enabled=False)
    page.goto(expert.link)
    # The skip link, A's ratings, its reasoning, B's ratings, its reasoning, Save, Review.
    for key in ["Tab", "Tab", "ArrowRight", "ArrowRight", "Tab", "Tab", "Space", "Tab", "Tab", "Tab", "Enter"]:
        page.keyboard.press(key)
    page.get_by_role("button", name="Submit").press("Enter")

    expect(page.get_by_role("heading", level=1)).to_contain_text("Your answers are in")
    assert stored() == {"A": (3, ""), "B": (1, "")}


def test_every_kind_of_question_saves_and_a_real_time_round_shows_the_panel_afterwards(browse, study, owner):
    reader, *others = seat(study, 3)
    options = {"options": ["Cost", "Safety"]}
    kinds = {
        "Grid": Format("words", {}, study.scales.first(), in_grid=True),
        "Wide": Format("rating", {"low": 0, "high": 100}),
        "Choice": Format("choice", options),
        "Ranking": Format("ranking", options),
        "Open": Format("text"),
    }
    for key, question_format in kinds.items():
        ask(study, key, question_format=question_format)
    set_options(round_=study.rounds.get(), actor=owner, is_real_time=True, others_before_feedback=2)
    open_round(round_=study.rounds.get(), actor=owner)
    for other in others:
        answer(other, "Grid", 2)

    page = browse(viewport=PHONE)
    page.goto(reader.link)
    expect(page.get_by_text("The panel so far")).to_have_count(0)
    question(page, "Grid").get_by_role("radio", name="VH: Very high").check()
    expect(question(page, "Grid")).to_contain_text("Median Low")
    question(page, "Wide").get_by_role("spinbutton").fill("85")
    question(page, "Choice").get_by_label("Safety").check()
    question(page, "Ranking").get_by_label("Cost").select_option("2")
    question(page, "Ranking").get_by_label("Safety").select_option("1")
    question(page, "Open").get_by_role("textbox").fill("More <b>time</b>")
    saved(page)
    check(page, "sheet-kinds")
    submit(page)

    given = Answer.objects.filter(response__expert=reader).order_by("question__position")
    assert [each.rationale or each.value for each in given] == [7, 85, 2, [2, 1], "More <b>time</b>"]
