"""What earlier releases left can be imported, and exported."""

import pytest

from compatibility.exported import assert_exports_open
from compatibility.fixtures import contents, each_fixture, each_session, install
from support.daemon import Daemon


def test_recorded_exports_open(client):
    assert_exports_open(client)


@pytest.mark.slow
@each_fixture
def test_every_recorded_session_moves_whole(fixture, tmp_path):
    with install(fixture, Daemon(tmp_path)) as daemon:
        for session, _ in each_session(daemon, fixture):
            copy = session.client.session(f"copy-{session.name}")
            copy.request("POST", "/import", session.request("GET", "/export").body).expect(201)
            found, original = contents(copy), contents(session)
            for status in (found["status"], original["status"]):
                del status["name"], status["uid"]
            assert found == original, session.name
            assert copy.ask(2) == session.ask(2), session.name
