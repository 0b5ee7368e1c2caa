"""What a site on the internet believes, and what it writes down."""

import logging

import pytest
from django.urls import reverse

from elicitation.models import User
from elicitation.site.logs import RedactingFormatter
from elicitation.site.proxy import client_address


@pytest.mark.parametrize(
    ("proxies", "forwarded", "expected"),
    [
        (0, "192.0.2.1", "127.0.0.1"),
        (1, "192.0.2.1, 192.0.2.2", "192.0.2.2"),
        (2, "192.0.2.1, 192.0.2.2, 192.0.2.3", "192.0.2.2"),
        (2, "192.0.2.1", "127.0.0.1"),
        (1, "nonsense", "127.0.0.1"),
    ],
)
def test_only_what_the_proxies_added_is_believed(rf, settings, proxies, forwarded, expected):
    settings.PROXIES = proxies
    assert client_address(rf.get("/", headers={"X-Forwarded-For": forwarded})) == expected


def test_a_visitor_cannot_make_the_first_account_of_a_public_site(client, db, settings):
    settings.IS_PUBLIC = True
    details = {"name": "Stranger", "email": "stranger@example.org", "password": "a long enough password"}
    assert "createsuperuser" in client.post(reverse("first-account"), details).text
    assert not User.objects.exists()


def test_a_traceback_gives_places_and_types_but_no_typed_text():
    typed = "an " + "opinion"
    try:
        try:
            float(typed)
        except ValueError as error:
            raise OSError(28, "No space left on device") from error
    except OSError as error:
        record = logging.makeLogRecord({"msg": "Failed", "exc_info": (OSError, error, error.__traceback__)})
    logged = RedactingFormatter().format(record)
    assert all(part in logged for part in ("float(typed)", "ValueError", "No space left on device"))
    assert typed not in logged
