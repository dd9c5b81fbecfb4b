"""What must hold after every fault."""

import contextlib
import http.client
from concurrent.futures import ThreadPoolExecutor

from api.checks import query, results, wait_until

SPEC = {
    "algorithm": "cma-es",
    "x0": [3] * 3,
    "seed": 1,
    "stop": {"max_evaluations": 10**9},
    "restarts": {"strategy": "local"},
}


def step(session, count=2):
    """One ask and its tell. Returns what was acknowledged, as (name, id, point, value)."""
    trials = session.ask(count)
    told = results(trials)
    session.tell(told)
    pairs = zip(trials, told, strict=True)
    return [(session.name, trial["id"], trial["x"], result["value"]) for trial, result in pairs]


def assert_sound(daemon, acknowledged):
    """The file is whole and has these results, and the daemon agrees with it."""
    assert query(daemon, "PRAGMA integrity_check") == [("ok",)], "the file is damaged"
    stored = {}
    with contextlib.closing(daemon.client()) as client:
        listed = [s["name"] for s in client.request("GET", "/v1/sessions").expect()["sessions"]]
        assert [(name,) for name in listed] == query(daemon, "SELECT name FROM sessions ORDER BY 1")
        for session in map(client.session, listed):
            trials = session.all_trials()
            stored |= {(session.name, t["id"]): (t["x"], t.get("value")) for t in trials}
            counts, statuses = session.status()["trials"], [t["status"] for t in trials]
            assert counts == {status: statuses.count(status) for status in counts}
    missing = [
        (name, i) for name, i, *result in acknowledged if stored.get((name, i)) != (*result,)
    ]
    assert not missing, "acknowledged results are missing"


@contextlib.contextmanager
def workers(daemon, names, may_stop=False):
    """One keeps asking and telling for each name. Yields the growing list of what they told."""
    told, ended = [], []

    def work(session):
        try:
            while not ended:
                told.extend(step(session))
        except (ConnectionError, http.client.HTTPException):
            if not may_stop:
                raise
        except AssertionError as refusal:
            if not (may_stop and "shutting_down" in str(refusal)):
                raise

    with ThreadPoolExecutor(len(names)) as pool:
        jobs = [pool.submit(work, daemon.client().session(name)) for name in names]
        try:
            wait_until(lambda: len(told) >= 20 or any(job.done() for job in jobs))
            yield told
        finally:
            ended.append(True)
            for job in jobs:
                job.result()
