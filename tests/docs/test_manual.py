"""The manual's links lead somewhere, and its examples run as printed. tests/api runs those of docs/api.md."""

import re
import shlex
from pathlib import Path

import pytest

from elicitation.cli import build_parser

ROOT = Path(__file__).parents[2]
PAGES = {
    str(path.relative_to(ROOT)): path.read_text(encoding="utf-8")
    for path in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page], re.DOTALL | re.MULTILINE)


def anchors(text):
    return {re.sub(r"[^\w\- ]", "", title).lower().replace(" ", "-") for title in re.findall(r"^#+ (.+)", text, re.M)}


def links(page):
    for address, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", PAGES[page]):
        yield ((ROOT / page).parent / address).resolve() if address else ROOT / page, anchor


def test_every_link_leads_somewhere():
    broken = [
        (page, str(target), anchor)
        for page in PAGES
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target.read_text(encoding="utf-8")))
    ]
    assert broken == []


def test_every_page_can_be_reached_from_the_readme():
    reached, waiting = set(), ["README.md"]
    while waiting:
        reached.add(page := waiting.pop())
        targets = {str(target.relative_to(ROOT)) for target, _ in links(page)}
        waiting += targets & PAGES.keys() - reached
    assert reached == PAGES.keys()


@pytest.mark.parametrize("page", [page for page in PAGES if page != "docs/api.md" and blocks(page, "python")])
def test_the_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in blocks(page, "python"):
        exec(example, names)
    assert len(names) > 1


def test_every_castalia_command_is_one_that_the_parser_takes():
    commands = [
        shlex.split(line, comments=True)
        for text in PAGES.values()
        for line in re.findall(r"^\s*(?:\$ )?castalia ([a-z]+ [^\[\n|>]*)(?:$|>)", text, re.MULTILINE)
    ]
    assert len(commands) > 5
    for words in commands:
        assert build_parser(words).parse_args(words).run
