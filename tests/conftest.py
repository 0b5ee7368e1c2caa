import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_dir():
    if not (folder := os.environ.get("CASTALIA_REFERENCE_DIR")):
        pytest.skip("CASTALIA_REFERENCE_DIR is not set")
    return Path(folder)
