"""The real settings, in a data folder that lasts one run."""

import atexit
import os
import shutil
import tempfile

_folder = tempfile.mkdtemp(prefix="castalia-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ["CASTALIA_DATA_DIR"] = _folder
for _name in ("DATABASE_URL", "CELERY_BROKER_URL", "EMAIL_URL", "CASTALIA_BASE_URL"):
    os.environ.pop(_name, None)

from elicitation.site.settings import *  # noqa: E402, F403
from elicitation.site.settings import DATABASES  # noqa: E402

# A file, so that a live server's threads lock as they do in use.
DATABASES["default"]["TEST"] = {"NAME": f"{_folder}/test.sqlite3"}
DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
