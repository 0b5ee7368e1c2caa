import json
from pathlib import Path

import pytest

from riskengine.damage import Pipes


@pytest.fixture(scope="session")
def expected():
    return json.loads(Path(__file__).with_name("expected.json").read_text())


@pytest.fixture(scope="session")
def six_pipes(expected):
    inputs = [pipeline["inputs"] for pipeline in expected["computed"]["pipelines"]]
    keys = ("diameter_mm", "wall_mm", "grade", "design_factor", "charpy_two_thirds_j")
    return Pipes.of(ids=list("ABCDEF"), **{key: [each[key] for each in inputs] for key in keys})
