"""The session files that releases exported."""

import json
from pathlib import Path

from compatibility.fixtures import assert_kept

EXPORTS = sorted((Path(__file__).parent / "exports").glob("*.json"))


def assert_exports_open(client):
    assert EXPORTS
    for path in EXPORTS:
        session = client.session(path.stem)
        session.request("POST", "/import", path.read_bytes()).expect(201)
        trials = json.loads(path.read_bytes())["trials"]
        assert_kept(session.all_trials(), trials, path.stem)
        assert session.ask()[0]["id"] == len(trials) + 1
