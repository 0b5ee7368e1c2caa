"""Chromium, against a live server with its jobs running."""

import os
import shutil
import threading
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from elicitation.jobs.loop import run_jobs
from tests.support.people import signed_in

PHONE = {"width": 360, "height": 740}
DESKTOP = {"width": 1280, "height": 900}
PATIENCE_MS = 60_000
BROKEN_IMAGES = """async () => {
    await new Promise(requestAnimationFrame);
    const images = [...document.images].filter(image => image.loading !== "lazy");
    while (!images.every(image => image.complete)) await new Promise(requestAnimationFrame);
    return images.filter(image => !image.naturalWidth).map(image => image.currentSrc);
}"""


def check(page, name=""):
    """No axe violation and no sideways scrolling, on a phone and a desktop. CASTALIA_SCREENSHOTS keeps pictures."""
    page.wait_for_load_state()
    original = page.viewport_size
    for label, size in (("phone", PHONE), ("desktop", DESKTOP)):
        page.set_viewport_size(size)
        assert not page.evaluate(BROKEN_IMAGES), page.url
        if name and (folder := os.environ.get("CASTALIA_SCREENSHOTS")):
            page.screenshot(path=Path(folder) / f"{name}-{label}.png", full_page=True, animations="disabled")
        overflow = page.evaluate("document.documentElement.scrollWidth - document.documentElement.clientWidth")
        assert overflow <= 0, f"{page.url} scrolls sideways by {overflow} px on a {label}"
    page.set_viewport_size(original)
    results = Axe().run(page)
    assert results.violations_count == 0, f"{page.url}\n{results.generate_report()}"


@pytest.fixture
def chromium(monkeypatch):
    names = [os.environ.get("CASTALIA_CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("Chromium is not installed")
    # Playwright runs an event loop in this thread, which Django would otherwise take for async code.
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])
        yield browser
        browser.close()


@pytest.fixture
def site(live_server, transactional_db, settings):
    """The address of a live server."""
    settings.BASE_URL = live_server.url
    stop = threading.Event()
    threads = run_jobs(stop)
    yield live_server.url
    stop.set()
    for thread in threads:
        thread.join()


@pytest.fixture
def browse(site, chromium, settings):
    """Opens a page in a browser of its own, as `user` if given. Script errors and outside requests fail the test."""
    faults = []

    def open_page(user=None, *, viewport=DESKTOP, **options):
        context = chromium.new_context(base_url=site, viewport=viewport, **options)
        context.set_default_timeout(PATIENCE_MS)
        if user:
            name = settings.SESSION_COOKIE_NAME
            context.add_cookies([{"name": name, "value": signed_in(user).cookies[name].value, "url": site}])
        page = context.new_page()
        own = {urlsplit(site).netloc, ""}
        page.on("dialog", lambda dialog: dialog.accept())
        page.on("pageerror", faults.append)
        page.on("console", lambda note: "Content Security Policy" in note.text and faults.append(note.text))
        page.on("request", lambda request: urlsplit(request.url).netloc in own or faults.append(request.url))
        page.on("response", lambda reply: reply.status >= 500 and faults.append(f"{reply.status} {reply.url}"))
        return page

    yield open_page
    assert not faults
