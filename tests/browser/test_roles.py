"""Each token sees all of a session, and only the buttons that it can use."""

import pytest
from playwright.sync_api import expect

from browser.reaction import studied
from browser.tab import REFUSED, fill
from support.access import guarded, token

pytestmark = pytest.mark.unsanitized

FOR_WORKERS = ["Confirm it…", "Get the next round", "Save", "Try this setting…", "Repeat #41"]
FOR_ADMINS = ["Limits…", "Delete…", "Edit #41", "Correct #41"]


@pytest.fixture
def daemon(tmp_path):
    with guarded(tmp_path) as started:
        yield started


@pytest.mark.parametrize(("role", "usable"), [("viewer", []), ("worker", FOR_WORKERS)])
def test_a_role_sees_the_answers_and_its_own_buttons(open_tab, daemon, role, usable):
    session = studied(daemon.client(token=token("admin")))
    params = {"heat": 68, "dose": 4, "stirring": 500, "solvent": "ethanol"}
    session.tell({"params": params, "value": 8.6})
    session.ask()
    tab = open_tab("sessions/s")
    tab.tolerate(REFUSED)
    fill(tab.dialog, {"Token": token(role)})
    tab.confirm("Sign in")
    expect(tab.region("What if")).to_contain_text("expected")
    expect(tab.row(41)).to_contain_text("doubtful")
    expect(tab.card(42)).to_contain_text("heat")
    assert [name for name in FOR_WORKERS + FOR_ADMINS if tab.button(name).is_visible()] == usable
    tab.open_report()
    expect(tab.region("All results").get_by_role("rowheader")).to_have_count(42)
