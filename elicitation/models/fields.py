import json
from typing import Any

from django.db import models
from django.db.backends.base.base import BaseDatabaseWrapper

LARGEST_ID = models.BigIntegerField.MAX_BIGINT


class OrderedJSONField(models.JSONField):
    """JSON kept as text, because PostgreSQL's jsonb reorders keys. It cannot be searched by key."""

    def db_type(self, connection: BaseDatabaseWrapper) -> str:
        return "text"

    def get_db_prep_value(self, value: Any, connection: BaseDatabaseWrapper, prepared: bool = False) -> str:
        return json.dumps(value)
