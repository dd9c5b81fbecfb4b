"""What the API tests share."""

import contextlib
import re
import resource
import sqlite3
import time
from pathlib import Path

import pytest

from support.daemon import setting

BOTH_MODES = pytest.mark.parametrize("parallel", ["async", "generational"])


def sphere(point):
    return sum(v * v for v in (point.values() if isinstance(point, dict) else point))


def results(trials, function=sphere):
    return [{"id": t["id"], "value": function(setting(t))} for t in trials]


def ids(trials):
    return [t["id"] for t in trials]


def column(trials, name):
    return [trial["params"][name] for trial in trials]


def distinct(trials):
    """How many different settings they have."""
    return len({repr(setting(trial)) for trial in trials})


def patch(session, route="", **body):
    return session.request("PATCH", route, body).expect()


def codes(notices):
    assert all(notice["detail"] for notice in notices), notices
    return [notice["code"] for notice in notices]


def holds(found, wanted):
    """Whether `found` has all that `wanted` has. Its objects may have more."""
    if isinstance(wanted, dict):
        return isinstance(found, dict) and all(
            key in found and holds(found[key], value) for key, value in wanted.items()
        )
    if isinstance(wanted, list):
        same_length = isinstance(found, list) and len(found) == len(wanted)
        return same_length and all(map(holds, found, wanted))
    return found == wanted


def assert_holds(found, wanted):
    assert holds(found, wanted), f"{found} lacks some of {wanted}"


def problem(reply, status, *words, **members):
    """The reply is an RFC 9457 problem with these members, and these words in its detail."""
    found = reply.expect(status)
    assert reply.headers["Content-Type"] == "application/problem+json", reply.headers
    assert reply.body.endswith(b"\n"), reply.body
    assert all(found[key] for key in ("title", "code", "detail")), found
    assert all(word in found["detail"] for word in words), f"{found} lacks some of {words}"
    assert_holds(found, {"status": status, **members})


def page_file(client):
    """The name of a file that the web page loads."""
    return re.search(r'web/([^"]+)"', client.request("GET", "/").body.decode())[1]


def database(daemon):
    return contextlib.closing(sqlite3.connect(daemon.db, isolation_level=None))


def query(daemon, statement):
    with database(daemon) as db:
        return db.execute(statement).fetchall()


@contextlib.contextmanager
def write_lock(daemon):
    """The daemon cannot commit meanwhile."""
    with database(daemon) as db:
        db.execute("BEGIN IMMEDIATE")
        yield


def wal(daemon):
    return Path(f"{daemon.db}-wal")


def limit_file_size(daemon, size=None):
    _, hard = resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (size or hard, hard))


@contextlib.contextmanager
def full_disk(daemon):
    """Every commit that writes a page fails meanwhile."""
    # Less than one frame, or the daemon would make room by emptying the WAL.
    limit_file_size(daemon, 4096)
    yield
    limit_file_size(daemon)


def everything(daemon):
    """The whole file, and what the daemon says of each session."""
    client = daemon.client()
    listed = client.request("GET", "/v1/sessions").expect()["sessions"]
    sessions = [client.session(summary["name"]) for summary in listed]
    with database(daemon) as db:
        return listed, [(s.get(), s.status()) for s in sessions], list(db.iterdump())


@contextlib.contextmanager
def changes_nothing(daemon):
    before = everything(daemon)
    yield
    assert everything(daemon) == before, "something changed"


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.002)


def statuses(session):
    return [trial["status"] for trial in session.all_trials()]


def expire(session, *trial_ids):
    """Cuts the leases of these trials short, and waits until they have run out."""
    session.post("/heartbeat", {"ids": trial_ids, "lease": 0.001})
    wait_until(lambda: all(session.get(f"/trials/{i}")["status"] != "pending" for i in trial_ids))


def park(daemon, session, body=None, route="/ask", headers=None):
    """Returns a wire whose request has run, and is held for want of a trial."""
    wire = daemon.queue("POST", session.path + route, body or {"wait": 3600}, headers)
    session.status()
    assert not wire.has_reply()
    return wire
