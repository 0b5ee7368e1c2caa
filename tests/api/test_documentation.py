"""The manual's examples, run as printed against a live server; and the browsable reference."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from elicitation.examples import EXAMPLES
from elicitation.models import Study
from elicitation.workflow.accounts import create_token
from tests.support.browser import check
from tests.support.studies import finished

MANUAL = (Path(__file__).parents[2] / "docs" / "api.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", MANUAL, re.DOTALL | re.MULTILINE)


@pytest.fixture
def run(site, owner, tmp_path):
    study = EXAMPLES["niger-delta"](owner)
    token = create_token(user=owner, name="Manual", can_write=True)
    environment = {"CASTALIA_URL": site, "CASTALIA_TOKEN": token, "STUDY": str(study.pk), "no_proxy": "*"}

    def run_example(*command):
        done = subprocess.run(command, cwd=tmp_path, env=os.environ | environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    assert finished(study).is_done
    return run_example


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_curl_examples(run, tmp_path):
    for example in blocks("sh"):
        run("sh", "-eu", "-c", example)

    assert len(json.loads((tmp_path / "results.json").read_bytes())["experts"]) == 10
    assert "Strongly agree" in (tmp_path / "answers.csv").read_text(encoding="utf-8")
    assert Study.objects.get(title="Simulated outcomes").rounds.get(state="closed").responses.count() == 3


def test_the_python_examples(run, tmp_path):
    tables, top = (run(sys.executable, "-c", example) for example in blocks("python"))
    result = finished(Study.objects.get(title="Simulated line")).result
    corrosion, digging = (question.probability for question in result.questions)

    assert "Poverty" in tables
    assert float(top) == pytest.approx(1 - (1 - corrosion) * (1 - digging))
    assert {path.suffix for path in tmp_path.iterdir()} == {".csv", ".svg", ".png"}


def test_the_manuals_error_is_a_real_one(script):
    assert [script("patch", "", {"minutes": 601}, status=400)] == [json.loads(each) for each in blocks("json")]


def test_a_token_from_the_pages_works_in_the_browsable_reference(browse, owner, study):
    page = browse(owner)
    page.goto("/tokens/")
    page.get_by_label("Name").fill("Notebook")
    page.get_by_role("button", name="Create the token").click()
    token = re.search(r"castalia_[\w-]+", page.locator("pre").inner_text())[0]
    check(page, "api-token")
    page.get_by_role("link", name="API reference").click()
    page.get_by_role("button", name="Authorize", exact=True).click()
    page.locator(".auth-container input").fill(token)
    page.get_by_role("button", name="Apply credentials").click()
    page.locator(".auth-container").get_by_role("button", name="Close").click()
    page.get_by_role("heading", name="Studies").click()
    check(page, "api-reference")
    page.get_by_text("List your studies").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()

    expect(page.locator(".live-responses-table")).to_contain_text(study.title)
