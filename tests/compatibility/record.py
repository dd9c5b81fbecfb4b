"""Records what this build answers and stores, for every later one to be held to.

    PYTHONPATH=tests python3 -m compatibility.record

It writes requests/VERSION.jsonl and databases/format-N.*. Those of a release never change: if
format N has been released, commit only the requests.
"""

import contextlib
import json
import sqlite3
import tempfile
from pathlib import Path

from support.daemon import Client, Daemon

HERE = Path(__file__).parent
DATABASES = HERE / "databases"
REQUESTS = HERE / "requests"

YEAR = 365 * 24 * 3600
PLAIN = {"algorithm": "cma-es", "seed": 1}
MIXED = [
    {"name": "rate", "min": 1e-5, "max": 0.1, "scale": "log"},
    {"name": "pH", "min": 8, "max": 9.8, "step": 0.1, "unit": "pH"},
    {"name": "turns", "type": "integer", "min": 1, "max": 20},
    {"name": "stirred", "type": "boolean"},
    {"name": "solvent", "type": "categorical", "choices": ["water", "ethanol"]},
]
METHODS = [
    "one-plus-one-es",
    "self-adaptive-es",
    "emna",
    "genetic",
    "differential-evolution",
    "particle-swarm",
    "nelder-mead",
    "gradient-descent",
    "bfgs",
    "newton",
    "random",
]
SPECS = {
    "plain": {**PLAIN, "x0": [1, 2], "lower": -5, "upper": [5, None], "description": "Größe"},
    "auto": {"dimension": 2, "seed": 1, "stop": {"max_evaluations": 500}},
    "mixed": {"parameters": MIXED, "direction": "maximize", "seed": 1},
    "noise": {**PLAIN, "dimension": 2, "options": {"noise": True}},
    "constrained": {"x0": [3, 3], "constraints": 1, "seed": 1},
    "diagonal": {**PLAIN, "dimension": 3, "options": {"covariance": "diagonal"}},
    "linear": {**PLAIN, "x0": [0, 0], "linear_constraints": [{"coefficients": [1, 1], "max": 1}]},
    "leased": {**PLAIN, "dimension": 2},
    "corrected": {**PLAIN, "dimension": 2},
    "restarted": {**PLAIN, "dimension": 2, "parallel": "generational"},
    "ranked": {**PLAIN, "dimension": 2},
    "two-point": {**PLAIN, "dimension": 2, "options": {"step_size": "tpa"}},
} | {name: {"algorithm": name, "x0": [-20], "seed": 1} for name in METHODS}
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


def format_of(database):
    with contextlib.closing(sqlite3.connect(database)) as connection:
        return connection.execute("PRAGMA user_version").fetchone()[0]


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


def value_of(trial):
    """Smooth enough for a surrogate to trust, but never the same twice."""
    numbers = trial["x"] if "x" in trial else [trial["params"]["pH"], trial["params"]["turns"]]
    return sum(abs(number - 3) ** 1.5 for number in numbers) + trial["id"] % 5 / 100


def run_generation(session, constraints=0):
    trials = session.ask("generation")
    results = [{"id": t["id"], "value": value_of(t)} for t in trials]
    for result in results if constraints else []:
        result["constraints"] = [result["id"] % 3 - 1.5] * constraints
    return session.tell(results)["results"]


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


def contents(session):
    return {
        "spec": session.get(),
        "status": session.status(),
        "trials": session.all_trials(),
        "history": session.get("/history"),
    } | ({} if session.name in METHODS else {"distribution": session.get("/distribution")})


def write_lines(path, records):
    path.parent.mkdir(exist_ok=True)
    path.write_text("".join(json.dumps(record) + "\n" for record in records))
    print(path)


def read_lines(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def main():
    with tempfile.TemporaryDirectory() as folder, Daemon(folder) as daemon:
        with contextlib.closing(Recorder(daemon.port)) as recorder:
            version = recorder.request("GET", "/healthz").expect()["version"]
            exercise(recorder)
        write_lines(REQUESTS / f"{version}.jsonl", recorder.exchanges)

        # A clean stop writes snapshots. What follows it is in the events alone.
        daemon.restart()
        client = daemon.client()
        for name in ("auto", "mixed", "noise"):
            run_generation(client.session(name))
        backup = client.request("GET", "/v1/backup")
        assert backup.status == 200
        stem = DATABASES / f"format-{format_of(daemon.db)}"
        write_lines(stem.with_suffix(".jsonl"), [contents(client.session(n)) for n in SPECS])
        stem.with_suffix(".db").write_bytes(backup.body)


if __name__ == "__main__":
    main()
