"""Reads the settings from the environment, and refuses to start on any that is missing or unsafe."""

import math
import os
from collections.abc import Callable, Mapping
from email.utils import parseaddr
from typing import Any
from urllib.parse import urlsplit

from environ import Env

LOOPBACK = ["127.0.0.1", "localhost", "::1"]
FLAGS = dict.fromkeys(["true", "1", "yes", "on"], True) | dict.fromkeys(["false", "0", "no", "off"], False)
NEEDED_IN_PRODUCTION = ["CASTALIA_SECRET_KEY", "CASTALIA_BASE_URL", "DATABASE_URL", "CELERY_BROKER_URL"]
MAKE_A_KEY = "Make one with `openssl rand -hex 32`."


class Environment:
    """`faults` names each setting that cannot be used. It never repeats a value, which may hold a password."""

    def __init__(self, variables: Mapping[str, str]) -> None:
        self._variables = {name: value.strip() for name, value in variables.items() if value.strip()}
        self.faults: dict[str, str] = {}

        self.is_production = self._read("CASTALIA_PRODUCTION", _flag, False)
        self.debug = self._read("CASTALIA_DEBUG", _flag, False)
        self.demo = self._read("CASTALIA_DEMO", _flag, False)
        self.port = self._read("CASTALIA_PORT", _whole(1, 65535), 8000)
        self.base_url = self._read("CASTALIA_BASE_URL", _base_url, f"http://127.0.0.1:{self.port}")
        self.proxies = self._read("CASTALIA_PROXIES", _whole(1, 9), 1)
        self.api_rate_limit = self._read("CASTALIA_API_RATE_LIMIT", _whole(0, 10**9), 1200)
        self.secret_key = self._read("CASTALIA_SECRET_KEY", _secret_key, "")
        self.database = self._read("DATABASE_URL", _database, {})
        self.broker_url = self._read("CELERY_BROKER_URL", _broker_url, "")
        self.mail = self._read("EMAIL_URL", _mail, {})
        self.mail_from = self._read("CASTALIA_MAIL_FROM", _sender, "Castalia <castalia@localhost>")
        self.analysis_seconds = self._read("CASTALIA_ANALYSIS_SECONDS", _seconds, 600.0)
        self.analysis_megabytes = self._read("CASTALIA_ANALYSIS_MEGABYTES", _whole(1, 10**7), 2000)
        self.lease_seconds = self._read("CASTALIA_LEASE_SECONDS", _seconds, 30.0)
        self.sweep_seconds = self._read("CASTALIA_SWEEP_SECONDS", _seconds, 5.0)

        self.is_public = self.is_production or urlsplit(self.base_url).hostname not in LOOPBACK
        if self.sweep_seconds > self.lease_seconds:
            self._refuse("CASTALIA_SWEEP_SECONDS", "must not exceed CASTALIA_LEASE_SECONDS.")
        if self.is_public:
            self._check_public()
        if self.is_production:
            self._check_production()

    def _read(self, name: str, parse: Callable[[str], Any], default: Any) -> Any:
        try:
            return parse(self._variables[name]) if name in self._variables else default
        except _Unusable as fault:
            self._refuse(name, str(fault))
        except ValueError:
            self._refuse(name, "cannot be read. In an address, write characters such as # and / in a password as %23.")
        return default

    def _refuse(self, name: str, reason: str) -> None:
        self.faults.setdefault(name, reason)

    def _check_public(self) -> None:
        if self.debug:
            self._refuse("CASTALIA_DEBUG", "would show settings and data to any visitor. Unset it.")
        if self.demo:
            self._refuse("CASTALIA_DEMO", "(or --demo) signs people in without a password, so it is for one machine.")
        if self.mail and not self.mail["EMAIL_BACKEND"].endswith(".smtp.EmailBackend"):
            self._refuse("EMAIL_URL", "must name an SMTP server. Anything else drops or logs experts' links.")
        if self.mail and "CASTALIA_MAIL_FROM" not in self._variables:
            self._refuse("CASTALIA_MAIL_FROM", "is not set. Mail needs a sender, such as delphi@example.org.")

    def _check_production(self) -> None:
        for name in NEEDED_IN_PRODUCTION:
            if name not in self._variables:
                self._refuse(name, "is not set, and production has no default for it.")
        if self.database and not self.database["ENGINE"].endswith("postgresql"):
            self._refuse("DATABASE_URL", "must name a PostgreSQL database in production.")


def read_environment() -> Environment:
    environment = Environment(os.environ)
    if environment.faults:
        # An exception would reach the operator as the last line of a traceback, or be put off by Django until later.
        lines = [f"  {name} {reason}" for name, reason in environment.faults.items()]
        raise SystemExit("\n".join(["Castalia cannot start:", *lines]))
    return environment


class _Unusable(Exception):
    """Completes a sentence that begins with the setting's name."""


def _flag(text: str) -> bool:
    if text.lower() not in FLAGS:
        raise _Unusable("must be true or false.")
    return FLAGS[text.lower()]


def _whole(lowest: int, highest: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and lowest <= int(text) <= highest):
            raise _Unusable(f"must be a whole number from {lowest} to {highest}.")
        return int(text)

    return parse


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds <= 10**6:
        raise _Unusable("must be a number of seconds, above 0 and at most a million.")
    return seconds


def _base_url(text: str) -> str:
    parts = urlsplit(text.rstrip("/"))
    has_extras = parts.path or parts.query or parts.fragment or parts.username or parts.port == 0
    if parts.scheme not in {"http", "https"} or not parts.hostname or has_extras:
        raise _Unusable("must be a scheme and a host with no path, such as https://delphi.example.org.")
    if parts.scheme == "http" and parts.hostname not in LOOPBACK:
        raise _Unusable("must begin with https://, or experts' links and answers would cross the network unencrypted.")
    return parts.geturl().lower()


def _secret_key(text: str) -> str:
    if len(text) < 50 or len(set(text)) < 10 or text.startswith("django-insecure-"):
        raise _Unusable(f"must be at least 50 random characters. {MAKE_A_KEY}")
    return text


def _database(text: str) -> dict[str, Any]:
    scheme = urlsplit(text).scheme
    if not Env.DB_SCHEMES.get(scheme, "").endswith((".postgresql", ".sqlite3")) or not urlsplit(text).path.strip("/"):
        raise _Unusable("must look like postgres://USER:PASSWORD@HOST/NAME or sqlite:////PATH.")
    return Env.db_url_config(text)


def _broker_url(text: str) -> str:
    parts = urlsplit(text)
    if not text.startswith(("redis://", "rediss://", "redis+socket://")) or parts.port == 0:
        raise _Unusable("must look like redis://HOST:6379/0.")
    return text


def _mail(text: str) -> dict[str, Any]:
    parts = urlsplit(text)
    if parts.scheme not in Env.EMAIL_SCHEMES or (parts.scheme.startswith("smtp") and not parts.hostname):
        raise _Unusable("must look like smtp+tls://USER:PASSWORD@HOST:587.")
    if parts.scheme == "smtp" and parts.password and parts.hostname not in LOOPBACK:
        raise _Unusable("would send its password unencrypted. Begin it with smtp+tls:// or smtp+ssl://.")
    return Env.email_url_config(text)


def _sender(text: str) -> str:
    if "@" not in parseaddr(text)[1] or "\n" in text:
        raise _Unusable("must be an email address, such as Delphi study <delphi@example.org>.")
    return text
