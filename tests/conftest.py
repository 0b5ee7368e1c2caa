import os
from pathlib import Path

import pytest
from hypothesis import settings

pytest_plugins = ["tests.support.people", "tests.support.browser", "tests.support.services"]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

NO_REFERENCE_DATA = "CASTALIA_REFERENCE_DIR is not set"


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail any test that skips, unless for reference data")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips") and NO_REFERENCE_DATA not in str(report.longrepr):
        report.outcome, report.longrepr = "failed", f"Skipped where nothing may be: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def reference_dir():
    if not (folder := os.environ.get("CASTALIA_REFERENCE_DIR")):
        pytest.skip(NO_REFERENCE_DATA)
    return Path(folder)
