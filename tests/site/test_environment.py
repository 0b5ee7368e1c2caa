import re
from pathlib import Path

import pytest

from elicitation.site import environment
from elicitation.site.environment import Environment

PRODUCTION = {
    "CASTALIA_PRODUCTION": "true",
    "CASTALIA_BASE_URL": "https://delphi.example.org/",
    "CASTALIA_SECRET_KEY": "0123456789abcdef" * 4,
    "DATABASE_URL": "postgres://castalia:hunter2@db/castalia",
    "CELERY_BROKER_URL": "redis://redis:6379/0",
    "EMAIL_URL": "smtp+tls://delphi%40example.org:hunter2@mail.example.org:587",
    "CASTALIA_MAIL_FROM": "Delphi <delphi@example.org>",
}


def test_one_machine_needs_no_settings():
    given = Environment({"CASTALIA_PORT": "", "EMAIL_URL": " "})
    assert (given.faults, given.is_public, given.base_url) == ({}, False, "http://127.0.0.1:8000")


def test_sound_production_settings_are_taken():
    given = Environment(PRODUCTION)
    assert (given.faults, given.is_public, given.base_url) == ({}, True, "https://delphi.example.org")
    assert (given.mail["EMAIL_HOST_USER"], given.mail["EMAIL_USE_TLS"]) == ("delphi@example.org", True)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *((name, "") for name in PRODUCTION if name not in {"CASTALIA_PRODUCTION", "EMAIL_URL"}),
        ("CASTALIA_SECRET_KEY", "hunter2"),
        ("CASTALIA_SECRET_KEY", "hunter2" * 10),
        ("CASTALIA_BASE_URL", "http://delphi.example.org"),
        ("CASTALIA_BASE_URL", "delphi.example.org"),
        ("CASTALIA_BASE_URL", "https://example.org/delphi"),
        ("CASTALIA_BASE_URL", "https://example.org:port"),
        ("CASTALIA_DEBUG", "true"),
        ("CASTALIA_DEBUG", "perhaps"),
        ("CASTALIA_DEMO", "1"),
        ("DATABASE_URL", "sqlite:////tmp/castalia.sqlite3"),
        ("DATABASE_URL", "mysql://castalia:hunter2@db/castalia"),
        ("DATABASE_URL", "postgres://castalia:hunter2/x@db/castalia"),
        ("CELERY_BROKER_URL", "redis:6379"),
        ("EMAIL_URL", "consolemail://"),
        ("EMAIL_URL", "smtp://delphi:hunter2@mail.example.org"),
        ("CASTALIA_MAIL_FROM", "Delphi"),
        ("CASTALIA_PORT", "70000"),
        ("CASTALIA_ANALYSIS_SECONDS", "nan"),
        ("CASTALIA_ANALYSIS_MEGABYTES", "2 GB"),
        ("CASTALIA_API_RATE_LIMIT", "lots"),
        ("CASTALIA_SWEEP_SECONDS", "120"),
    ],
)
def test_a_missing_or_unsafe_setting_is_named_and_not_repeated(name, value):
    faults = Environment(PRODUCTION | {name: value}).faults
    assert list(faults) == [name]
    assert "hunter2" not in faults[name]


def test_one_machine_behind_a_proxy_is_public_too():
    faults = Environment({"CASTALIA_BASE_URL": "https://delphi.example.org", "CASTALIA_DEMO": "true"}).faults
    assert list(faults) == ["CASTALIA_DEMO"]


def test_every_setting_is_documented():
    names = re.findall(r'_read\("(\w+)"', Path(environment.__file__).read_text())
    manual = (Path(__file__).parents[2] / "docs" / "operations.md").read_text().partition("## Settings")[2]
    assert [name for name in names if f"`{name}`" not in manual] == []
