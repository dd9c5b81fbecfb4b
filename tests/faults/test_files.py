"""Damage, and files that are not for this daemon."""

import csv
import io
import sqlite3
import subprocess
import sys

import pytest

from api.checks import problem, query
from faults.checks import SPEC, assert_sound, step
from support.daemon import CMAESD

FIRST = "WHERE session = (SELECT id FROM sessions WHERE name = 's')"


def test_a_session_that_cannot_be_rebuilt_still_exports_its_trials(daemon, client):
    session, other = (client.create(name, **SPEC) for name in "st")
    step(session, 20)
    session.ask()
    session.tell({"id": 21, "value": 1, "note": "é", "metrics": {"cost": 2}})
    session.ask()
    told = step(other, 20)
    trials, sheet = session.all_trials(), session.request("GET", "/trials.csv").body
    assert len(list(csv.reader(io.StringIO(sheet.decode())))) == 1 + 22
    daemon.stop()
    query(daemon, f"UPDATE snapshots SET state = substr(state, 1, 100) {FIRST}")
    query(daemon, f"UPDATE events SET data = x'0102030405060708' {FIRST} AND sequence = 3")
    client.close()
    daemon.start()
    listed = client.request("GET", "/v1/sessions").expect()["sessions"]
    assert [summary["state"] for summary in listed] == ["damaged", "running"]
    for method, route in [("POST", "/ask"), ("GET", "/status"), ("GET", "/history")]:
        problem(session.request(method, route), 500, code="damaged")
    told += step(other)
    for _ in range(2):
        assert session.all_trials() == trials
        assert session.get("/trials/21") == trials[20]
        problem(session.request("GET", "/trials/23"), 404)
        assert session.request("GET", "/trials.csv").body == sheet
        daemon.restart()
    session.request("DELETE").expect(204)
    assert_sound(daemon, told)


def test_a_damaged_spec_leaves_the_trials_in_the_file_but_promises_no_export(daemon, client):
    session = client.create(**SPEC)
    told = step(session)
    daemon.stop()
    query(daemon, "UPDATE sessions SET spec = '{'")
    client.close()
    daemon.start()
    reply = session.request("GET", "/trials.csv")
    problem(reply, 500, code="damaged")
    assert b"can still be read" not in reply.body
    assert query(daemon, "SELECT value FROM trials ORDER BY id") == [(t[3],) for t in told]


def test_a_trial_with_a_damaged_point_exports_without_it(daemon, client):
    session = client.create(**SPEC)
    step(session)
    whole = session.request("GET", "/trials.csv").body.splitlines()
    daemon.stop()
    query(daemon, "UPDATE trials SET point = x'0102030405' WHERE id = 1")
    query(daemon, "DELETE FROM snapshots")
    client.close()
    daemon.start()
    problem(session.request("GET", "/status"), 500, "can still be read", code="damaged")
    whole[1] = b"1,,,," + whole[1].split(b",", 4)[4]
    assert session.request("GET", "/trials.csv").body.splitlines() == whole


def leave(path, script, crash):
    """Runs SQL in a process of its own, which may die with the file open."""
    ending = "os._exit(0)" if crash else "db.close()"
    program = "import os, sqlite3, sys; db = sqlite3.connect(sys.argv[1], isolation_level=None)"
    program += f"; db.executescript(sys.argv[2]); {ending}"
    subprocess.run([sys.executable, "-c", program, path, script], check=True)


def contents(path):
    """An empty log is as good as none."""
    files = [path.with_name(path.name + suffix) for suffix in ("", "-wal", "-journal")]
    return [file.read_bytes() if file.exists() else b"" for file in files]


def assert_refused_untouched(path, words):
    before = contents(path)
    command = [CMAESD, "--listen", "127.0.0.1:0", "--db", path]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    assert (ended.returncode, ended.stdout) == (1, "")
    assert words in ended.stderr
    assert contents(path) == before


TABLE = "CREATE TABLE mine (a); INSERT INTO mine VALUES (1);"
WAL = "PRAGMA journal_mode = WAL;"
SPILL = "PRAGMA cache_size = 1; BEGIN; INSERT INTO mine VALUES (zeroblob(1000000));"


@pytest.mark.parametrize(
    ("script", "crash"),
    [(TABLE, False), (WAL + TABLE, False), (WAL + TABLE, True), (TABLE + SPILL, True)],
    ids=["plain", "wal", "wal with commits in it", "hot journal"],
)
def test_the_database_of_another_program_is_refused_untouched(tmp_path, script, crash):
    path = tmp_path / "other.db"
    leave(path, script, crash)
    assert any(contents(path)[1:]) == crash
    assert_refused_untouched(path, "another program")
    db = sqlite3.connect(path)
    assert db.execute("SELECT a FROM mine").fetchall() == [(1,)]
    db.close()


@pytest.mark.parametrize("crash", [False, True], ids=["closed", "with commits in its wal"])
def test_a_newer_format_is_refused_untouched(daemon, client, crash):
    told = step(client.create(**SPEC))
    daemon.stop()
    ((current,),) = query(daemon, "PRAGMA user_version")
    leave(daemon.db, f"PRAGMA user_version = {current + 1}", crash)
    assert_refused_untouched(daemon.db, "newer")
    query(daemon, f"PRAGMA user_version = {current}")
    assert_sound(daemon.start(), told)
