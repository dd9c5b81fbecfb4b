"""Records what this build answers and stores, for every later one to be held to.

    PYTHONPATH=tests build/venv/bin/python -m compatibility.record

It writes those of requests/VERSION.jsonl, databases/format-N.* and databases/format-N-killed.* that
are missing. Those of a release never change; delete the others to record them again.
"""

import contextlib
import gzip
import json
import sqlite3
import tempfile
from pathlib import Path

from compatibility import interrupted
from compatibility.fixtures import DATABASES, contents
from compatibility.sessions import SPECS, YEAR, run_generation
from support.daemon import Client, Daemon

REQUESTS = Path(__file__).parent / "requests"

RESULTS = [
    {"id": 1, "value": 57, "note": "a slip", "metrics": {"cost": 3, "batch": "B", "clear": True}},
    {"id": 2, "values": [5.1, 5.3]},
    {"id": 3, "status": "failed"},
    {"id": 4, "status": "skipped"},
    {"id": 5, "value": 1, "x": [0.5, 0.25]},
    {"id": 6, "value": "2.5"},
    {"x": [1, 1], "value": 2},
]
# After the generations of SPECS: method, path below /v1/sessions, body.
STEPS = [
    ("PATCH", "/plain", {"stop": {"max_evaluations": 400}, "lower": -6}),
    ("POST", "/plain/ask", "count=1"),
    ("POST", "/plain/tell?dry_run=true", {"id": 19, "value": 1}),
    ("POST", "/plain/tell", "id=19&value=7.5"),
    ("POST", "/plain/tell", {"id": 19, "value": 7.5}),
    ("POST", "/plain/tell", {"results": [{"x": [0, 1], "value": 1}], "ask": {"count": 1}}),
    ("POST", "/plain/tell", "id,value\n21,3.5\n"),
    ("POST", "/leased/heartbeat", {"ids": [19, 20], "lease": YEAR}),
    ("POST", "/corrected/ask", {"count": 6}),
    ("POST", "/corrected/tell", RESULTS),
    ("PATCH", "/corrected/trials/1", {"value": 5.7, "note": "The point was missing."}),
    ("POST", "/corrected/relearn", None),
    ("PATCH", "/corrected/trials/2", {"value": 4}),
    ("POST", "/restarted/restart", {"from": "best", "population": 8}),
    ("PATCH", "/front", {"objectives": {"size": {"weight": 2}}}),
    ("PATCH", "/front/trials/7", {"objectives": {"size": [1, 2]}}),
    ("GET", "/front/front", None),
    ("POST", "/ranked/ask", {"count": 6}),
    ("POST", "/ranked/tell", {"ranking": [3, 1, [2, 4], 6, 5]}),
    ("PUT", "/brief", {"dimension": 1, "stop": {"target": 1}}),
    ("PUT", "/brief", {"dimension": 1}),
    ("POST", "/brief/ask", None),
    ("POST", "/brief/tell", {"id": 1, "value": 0}),
    ("POST", "/brief/ask", None),
    ("DELETE", "/brief", None),
    ("GET", "?limit=2", None),
    ("GET", "/corrected/trials?status=completed&after=1&limit=2", None),
    ("GET", "/corrected/trials/1", None),
    ("GET", "/mixed/trials.csv", None),
    ("GET", "/mixed/history", None),
    ("GET", "/mixed/distribution", None),
    ("GET", "/diagonal/distribution", None),
]
REFUSED = [
    ("GET", "/brief/status", None),
    ("GET", "/plain/trials/999", None),
    ("GET", "/plain/ask", None),
    ("PUT", "/plain", {"dimension": 3}),
    ("PUT", "/bad", {"dimension": 2, "sigma0": -1}),
    ("PUT", "/bad", "{"),
    ("POST", "/plain/tell", {"id": 19, "value": 8}),
    ("POST", "/plain/tell", {"id": 19, "value": 7.5, "uid": "0" * 32}),
]


def describe(reply):
    """What a program may rely on. Of a worksheet, that is the row of headings."""
    kind = reply.headers.get("Content-Type", "").split(";")[0]
    body = reply.json if kind.endswith("json") else reply.body.decode().partition("\n")[0]
    return {"status": reply.status, "type": kind, "body": body}


class Recorder(Client):
    def __init__(self, port):
        super().__init__(port)
        self.exchanges = []

    def request(self, method, path, body=None, headers=None):
        reply = super().request(method, path, body, headers)
        request = {"method": method, "path": path, "body": body, "headers": headers}
        self.exchanges.append({"request": request, "reply": describe(reply)})
        return reply


def exercise(client):
    for name, spec in SPECS.items():
        session = client.create(name, **spec)
        for _ in range(0 if name in ("corrected", "ranked") else 3):
            run_generation(session, spec.get("constraints", 0))
    for _ in range(2):
        ask = {"count": 2, "worker": "node7", "lease": YEAR}
        client.session("leased").request("POST", "/ask", ask, {"Idempotency-Key": "k"}).expect()
    for step in STEPS + REFUSED:
        method, path, body = step
        reply = client.request(method, "/v1/sessions" + path, body)
        assert reply.status // 100 == (4 if step in REFUSED else 2), (step, reply.body)
    for name in SPECS:
        client.session(name).status()
    assert client.session("auto").status()["surrogate"]


def as_lines(records):
    return "".join(json.dumps(record) + "\n" for record in records).encode()


def read_lines(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def write_new(path, data):
    if not path.exists():
        path.write_bytes(data)
        print(path)


def keep_database(daemon, sessions, kind):
    """As a kill leaves it, but in one file."""
    lines = as_lines(map(contents, sessions))
    daemon.kill()
    copy = daemon.db.with_name("copy.db")
    with contextlib.closing(sqlite3.connect(daemon.db)) as connection:
        (number,) = connection.execute("PRAGMA user_version").fetchone()
        connection.execute("VACUUM INTO ?", [str(copy)])
    fixture = DATABASES / f"format-{number}{kind}.db"
    if not fixture.exists():
        write_new(fixture, copy.read_bytes())
        fixture.with_suffix(".jsonl.gz").write_bytes(gzip.compress(lines, mtime=0))


def main():
    with tempfile.TemporaryDirectory() as folder, Daemon(folder) as daemon:
        with contextlib.closing(Recorder(daemon.port)) as recorder:
            version = recorder.request("GET", "/healthz").expect()["version"]
            exercise(recorder)
        write_new(REQUESTS / f"{version}.jsonl", as_lines(recorder.exchanges))

        # A clean stop writes snapshots. What follows it is in the events alone.
        daemon.restart()
        client = daemon.client()
        for name in ("auto", "mixed", "noise", "front"):
            run_generation(client.session(name))
        keep_database(daemon, map(client.session, SPECS), "")

    with tempfile.TemporaryDirectory() as folder, Daemon(folder) as daemon:
        client = daemon.client()
        sessions = interrupted.begin(client)
        daemon.restart()
        keep_database(daemon, interrupted.go_on(client, sessions), "-killed")


if __name__ == "__main__":
    main()
