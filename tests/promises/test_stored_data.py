"""What a release stored must open in every later one, and give the same results.

Each folder in `stored` was made by `python -m tests.promises.store VERSION` with that format version's first release.
"""

import json
import lzma
import os
import subprocess
import sys
from pathlib import Path

import pytest

from elicitation.cli import main
from riskengine import StudyInput, StudyResult
from riskengine.verification import verify
from tests.support.archives import imported
from tests.support.studies import analysed, finished

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.parametrize(
    "folder", sorted((Path(__file__).parent / "stored").iterdir()), ids=lambda path: path.name
)


def test_a_study_input_gives_the_result_that_it_gave(folder):
    study = StudyInput.from_json((folder / "study-input.json").read_bytes())
    stored = StudyResult.model_validate_json(lzma.decompress((folder / "study-result.json.xz").read_bytes()))
    assert len(stored.risk_models) > 5
    assert verify(study, stored) == []


def test_an_archive_verifies_and_restores(folder, owner):
    assert main(["verify", str(folder / "archive.zip")]) == 0

    study = imported((folder / "archive.zip").read_bytes(), owner)
    stored = finished(study).result
    assert verify(analysed(study).input, stored) == []


def test_a_database_migrates_and_its_studies_open_whole(folder, tmp_path):
    (tmp_path / "castalia.sqlite3").write_bytes(lzma.decompress((folder / "castalia.sqlite3.xz").read_bytes()))
    environment = os.environ | {"CASTALIA_DATA_DIR": str(tmp_path), "DATABASE_URL": ""}
    opened = subprocess.check_output(
        [sys.executable, "-m", "tests.promises.store", "--open"], cwd=ROOT, env=environment
    )

    found, expected = json.loads(opened), json.loads((folder / "contents.json").read_text())
    assert {name: found[name] for name in expected} == expected
