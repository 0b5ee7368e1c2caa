"""The standing cast: a study's owner, its analyst, and an outsider."""

import pytest
from django.core.cache import cache
from django.test import Client

from elicitation.models import User
from elicitation.workflow.accounts import create_token
from elicitation.workflow.members import add_member
from elicitation.workflow.studies import create_study

PASSWORD = "a long test password"


def signed_in(user):
    client = Client()
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return client


def with_token(user, *, can_write=True):
    return Client(headers={"Authorization": f"Bearer {create_token(user=user, name='Test', can_write=can_write)}"})


@pytest.fixture
def owner(db):
    cache.clear()  # ids come round again in every test
    return User.objects.create_user("owner@example.org", PASSWORD, name="Owner")


@pytest.fixture
def study(owner):
    return create_study(actor=owner, title="Test study")


@pytest.fixture
def analyst(study, owner):
    user = User.objects.create_user("analyst@example.org", PASSWORD, name="Analyst")
    add_member(study=study, actor=owner, email=user.email, role="analyst")
    return user


@pytest.fixture
def outsider(db):
    return User.objects.create_user("outsider@example.org", PASSWORD, name="Outsider")


@pytest.fixture
def as_owner(owner):
    return signed_in(owner)


@pytest.fixture
def api(owner):
    return with_token(owner)
