"""Keeps links, tokens and answers out of the logs."""

import logging
import re
import traceback
from typing import Any

PRIVATE_PATH = re.compile(r"(/(?:e|demo|password/set)/)[^\s'\"]+")
# Catches a token wherever it turns up, as in a link that a mail program has mangled.
SECRET_LIKE = re.compile(r"[A-Za-z0-9_-]{32,}")
# Errors of the machine or of the installation. Any other may quote the value that caused it.
QUOTABLE = {
    "ConnectionError",
    "ImportError",
    "ImproperlyConfigured",
    "InterfaceError",
    "NameError",
    "OperationalError",
    "OSError",
    "TemplateDoesNotExist",
}


def redact(text: str) -> str:
    return SECRET_LIKE.sub("[private]", PRIVATE_PATH.sub(r"\1[private]", text))


def name_of(error: BaseException) -> str:
    """An error's type, and its message only if that cannot hold anything that a person typed."""
    is_quotable = any(kind.__name__ in QUOTABLE for kind in type(error).__mro__)
    message = redact(str(error).partition("\n")[0]) if is_quotable else ""
    return f"{type(error).__name__}: {message}" if message else type(error).__name__


def trace_of(error: BaseException) -> str:
    chain: list[BaseException] = []
    link: BaseException | None = error
    while link and link not in chain:
        chain.append(link)
        link = link.__cause__ or (None if link.__suppress_context__ else link.__context__)
    return "\nwhich led to\n".join(
        "".join(traceback.format_tb(each.__traceback__)) + name_of(each) for each in chain[::-1]
    )


class RedactingFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = f"{self.formatTime(record)} {record.levelname} {redact(record.getMessage())}"
        error = record.exc_info[1] if record.exc_info else None
        return f"{line}\n{trace_of(error)}" if error else line


def logging_settings(*, debug: bool = False) -> dict[str, Any]:
    formatter = {} if debug else {"()": RedactingFormatter}
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"line": formatter},
        "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "line"}},
        "root": {"handlers": ["console"], "level": "WARNING"},
        "loggers": {
            "django": {"handlers": [], "level": "WARNING"},
            "gunicorn.access": {"handlers": [], "level": "WARNING", "propagate": False},
            "gunicorn.error": {"handlers": [], "level": "INFO", "propagate": True},
            "waitress.queue": {"level": "ERROR"},
        },
    }
