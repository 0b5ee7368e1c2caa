import base64
import re
from datetime import UTC, datetime

import pyotp
import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from elicitation.jobs.account_mail import send_due_links
from elicitation.models import User
from elicitation.workflow.members import change_role, remove_member
from elicitation.workflow.second_factor import add_second_factor, spend_code
from riskengine import InputError
from tests.support.people import PASSWORD, signed_in, with_token

NEW_PASSWORD = {"new_password1": "another long password", "new_password2": "another long password"}
RFC_6238_SECRET = base64.b32encode(b"12345678901234567890").decode()


def sign_in(client, email, password=PASSWORD):
    return client.post(reverse("sign-in"), {"username": email, "password": password})


def is_in(client):
    return client.get(reverse("home")).status_code == 200


def choose_password(smtp, address):
    send_due_links()
    (message,) = smtp.to(address)
    client, link = Client(), re.search(r"http\S+", message.get_content())[0]
    client.post(client.get(link).url, NEW_PASSWORD)
    assert "has been used" in Client().get(link).text
    return client


@pytest.fixture
def recovery_codes(owner, monkeypatch):
    """Switched on with the RFC's first test vector."""
    monkeypatch.setattr(timezone, "now", lambda: datetime.fromtimestamp(59, UTC))
    codes = add_second_factor(user=owner, secret=RFC_6238_SECRET, code="287082", password=PASSWORD)
    monkeypatch.undo()
    return codes


@pytest.fixture
def as_administrator(db):
    return signed_in(User.objects.create_superuser("admin@example.org", PASSWORD))


def test_the_first_account_is_the_administrator_and_there_is_no_second_first(db, client):
    for email in ("a@example.org", "b@example.org"):
        client.post(reverse("first-account"), {"name": "A", "email": email, "password": PASSWORD})
    assert list(User.objects.values_list("email", "is_administrator")) == [("a@example.org", True)]


def test_sign_in_is_paused_after_eight_wrong_passwords_whatever_the_letter_case(owner, client):
    for attempt in range(8):
        sign_in(client, owner.email.upper() if attempt % 2 else owner.email, "wrong")
    assert sign_in(client, owner.email).status_code == 429
    assert not is_in(client)


def test_an_invited_colleague_gets_their_link_by_mail_and_the_facilitator_never_sees_it(study, as_owner, smtp):
    page = as_owner.post(
        reverse("members", args=[study.pk]), {"email": "New@example.org", "role": "analyst"}, follow=True
    )

    assert "/password/set/" not in page.text
    assert choose_password(smtp, "new@example.org").get(study.get_absolute_url()).status_code == 200


@pytest.mark.parametrize("is_public", [False, True])
def test_without_mail_a_facilitator_passes_the_link_on_only_on_one_machine(study, as_owner, settings, is_public):
    settings.IS_PUBLIC = is_public
    page = as_owner.post(
        reverse("members", args=[study.pk]), {"email": "new@example.org", "role": "analyst"}, follow=True
    )
    assert ("/password/set/" in page.text) != is_public


def test_a_reset_tells_nobody_who_has_an_account_and_ends_other_sessions(owner, as_owner, smtp):
    pages = []
    for email in (owner.email, owner.email, "nobody@example.org"):
        page = Client().post(reverse("password-forgotten"), {"email": email}, follow=True)
        pages.append([str(message) for message in page.context["messages"]])
        send_due_links()

    assert pages[0] == pages[2]
    assert len(smtp.messages) == 1
    assert is_in(choose_password(smtp, owner.email))
    assert not is_in(as_owner)


def test_changing_the_password_needs_the_old_one(owner, as_owner):
    other = signed_in(owner)
    as_owner.post(reverse("account"), NEW_PASSWORD | {"old_password": "wrong"})
    assert is_in(other)

    as_owner.post(reverse("account"), NEW_PASSWORD | {"old_password": PASSWORD})
    assert (is_in(as_owner), is_in(other)) == (True, False)


def test_codes_follow_rfc_6238_and_each_works_once(owner, recovery_codes, monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: datetime.fromtimestamp(1111111109, UTC))
    tries = ["000000", "081 804", "081804", recovery_codes[0].upper(), recovery_codes[0]]
    assert [spend_code(user=owner, code=code) for code in tries] == [False, True, False, True, False]


def test_with_a_second_factor_the_password_alone_is_not_enough(owner, recovery_codes, client):
    assert sign_in(client, owner.email).url == reverse("sign-in-code")
    assert not is_in(client)

    client.post(reverse("sign-in-code"), {"code": pyotp.TOTP(RFC_6238_SECRET).now()})
    assert is_in(client)


def test_guessing_codes_is_throttled_even_with_the_right_password(owner, recovery_codes, client):
    for _ in range(8):
        sign_in(client, owner.email)
        client.post(reverse("sign-in-code"), {"code": "wrong"})
    assert client.post(reverse("sign-in-code"), {"code": recovery_codes[0]}).status_code == 429
    assert not is_in(client)


def test_a_reset_does_not_get_round_the_second_factor(owner, recovery_codes, client, smtp):
    client.post(reverse("password-forgotten"), {"email": owner.email})
    assert not is_in(choose_password(smtp, owner.email))


def test_deactivating_an_account_ends_its_sessions_and_tokens(analyst, as_administrator):
    browser, script = signed_in(analyst), with_token(analyst)
    as_administrator.post(reverse("managed-account", args=[analyst.pk]), {"action": "deactivate"})

    assert not is_in(browser)
    assert script.get("/api/v1/studies/").status_code == 401


def test_a_study_cannot_lose_its_last_facilitator(study, owner, analyst, as_administrator):
    membership = study.memberships.get(user=owner)
    with pytest.raises(InputError, match="needs a facilitator"):
        remove_member(membership=membership, actor=owner)
    with pytest.raises(InputError, match="needs a facilitator"):
        change_role(membership=membership, actor=owner, role="analyst")

    page = as_administrator.post(reverse("managed-account", args=[owner.pk]), {"action": "deactivate"}, follow=True)
    assert "only facilitator of 1 study" in page.text
    assert User.objects.get(pk=owner.pk).is_active


def test_the_last_administrator_stays_and_sees_no_study(study, as_administrator):
    only = User.objects.get(is_administrator=True)
    for action in ("demote", "deactivate"):
        as_administrator.post(reverse("managed-account", args=[only.pk]), {"action": action})

    assert User.objects.filter(is_administrator=True, is_active=True).exists()
    assert as_administrator.get(study.get_absolute_url()).status_code == 404


def test_removing_a_member_ends_their_tokens_access_at_once(study, owner, analyst):
    script, url = with_token(analyst), f"/api/v1/studies/{study.pk}/"
    assert script.get(url).status_code == 200

    remove_member(membership=study.memberships.get(user=analyst), actor=owner)
    assert script.get(url).status_code == 404
