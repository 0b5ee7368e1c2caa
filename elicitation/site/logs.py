"""Keeps private links out of the logs."""

import logging
import re

PRIVATE_PATH = re.compile(r"(/(?:e|demo|password/set)/)[^\s'\"]+")


class RedactingFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return PRIVATE_PATH.sub(r"\1[private]", super().format(record))
