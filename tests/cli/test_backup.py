"""What backup and restore refuse. tests/processes/test_backups.py runs them on live installations."""

import io
import sqlite3
import zipfile
from contextlib import closing, suppress

import pytest

from elicitation.cli import main
from elicitation.site.backups import unpack_backup
from riskengine import InputError


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("CASTALIA_DATA_DIR", str(tmp_path))
    (tmp_path / "secret-key").write_text("key")
    with closing(sqlite3.connect(tmp_path / "castalia.sqlite3")) as database:
        database.execute("CREATE TABLE elicitation_study (id)")
    return tmp_path


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def test_a_backup_never_overwrites_a_file(folder, capsys):
    assert main(["backup", str(folder / "secret-key")]) == 2
    assert "exists already" in capsys.readouterr().err
    assert (folder / "secret-key").read_text() == "key"


@pytest.mark.parametrize(
    ("settings", "target", "cause"),
    [
        ({"DATABASE_URL": "postgres://db.invalid/castalia"}, "new.zip", "pg_dump"),
        ({"CASTALIA_DATA_DIR": "empty"}, "new.zip", "no installation here"),
        ({}, "missing/new.zip", "No such file or directory"),
    ],
)
def test_a_backup_that_cannot_be_made_says_why(folder, monkeypatch, capsys, settings, target, cause):
    monkeypatch.chdir(folder)
    for name, value in settings.items():
        monkeypatch.setenv(name, value)
    assert main(["backup", target]) == 2
    assert cause in capsys.readouterr().err
    assert not (folder / target).exists()


def test_a_key_from_the_environment_is_the_one_backed_up(folder, monkeypatch):
    monkeypatch.setenv("CASTALIA_SECRET_KEY", "0123456789abcdef" * 4)
    assert main(["backup", str(folder / "new.zip")]) == 0
    assert zipfile.Path(folder / "new.zip", "secret-key").read_text() == "0123456789abcdef" * 4


@pytest.mark.parametrize(
    "content",
    [b"", b"text", zipped(notes="x"), zipped(**{"castalia.sqlite3": "x" * 5000, "secret-key": "key"})],
    ids=["empty", "text", "another zip", "no database"],
)
def test_a_file_that_is_no_backup_is_refused(tmp_path, content):
    with pytest.raises(InputError, match=r"^given\.zip: "):
        unpack_backup(io.BytesIO(content), tmp_path / "unpacked", "given.zip")


def test_a_backup_damaged_anywhere_is_refused_or_unharmed(folder):
    main(["backup", str(folder / "new.zip")])
    whole = (folder / "new.zip").read_bytes()
    for place in range(len(whole)):
        damaged = whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :]
        with suppress(InputError):
            assert unpack_backup(io.BytesIO(damaged), folder / "unpacked", "new.zip") == {"secret-key": "key"}
