"""The real settings, in a data folder that lasts one run. CASTALIA_TEST_DATABASE=postgresql starts a server for it."""

import atexit
import os
import shutil
import tempfile

from tests.support.servers import PostgreSQL

_folder = tempfile.mkdtemp(prefix="castalia-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ["CASTALIA_DATA_DIR"] = _folder
for _name in ("DATABASE_URL", "CELERY_BROKER_URL", "EMAIL_URL", "CASTALIA_BASE_URL", "CASTALIA_PRODUCTION"):
    os.environ.pop(_name, None)

_on_postgresql = os.environ.get("CASTALIA_TEST_DATABASE") == "postgresql"
if _on_postgresql:
    _server = PostgreSQL(["-c", "fsync=off"])
    atexit.register(_server.__exit__)
    os.environ["DATABASE_URL"] = _server.start().url

from elicitation.site.settings import *  # noqa: E402, F403
from elicitation.site.settings import DATABASES  # noqa: E402

os.environ.pop("DATABASE_URL", None)  # commands that a test runs have databases of their own
if _on_postgresql:
    DATABASES["default"]["CONN_MAX_AGE"] = 0  # a live server's threads are many and brief
else:
    # A file, so that a live server's threads lock as they do in use.
    DATABASES["default"]["TEST"] = {"NAME": f"{_folder}/test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
