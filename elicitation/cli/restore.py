"""`castalia restore`: into this machine's SQLite database, running or not, or into PostgreSQL."""

import argparse
import io
import os
import sqlite3
import sys
import tempfile
from datetime import UTC, datetime
from pathlib import Path

import django
from django.conf import settings
from django.core.management import call_command
from django.db import DatabaseError, OperationalError, connection

from elicitation.site.backups import copy_database, secrets_in, unpack_backup, write_backup
from elicitation.site.environment import read_environment
from elicitation.site.installation import DATABASE_FILE, SECRET_KEY_FILE, data_dir, replace_secret
from elicitation.site.moving import copy_into_postgresql, opened, require_known
from riskengine.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a file made by castalia backup, or - for standard input")
    parser.add_argument("--replace", action="store_true", help="replace the accounts and studies that are here now")


def run(arguments: argparse.Namespace) -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "elicitation.site.settings")
    django.setup()
    place = "standard input" if arguments.file == "-" else arguments.file
    # The data folder is on the database's disk, and private. A container has none, and no place to make one.
    try:
        with tempfile.TemporaryDirectory(dir=data_dir() if connection.vendor == "sqlite" else None) as folder:
            database = Path(folder) / DATABASE_FILE
            with io.BytesIO(sys.stdin.buffer.read()) if arguments.file == "-" else Path(place).open("rb") as file:
                secrets = unpack_backup(file, database, place)
            _restore(database, secrets, place, may_replace=arguments.replace)
    except OSError as error:
        raise InputError(f"{error.strerror}.", error.filename or place) from error
    except (DatabaseError, sqlite3.Error) as error:
        raise InputError(str(error).strip(), "The database cannot be used") from error


def _restore(database: Path, secrets: dict[str, str], place: str, *, may_replace: bool) -> None:
    key_is_given, key_differs = bool(read_environment().secret_key), secrets[SECRET_KEY_FILE] != settings.SECRET_KEY
    if key_is_given and key_differs:
        cause = f"It differs from the backup's. Set it to the contents of “{SECRET_KEY_FILE}” in that zip file."
        raise InputError(cause, "CASTALIA_SECRET_KEY")
    is_damaged = connection.vendor == "sqlite" and _is_damaged()
    is_in_use = is_damaged or _has_data()
    if is_in_use and not may_replace:
        raise InputError("This installation already has accounts or studies. Add --replace to replace them all.")
    connection.close()
    with opened(database, "default") as source:
        require_known(source, place)
        call_command("migrate", verbosity=0)

    if connection.vendor == "postgresql":
        call_command("migrate", verbosity=0)
        copy_into_postgresql(database)
    else:
        live = Path(connection.settings_dict["NAME"])
        if is_damaged:
            _set_aside(live)
        elif is_in_use:
            _keep_what_is_replaced(live)
        copy_database(database, live)
    if not key_is_given:
        for name, secret in secrets.items():
            replace_secret(name, secret)
    print(f"Restored {place}." + (" If Castalia is running, restart it: the secret key has changed." * key_differs))


def _is_damaged() -> bool:
    try:
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA integrity_check(1)")
            return cursor.fetchall() != [("ok",)]
    except OperationalError:
        raise  # locked, or not ours to read
    except DatabaseError:
        return True


def _has_data() -> bool:
    from elicitation.models import Study, User

    if Study._meta.db_table not in connection.introspection.table_names():
        return False
    return Study.objects.exists() or User.objects.exists()


def _set_aside(live: Path) -> None:
    folder = Path(tempfile.mkdtemp(prefix="damaged-", dir=live.parent))
    for path in (live.with_name(live.name + ending) for ending in ("", "-wal", "-shm")):
        if path.exists():
            path.rename(folder / path.name)
    print(f"The database that was here is damaged, and is kept in {folder}. If Castalia is running, restart it.")


def _keep_what_is_replaced(live: Path) -> None:
    kept = data_dir() / f"before-restore-{datetime.now(UTC):%Y%m%d-%H%M%S}.zip"
    write_backup(kept, live, secrets_in(data_dir()) | {SECRET_KEY_FILE: settings.SECRET_KEY})
    print(f"What was here is kept in {kept}. Delete it once you are sure.")
