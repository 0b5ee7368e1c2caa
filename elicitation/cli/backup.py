"""`castalia backup`: safe to run while Castalia is in use."""

import argparse
import sqlite3
from pathlib import Path

from elicitation.site.backups import secrets_in, write_backup
from elicitation.site.environment import read_environment
from elicitation.site.installation import DATABASE_FILE, SECRET_KEY_FILE, data_dir
from riskengine.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the zip file to write, which must not exist yet")


def run(arguments: argparse.Namespace) -> None:
    given, target = read_environment(), arguments.file
    if given.database.get("ENGINE", "").endswith("postgresql"):
        raise InputError("This installation uses PostgreSQL. Back it up with pg_dump.", "DATABASE_URL")
    database = Path(given.database.get("NAME") or data_dir() / DATABASE_FILE)
    secrets = secrets_in(data_dir()) | ({SECRET_KEY_FILE: given.secret_key} if given.secret_key else {})
    if not database.exists():
        raise InputError("There is no installation here. Is CASTALIA_DATA_DIR set as it is for serve?", str(database))
    if SECRET_KEY_FILE not in secrets:
        raise InputError("Set it as it is for serve, so that the backup holds the secret.", "CASTALIA_SECRET_KEY")
    if target.exists():
        raise InputError("It exists already. Give the name of a new file.", str(target))
    try:
        write_backup(target, database, secrets)
    except (OSError, sqlite3.Error) as error:
        raise InputError(f"It cannot be written: {getattr(error, 'strerror', error)}.", str(target)) from error
    print(f"Wrote {target}. It holds experts' names, answers and links, and the secret key: keep it private.")
