"""A consensus study over three rounds, its experts reached only by mail."""

import re

from playwright.sync_api import expect

from elicitation.models import Answer
from tests.browser.steps import close_round, new_study, open_draft, open_tab, paste_panel, press, question, submit
from tests.support.browser import PHONE, check
from tests.support.services import eventually

ADDRESSES = [f"expert{n}@example.org" for n in range(3)]
KEEP = "keep"


def mailed_link(smtp, address, subject):
    (message,) = eventually(lambda: [each for each in smtp.to(address) if subject in each["Subject"]])
    return re.search(r"http\S+", message.get_content())[0]


def rate(phone, **ratings):
    for text, rating in ratings.items():
        if rating == KEEP:
            press(question(phone, text), "Keep my answer")
        else:
            question(phone, text).get_by_role("radio", name=str(rating)).check()


def first_round(page, phone, smtp):
    new_study(page, "Knee outcomes", "Consensus")
    press(page, "Add questions")
    page.get_by_label("Questions, one a line").fill("Pain\nMood")
    press(page, "Add the questions")
    paste_panel(page, "\n".join(ADDRESSES))
    open_tab(page, "Overview")
    press(page, "Check and open")
    press(page, "Change the options")
    page.get_by_label("Experts can propose new items").check()
    press(page, "Save")
    press(page, "Open the round")

    for address, mood in zip(ADDRESSES, [2, 5, 8], strict=True):
        if mood == 8:
            press(page, "Remind the unfinished")
        phone.goto(mailed_link(smtp, address, "Reminder" if mood == 8 else "Round 1 is open"))
        press(phone, "I agree, let's start")
        rate(phone, Pain=9, Mood=mood)
        question(phone, "Mood").get_by_text("Add your reasoning").click()
        question(phone, "Mood").get_by_role("textbox").fill(f"My reason for {mood}")
        press(phone, "Review")
        phone.get_by_label("Propose an item").fill("sleep" * (mood < 8))
        press(phone, "Submit")
    close_round(page)


def prepare_second_round(page):
    open_tab(page, "Overview")
    press(page, "Preview the feedback")
    page.locator("li", has_text="My reason for 5").get_by_role("link").click()
    page.get_by_label("Hide it altogether").check()
    press(page, "Save")
    page.get_by_label("Your summary").fill("Pain is **agreed**.")
    check(page, "feedback-preview")
    press(page, "Release the feedback")

    press(page, "Build the next round")
    press(page, "Drop the agreed")
    for number in (1, 2):
        page.get_by_role("group", name=f"Proposal {number}").get_by_label("Adopt").check()
        page.get_by_label(f"Wording of proposal {number}").fill("Sleep")
    check(page, "next-round")
    press(page, "Create the draft")
    press(page, "Open the round")


def test_a_panel_converges_over_three_rounds(browse, smtp, owner):
    page, phone = browse(owner), browse(viewport=PHONE)
    first_round(page, phone, smtp)
    prepare_second_round(page)

    for address, mood in zip(ADDRESSES, [5, KEEP, KEEP], strict=True):
        phone.goto(mailed_link(smtp, address, "Round 2 is open"))
        expect(phone.locator("fieldset.question")).to_have_count(2)
        expect(phone.get_by_text("Pain is agreed.")).to_be_visible()
        expect(question(phone, "Mood")).to_contain_text("Median 5; lower quartile 3.5; upper quartile 6.5")
        expect(phone.locator(".reasons li")).to_have_text(["My reason for 8", "My reason for 2"])
        rate(phone, Mood=mood, Sleep=7)
        submit(phone)
    close_round(page)
    assert sorted(Answer.objects.filter(was_kept=True).values_list("value", flat=True)) == [5, 8]

    open_tab(page, "Rounds")
    press(page, "Build the next round")
    expect(page.get_by_role("group", name="Q2")).to_contain_text("still moving")
    press(page, "Drop the agreed")
    page.get_by_label("Wording of Q2").fill("Mood and anxiety")
    press(page, "Create the draft")
    open_draft(page)
    for address, mood in zip(ADDRESSES, [7, 7, KEEP], strict=True):
        phone.goto(mailed_link(smtp, address, "Round 3 is open"))
        expect(phone.get_by_text("It was then worded: “Mood”")).to_be_visible()
        rate(phone, Mood=mood)
        if mood == KEEP:
            check(phone, "sheet-feedback")
        submit(phone)
    close_round(page)
    expect(page.locator("#consensus td:first-child")).to_have_text(
        ["Mood and anxiety", "Sleep (round 2)", "Pain (round 1)"]
    )
    expect(page.locator("#consensus [data-label=Status]")).to_have_text(["agreed"] * 3)
    check(page, "results-consensus")

    open_tab(page, "Overview")
    press(page, "Finish the study")
    press(page, "Finish")
    phone.goto(mailed_link(smtp, ADDRESSES[0], "Thank you"))
    expect(phone.get_by_role("heading", level=1)).to_have_text("What the panel concluded")
    check(phone, "expert-final")
    eventually(lambda: [len(smtp.to(address)) for address in ADDRESSES] == [4, 4, 5])
