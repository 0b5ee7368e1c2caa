import pyotp
from playwright.sync_api import expect

from elicitation.models import User
from tests.browser.steps import press
from tests.support.browser import check
from tests.support.people import PASSWORD


def test_an_invited_colleague_chooses_a_password_and_adds_a_second_factor(browse):
    administrator, page = browse(User.objects.create_superuser("admin@example.org", PASSWORD)), browse()
    administrator.goto("/account/")
    press(administrator, "Manage all accounts")
    check(administrator, "accounts")
    administrator.get_by_label("Email address").fill("new@example.org")
    press(administrator, "Invite")
    check(administrator, "managed-account")

    page.goto(administrator.get_by_label("Link to choose a password").input_value())
    for field in page.locator("[type=password]").all():
        field.fill(PASSWORD)
    check(page, "set-password")
    press(page, "Save and sign in")
    press(page, "Account")
    press(page, "Switch it on")
    page.get_by_label("Code", exact=True).fill(pyotp.TOTP(page.get_by_label("The key").input_value()).now())
    page.get_by_label("Your password").fill(PASSWORD)
    press(page, "Switch it on")
    check(page, "recovery-codes")
    recovery_code = page.locator("li code").first.inner_text()

    press(page, "Sign out")
    check(page, "sign-in")
    page.get_by_label("Email address").fill("new@example.org")
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Sign in")
    check(page, "sign-in-code")
    page.get_by_label("Code").fill(recovery_code)
    press(page, "Sign in")
    expect(page.get_by_role("heading", level=1)).to_have_text("Studies")
