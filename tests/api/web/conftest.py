"""Chromium against the real stack. Every test also fails on a console error, a policy violation or a foreign host."""

import os
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.api.web.planner import PATIENCE_MS, Planner

_NAMES = ("chromium", "chromium-browser", "google-chrome")
_REFUSED = re.compile(r"Failed to load resource: (?:the server responded with a status of (\d+)|net::(\w+))")


@pytest.fixture(scope="package")
def context():
    """One for all, so that the chart library is fetched and compiled once."""
    wanted = [os.environ["CHROMIUM"]] if os.environ.get("CHROMIUM") else _NAMES
    if not (path := next(filter(None, map(shutil.which, wanted)), None)):
        reason = "the page's tests need Chromium: put `chromium` on PATH, or set CHROMIUM to a browser's path"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-quic"])
        shared = browser.new_context(viewport={"width": 1366, "height": 900}, reduced_motion="reduce")
        shared.set_default_timeout(PATIENCE_MS)
        yield shared
        browser.close()


@pytest.fixture
def service(stack):
    return stack


@pytest.fixture
def planner(context, service):
    page, faults = context.new_page(), []
    planner = Planner(page, service.url)

    def logged(message):
        """Chromium itself logs every refused request, so a test names the refusals that it is after."""
        refused = _REFUSED.match(message.text)
        if message.type == "error" and not (refused and (refused[1] or refused[2]) in planner.expected_refusals):
            faults.append(f"{message.text} at {message.location['url']}")

    def requested(request):
        if not request.url.removeprefix("blob:").startswith((f"{service.url}/", "data:")):
            faults.append(f"a request to {request.url}")

    page.on("console", logged)
    page.on("request", requested)
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.add_init_script("addEventListener('securitypolicyviolation', (e) => console.error(e.violatedDirective))")
    yield planner
    page.evaluate("location.protocol === 'about:' || localStorage.clear()")
    page.close()
    planner.http.close()
    assert not faults
