"""`castalia serve`, from a checkout, a wheel and a git URL."""

import json
import os
import re
import shlex
import shutil
import signal
import socket
import sys
import sysconfig
from contextlib import contextmanager

import pytest
import requests
from lxml import html

from tests.processes.installations import ROOT, run, succeed
from tests.support.servers import PATIENCE_SECONDS, Process, environment, has_ended, lasting_port, program
from tests.support.services import eventually


@contextmanager
def serving(castalia, folder, *options):
    folder.mkdir(exist_ok=True)
    env = environment(CASTALIA_DATA_DIR=folder / "data", PYTHONPATH="")
    with Process([castalia, "serve", "--port", lasting_port(), *options], env=env, cwd=folder) as serve:
        # What it prints arrives at once, and ends in a blank line after an address.
        yield serve.wait_until(lambda: re.search(r"(results|:\d+)/\n\n$", serve.log))


def submit(browser, page, **fields):
    form = html.fromstring(page.text).xpath("//main//form")[0]
    return browser.post(page.url, dict(form.form_values()) | fields)


def try_the_demo(serve):
    """Follow the printed lines. Returns the facilitator's browser, on their list of studies."""
    sign_in, expert, curl = re.findall(r"^  (.+)$", serve.log, re.MULTILINE)
    browser = requests.Session()
    home = browser.get(sign_in)
    assert "Niger Delta" in home.text
    for asset in html.fromstring(home.text).xpath("//link/@href | //script/@src"):
        assert browser.get(home.url + asset[1:]).status_code == 200
    assert "Niger Delta" in requests.get(expert).text
    results = json.loads(succeed([*shlex.split(curl), "--fail", "--silent"], None))
    assert "Niger Delta" in results["title"]
    assert all(question["n"] == 10 for question in results["questions"])
    assert results["questions"]
    return browser, home


def press_ctrl_c(serve):
    started = serve.family()
    os.killpg(serve.popen.pid, signal.SIGINT)
    assert serve.popen.wait(PATIENCE_SECONDS) == 0
    eventually(lambda: all(has_ended(process) for process in started))
    assert "Traceback" not in serve.log


@pytest.fixture
def source(tmp_path):
    """Just what the Dockerfile copies, which must therefore be enough."""
    folder = tmp_path / "source"
    folder.mkdir()
    for line in re.findall(r"^COPY (?!--)(.+) \S+$", (ROOT / "Dockerfile").read_text(), re.MULTILINE):
        for name in line.split():
            assert f"!{name}\n" in (ROOT / ".dockerignore").read_text()
            if (ROOT / name).is_dir():
                shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
            else:
                shutil.copy(ROOT / name, folder)
    return folder


def install(requirement, home):
    """Into a new environment that borrows this one's libraries, but not its Castalia."""
    succeed([sys.executable, "-m", "venv", "--without-pip", home], None)
    (next(home.glob("lib/*/site-packages")) / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    pip(home / "bin" / "python", "install", "--ignore-installed", "--no-compile", requirement)
    where = [home / "bin" / "python", "-I", "-c", "import elicitation; print(elicitation.__file__)"]
    assert succeed(where, None).startswith(str(home))
    return home / "bin" / "castalia"


def pip(python, *arguments):
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir", "--disable-pip-version-check"]
    succeed([python, "-m", "pip", *arguments, *offline], None)


def test_a_wheel_runs_the_demo_and_a_second_start_keeps_the_data(source, tmp_path):
    pip(sys.executable, "wheel", "--wheel-dir", tmp_path, source)
    shutil.rmtree(source)
    castalia = install(next(tmp_path.glob("*.whl")), tmp_path / "venv")
    with serving(castalia, tmp_path / "elsewhere", "--demo") as serve:
        browser, home = try_the_demo(serve)
        submit(browser, browser.get(f"{home.url}studies/new/"), title="Made between starts")
        listed = html.fromstring(browser.get(home.url).text).xpath("//main//a/@href")
        serve.wait_until(lambda: serve.child("elicitation.jobs"))
        press_ctrl_c(serve)
    with serving(castalia, tmp_path / "elsewhere", "--demo") as serve:
        _, home = try_the_demo(serve)
    assert "Made between starts" in home.text
    assert html.fromstring(home.text).xpath("//main//a/@href") == listed


def test_an_install_from_a_git_url_runs_the_demo(source, tmp_path):
    shutil.copy(ROOT / ".gitignore", source)
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    for command in (["init"], ["add", "."], [*author, "commit", "--message", "All"]):
        succeed(["git", *command], None, cwd=source)
    with serving(install(f"git+{source.as_uri()}", tmp_path / "venv"), tmp_path / "elsewhere", "--demo") as serve:
        try_the_demo(serve)


def test_without_the_demo_it_leads_to_the_first_account_and_leaves_nothing_running_if_killed(tmp_path):
    with serving(program("castalia"), tmp_path) as serve, requests.Session() as browser:
        address = re.search(r"Open (\S+)", serve.log)[1]
        welcome = browser.get(address)
        assert "Create the first account" in welcome.text
        home = submit(browser, welcome, name="First", email="first@example.org", password="a long enough password")
        assert home.url == address
        assert requests.get(address).url == f"{address}sign-in/?next=/"

        jobs = eventually(lambda: serve.child("elicitation.jobs"))
        serve.popen.kill()
        eventually(lambda: has_ended(jobs))


def test_a_port_that_is_taken_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = run(["castalia", "serve"], environment(CASTALIA_DATA_DIR=tmp_path, CASTALIA_PORT=port))
    assert done.returncode == 2
    assert f"port {port}" in done.stderr
