"""Where a one-machine installation keeps its files."""

import os
import secrets
import tempfile
from pathlib import Path

DATABASE_FILE = "castalia.sqlite3"
SECRET_KEY_FILE = "secret-key"


def data_dir() -> Path:
    default = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "castalia"
    folder = Path(os.environ.get("CASTALIA_DATA_DIR") or default).expanduser().resolve()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def stored_secret(name: str) -> str:
    """This installation's secret of that name, made on first use."""
    path = data_dir() / name
    if not path.exists():
        # Linking a finished file into place lets processes that start together agree on one secret.
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
            draft.write(secrets.token_urlsafe(48))
            draft.flush()
            os.fsync(draft.fileno())
            try:
                os.link(draft.name, path)
            except FileExistsError:
                return path.read_text().strip()
    return path.read_text().strip()


def replace_secret(name: str, secret: str) -> None:
    with tempfile.NamedTemporaryFile("w", dir=data_dir(), delete=False) as draft:
        draft.write(secret)
        draft.flush()
        os.fsync(draft.fileno())
    Path(draft.name).replace(data_dir() / name)
