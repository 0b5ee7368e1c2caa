"""A limit on each token's requests a minute, counted where every web process can see it."""

import logging
import math
import sqlite3
import time
from contextlib import closing
from functools import cache
from typing import Any

import redis
from django.conf import settings
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from elicitation.models import ApiToken
from elicitation.site.installation import data_dir

logger = logging.getLogger(__name__)
WINDOW_SECONDS = 60


class TokenThrottle(BaseThrottle):
    def allow_request(self, request: Request, view: Any) -> bool:
        limit = settings.API_RATE_LIMIT
        if not (limit and isinstance(request.auth, ApiToken)):
            return True
        try:
            requests, self.seconds_left = count_request(request.auth.digest, settings.CELERY_BROKER_URL)
        except (redis.RedisError, sqlite3.Error) as error:
            logger.warning("The API's rate limit is not being applied: %s", error)
            return True
        return requests <= limit

    def wait(self) -> float:
        return max(1, math.ceil(self.seconds_left))


def count_request(digest: str, broker_url: str) -> tuple[int, float]:
    """The requests in a token's present window, this one included, and the seconds until it ends."""
    return _count_in_redis(digest, broker_url) if broker_url.startswith("redis") else _count_in_file(digest)


def _count_in_redis(key: str, url: str) -> tuple[int, float]:
    key = f"castalia:api-requests:{key}"
    steps = _redis(url).pipeline()
    steps.set(key, 0, ex=WINDOW_SECONDS, nx=True)
    steps.incr(key)
    steps.pttl(key)
    _, requests, milliseconds = steps.execute()
    return requests, milliseconds / 1000


@cache
def _redis(url: str) -> redis.Redis:
    return redis.Redis.from_url(url, socket_connect_timeout=1, socket_timeout=1)


def _count_in_file(key: str) -> tuple[int, float]:
    # Apart from the main database, where a read would have to wait behind every long write.
    now = time.time()
    with closing(sqlite3.connect(data_dir() / "api-requests.sqlite3", isolation_level="IMMEDIATE")) as file, file:
        file.execute("PRAGMA synchronous=OFF")
        file.execute("CREATE TABLE IF NOT EXISTS windows (token TEXT PRIMARY KEY, requests INTEGER, ends REAL)")
        file.execute("DELETE FROM windows WHERE ends <= ?", [now])
        file.execute(
            "INSERT INTO windows VALUES (?, 1, ?) ON CONFLICT (token) DO UPDATE SET requests = requests + 1",
            [key, now + WINDOW_SECONDS],
        )
        requests, ends = file.execute("SELECT requests, ends FROM windows WHERE token = ?", [key]).fetchone()
    return requests, ends - now
