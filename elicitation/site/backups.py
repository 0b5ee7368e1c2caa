"""A one-machine installation as one zip file: its SQLite database and its secrets."""

import os
import shutil
import sqlite3
import tempfile
import zipfile
import zlib
from contextlib import closing
from pathlib import Path
from typing import IO

from elicitation.site.installation import DATABASE_FILE, SECRET_KEY_FILE
from riskengine.errors import InputError

SECRET_FILES = [SECRET_KEY_FILE, "demo-token"]
LONGEST_SECRET = 4096
BUSY_SECONDS = 60


def copy_database(source: Path, target: Path) -> None:
    """One moment's state of `source`, written to `target` in one transaction. Both may be in use."""
    with closing(sqlite3.connect(source, BUSY_SECONDS)) as old, closing(sqlite3.connect(target, BUSY_SECONDS)) as new:
        old.backup(new)


def secrets_in(folder: Path) -> dict[str, str]:
    return {name: (folder / name).read_text().strip() for name in SECRET_FILES if (folder / name).exists()}


def write_backup(target: Path, database: Path, secrets: dict[str, str]) -> None:
    """The file appears whole or not at all, and only its owner can read it."""
    with tempfile.TemporaryDirectory(dir=target.parent) as folder:
        snapshot, draft = Path(folder) / DATABASE_FILE, Path(folder) / "draft.zip"
        copy_database(database, snapshot)
        _check(snapshot, str(database))
        draft.touch(mode=0o600)
        with draft.open("wb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
                archive.write(snapshot, DATABASE_FILE)
                for name, secret in secrets.items():
                    archive.writestr(name, secret)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)


def unpack_backup(file: IO[bytes], database: Path, place: str) -> dict[str, str]:
    """Write the backup's database to a new file, check it, and return the backup's secrets."""
    try:
        with zipfile.ZipFile(file) as archive:
            sizes = {entry.filename: entry.file_size for entry in archive.infolist()}
            if not (DATABASE_FILE in sizes and 0 < sizes.get(SECRET_KEY_FILE, 0) <= LONGEST_SECRET):
                raise InputError("This is not a file made by `castalia backup`.", place)
            if sizes[DATABASE_FILE] > shutil.disk_usage(database.parent).free:
                raise InputError(f"There is not room to unpack it in {database.parent.parent}.", place)
            with archive.open(DATABASE_FILE) as packed, database.open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked)
            names = [name for name in SECRET_FILES if 0 < sizes.get(name, 0) <= LONGEST_SECRET]
            secrets = {name: archive.read(name).decode().strip() for name in names}
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError) as error:
        raise InputError("The file is damaged, or was not made by `castalia backup`.", place) from error
    _check(database, place)
    return secrets


def _check(database: Path, place: str) -> None:
    try:
        with closing(sqlite3.connect(database)) as copy:
            copy.execute("SELECT count(*) FROM elicitation_study")
            verdict = copy.execute("PRAGMA integrity_check(1)").fetchone()[0]
    except sqlite3.DatabaseError as error:
        verdict = str(error)
    if verdict != "ok":
        raise InputError(f"The database is damaged, or is not Castalia's: {verdict}.", place)
