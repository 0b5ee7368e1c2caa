import csv
import io

import pytest

from tests.support.people import with_token


class Script:
    """Calls the API within one study, and insists on the expected status."""

    def __init__(self, client, study):
        self.client, self.root = client, f"/api/v1/studies/{study.pk}/"

    def __call__(self, method, address="", body=None, *, status=None):
        options = {} if body is None else {"data": body, "content_type": "application/json"}
        response = getattr(self.client, method)(self.root + address, **options)
        assert response.status_code == status if status else response.status_code < 300, response.getvalue()
        return response.json() if response.status_code != 204 else None

    def items(self, address):
        return self("get", address)["results"]

    def refusal(self, method, address="", body=None, *, status=409):
        return self(method, address, body, status=status)["error"]["message"]

    def table(self, address):
        return list(csv.DictReader(io.StringIO(self.client.get(self.root + address).getvalue().decode("utf-8-sig"))))


@pytest.fixture
def script(api, study):
    return Script(api, study)


@pytest.fixture
def script_of(study):
    return lambda user, **rights: Script(with_token(user, **rights), study)


@pytest.fixture
def first(study):
    """The address of the first round."""
    return f"rounds/{study.rounds.get().pk}/"
