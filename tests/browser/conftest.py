import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from browser.tab import Tab

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
PATIENCE_MS = 30_000


# Per module: Playwright keeps an event loop running in this thread, which other tests cannot share.
@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    assert path, f"None of {BROWSERS} is on PATH; make test installs Chromium."
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(
            executable_path=path, args=["--disable-gpu", "--disable-quic"]
        )
        yield launched
        launched.close()


@pytest.fixture
def open_tab(browser, daemon):
    """Opens the page. A script error, a CSP violation or a request to elsewhere fails the test."""
    tabs = []

    def open_at(route="", **options):
        context = browser.new_context(**{"locale": "en-GB", **options})
        context.set_default_timeout(PATIENCE_MS)
        tabs.append(Tab(context.new_page(), daemon.url))
        tabs[-1].page.goto(f"{daemon.url}/#/{route}")
        return tabs[-1]

    yield open_at
    for tab in tabs:
        tab.page.context.close()
    assert [complaint for tab in tabs for complaint in tab.complaints()] == []
