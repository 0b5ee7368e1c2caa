"""Brings a backup's SQLite database up to this version, and copies it into PostgreSQL."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.apps import apps
from django.core.management.color import no_style
from django.db import DataError, connection, connections, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.sqlite3.base import DatabaseWrapper
from django.db.migrations.loader import MigrationLoader
from psycopg2.extras import execute_values

from riskengine.errors import InputError

ALIAS = "backup"


@contextmanager
def opened(database: Path, alias: str = ALIAS) -> Iterator[BaseDatabaseWrapper]:
    """Make an SQLite file the database of that alias for a while."""
    usual = connections["default"]
    described = usual.settings_dict | {"ENGINE": "django.db.backends.sqlite3", "NAME": database, "OPTIONS": {}}
    connections[alias] = temporary = DatabaseWrapper(described, alias)
    try:
        yield temporary
    finally:
        temporary.close()
        del connections[alias]


def require_known(source: BaseDatabaseWrapper, place: str) -> None:
    loader = MigrationLoader(source)
    known = {key for each, migration in loader.disk_migrations.items() for key in (each, *migration.replaces)}
    if unknown := sorted(name for app, name in set(loader.applied_migrations) - known if app == "elicitation"):
        raise InputError(f"It was made by a later version of Castalia (migration {unknown[0]}). Upgrade first.", place)


def copy_into_postgresql(database: Path) -> None:
    """Replace every row in one transaction. Unlike dumpdata and loaddata, this keeps times to the microsecond."""
    models = apps.get_models(include_auto_created=True)
    quote = connection.ops.quote_name
    with opened(database), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(f"TRUNCATE {', '.join(quote(model._meta.db_table) for model in models)}")
        for model in models:
            fields = model._meta.concrete_fields
            table, columns = quote(model._meta.db_table), ", ".join(quote(str(field.column)) for field in fields)
            stored = model._base_manager.using(ALIAS).order_by("pk").values_list(*(field.attname for field in fields))
            rows = (
                [field.get_db_prep_save(value, connection) for field, value in zip(fields, row, strict=True)]
                for row in stored.iterator(100)
            )
            try:
                with connection.wrap_database_errors:
                    execute_values(cursor.cursor, f"INSERT INTO {table} ({columns}) VALUES %s", rows)
            except (DataError, ValueError) as error:
                cause = str(error).partition("\n")[0]
                raise InputError(
                    f"PostgreSQL refused a row, so nothing was copied: {cause}", f"table {table}"
                ) from error
        for statement in connection.ops.sequence_reset_sql(no_style(), models):
            cursor.execute(statement)
