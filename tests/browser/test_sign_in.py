"""The page of a daemon that wants a token, behind nginx under a path prefix."""

import contextlib

import pytest
from playwright.sync_api import expect

from browser.tab import REFUSED, Tab
from support.access import TOKEN_LINES, guarded, nginx, reload_tokens, token

pytestmark = pytest.mark.unsanitized

# Chromium takes any name under localhost for loopback, and the daemon does not.
NAME = "lab.localhost"


@pytest.fixture
def daemon(tmp_path):
    with guarded(tmp_path, "--allow-host", NAME) as started:
        yield started


@pytest.fixture
def tab(browser, daemon):
    options = {"locale": "en-GB", "viewport": {"width": 320, "height": 640}}
    with nginx(daemon) as port, contextlib.closing(browser.new_context(**options)) as context:
        opened = Tab(context.new_page(), f"http://{NAME}:{port}")
        opened.tolerate(REFUSED)
        yield opened
    assert opened.complaints() == []
    assert not any("secret-of" in url for url in opened.requests)


def sign_in(tab, text):
    tab.dialog.get_by_label("Token").fill(text)
    tab.dialog.get_by_label("Token").press("Enter")


def test_signing_in_working_and_signing_out(tab, daemon):
    session = daemon.client(token=token("admin")).create(parameters=[{"name": "heat"}])
    session.ask(2)
    page = tab.page
    page.goto(f"{tab.origin}/cmaesd/#/sessions/s")
    tab.confirm("Cancel")
    tab.click("Sign in")
    sign_in(tab, "not a tökén")
    expect(tab.dialog).to_contain_text("one word")
    sign_in(tab, token("stranger"))
    expect(tab.dialog).to_contain_text("did not accept")
    sign_in(tab, f"worker {token('worker')}")
    tab.save(1, "7.5")
    assert not tab.scrolls_sideways()

    page.reload()
    assert "7.5" in tab.download("Download all as CSV")

    def revoke_then(route):
        reload_tokens(daemon, TOKEN_LINES.replace(token("worker"), token("new")))
        route.continue_()

    # The result that was refused is sent again with the next token.
    page.route("**/tell", revoke_then, times=1)
    tab.submit(2, "8.5")
    expect(tab.dialog).to_contain_text("did not accept")
    sign_in(tab, token("new"))
    expect(tab.row(2)).to_contain_text("8.5")
    assert [trial["value"] for trial in session.all_trials()] == [7.5, 8.5]

    tab.click("Sign out")
    expect(tab.dialog).to_contain_text("needs a token")
    assert "secret-of" not in page.evaluate("JSON.stringify([localStorage, sessionStorage])")
