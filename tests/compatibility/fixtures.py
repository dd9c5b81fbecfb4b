"""The databases that releases wrote, and what it means for one to open whole."""

import contextlib
import gzip
import json
import math
import shutil
import sqlite3
from pathlib import Path

import pytest

from compatibility.sessions import METHODS, run_generation, tell_values

DATABASES = Path(__file__).parent / "databases"
FIXTURES = sorted(DATABASES.glob("*.db"))
each_fixture = pytest.mark.parametrize("fixture", FIXTURES, ids=lambda path: path.stem)
# These are the search's, and not the record's. A later release may work them out otherwise.
OF_THE_SEARCH = {"sigma", "axis_ratio", "recommended", "multipliers", "surrogate", "repeats"}


def format_of(database):
    """From the header, since opening a fixture would leave files beside it."""
    return int.from_bytes(database.read_bytes()[60:64], "big")


def contents(session):
    found = {
        "spec": session.get(),
        "status": session.status(),
        "trials": session.all_trials(),
        "history": session.get("/history"),
    }
    if found["spec"]["algorithm"] not in [*METHODS, "pareto"]:
        found["distribution"] = session.get("/distribution")
    return found


def recorded_sessions(fixture):
    """What the release itself answered about each."""
    plain = fixture.with_suffix(".jsonl")
    packed = fixture.with_suffix(".jsonl.gz")
    text = plain.read_bytes() if plain.exists() else gzip.decompress(packed.read_bytes())
    return [json.loads(line) for line in text.splitlines()]


def install(fixture, daemon, *statements):
    shutil.copy(fixture, daemon.db)
    with contextlib.closing(sqlite3.connect(daemon.db)) as connection, connection:
        for statement in statements:
            assert connection.execute(statement).rowcount > 0
    return daemon


def assert_kept(found, recorded, path):
    """Later releases may add fields, and reword details."""
    if isinstance(recorded, dict):
        for key in recorded.keys() - {"detail"}:
            assert key in found, f"{path}/{key}"
            assert_kept(found[key], recorded[key], f"{path}/{key}")
    elif isinstance(recorded, list):
        assert len(found) == len(recorded), path
        for index, pair in enumerate(zip(found, recorded, strict=True)):
            assert_kept(*pair, f"{path}/{index}")
    else:
        assert found == recorded, path


def deviations(distribution):
    variances = distribution.get("variances") or [
        row[i] for i, row in enumerate(distribution["covariance"])
    ]
    return [distribution["sigma"] * math.sqrt(variance) for variance in variances]


def assert_stands_where_it_stood(found, recorded, name):
    """Give or take the steps that a model had taken since the last row of the history."""
    pairs = zip(deviations(found), deviations(recorded), strict=True)
    for axis, (deviation, was) in enumerate(pairs):
        assert was / 4 < deviation < 4 * was, name
        assert abs(found["mean"][axis] - recorded["mean"][axis]) < 4 * was, name


def assert_whole(session, recorded):
    found = contents(session)
    status = {key: value for key, value in recorded["status"].items() if key not in OF_THE_SEARCH}
    assert found["status"].keys() >= recorded["status"].keys()
    if session.name.partition(".")[0] in METHODS:
        # A method that is carried over begins a new batch, which may be of another size.
        del status["population"]
    record = {key: recorded[key] for key in ("spec", "trials", "history")} | {"status": status}
    assert_kept(found, record, session.name)
    if "distribution" in recorded:
        assert_stands_where_it_stood(found["distribution"], recorded["distribution"], session.name)


def assert_goes_on(session, recorded):
    constraints = recorded["spec"].get("constraints", 0)
    pending = [trial for trial in recorded["trials"] if trial["status"] == "pending"]
    tell_values(session, pending, constraints)
    if recorded["status"]["state"] == "stopped":
        assert session.ask() == []
        session.post("/restart")
    for _ in range(2):
        if session.name == "ranked":
            session.tell({"ranking": [trial["id"] for trial in session.ask("generation")]})
        else:
            run_generation(session, constraints)
    status = session.status()
    assert status["generation"] > recorded["status"]["generation"], session.name
    assert status["trials"]["pending"] == 0, session.name


def each_session(daemon, fixture):
    client = daemon.client()
    return [(client.session(r["status"]["name"]), r) for r in recorded_sessions(fixture)]


def assert_opens_whole_and_goes_on(daemon, fixture):
    listed = daemon.client().request("GET", "/v1/sessions").expect()["sessions"]
    sessions = each_session(daemon, fixture)
    assert {summary["name"]: summary["state"] for summary in listed} == {
        session.name: recorded["status"]["state"] for session, recorded in sessions
    }
    for session, recorded in sessions:
        assert_whole(session, recorded)
        assert_goes_on(session, recorded)
    # A snapshot that no longer reads is rebuilt, and a relearned state dropped. Only the log shows.
    assert "rebuilding" not in daemon.log
    assert "does not read back" not in daemon.log
