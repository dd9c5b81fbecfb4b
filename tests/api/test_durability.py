"""kill -9 loses nothing, and changes nothing."""

import http.client
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from api.checks import query, results, sphere
from support.daemon import Daemon

ENDLESS = {"stop": {"max_evaluations": 10**9}, "restarts": {"strategy": "local"}}


def work_until_killed(session, asked, told, under_way):
    """Notes each ask and tell that is acknowledged."""
    try:
        while True:
            trials = session.ask(2)
            asked += [(session.name, trial["id"], trial["x"]) for trial in trials]
            under_way.set()
            session.tell(results(trials))
            told += [(session.name, r["id"], r["value"]) for r in results(trials)]
    except (ConnectionError, http.client.HTTPException):
        return


@pytest.mark.concurrent
def test_100_kills_under_load_lose_nothing_that_was_acknowledged(daemon, client):
    sessions = [client.create(name, x0=[3] * 3, seed=1, **ENDLESS) for name in "ab"]
    workers = [daemon.client().session(name) for name in "aaabbb"]
    draw = random.Random(1)
    asked, told = [], []
    with ThreadPoolExecutor(len(workers)) as pool:
        for _ in range(100):
            under_way = threading.Event()
            jobs = [pool.submit(work_until_killed, w, asked, told, under_way) for w in workers]
            started = under_way.wait(60)
            time.sleep(draw.uniform(0, 0.02))
            daemon.kill()
            for job in jobs:
                job.result()
            assert started
            daemon.start()
    client.close()
    stored = {(s.name, t["id"]): t for s in sessions for t in s.all_trials()}
    assert len({(name, number) for name, number, _ in asked}) == len(asked)
    assert told
    assert all(stored[name, number]["x"] == x for name, number, x in asked)
    assert all(stored[name, number]["value"] == value for name, number, value in told)
    for session in sessions:
        statuses = [trial["status"] for (name, _), trial in stored.items() if name == session.name]
        counts = session.status()["trials"]
        assert counts == {status: statuses.count(status) for status in counts}
    assert query(daemon, "PRAGMA integrity_check") == [("ok",)]
    assert "rebuilding" not in daemon.log


def eventful_run(session, steps):
    """Yields after each request. Results come late, fail or are skipped, and the rules change."""
    draw = random.Random(2)
    out, skipped = [], []
    for step in range(1, steps + 1):
        trials = session.ask(draw.choice([1, 3, "generation", "generation"]))
        yield trials
        out += trials
        draw.shuffle(out)
        late = draw.randrange(4)
        told, out = results(out[late:]), out[:late]
        if told and step % 5 == 0:
            told[0]["value"] = None
        if told and step % 7 == 0:
            skipped.append(told[-1])
            told[-1] = {"id": told[-1]["id"], "status": "skipped"}
        elif skipped and step % 3 == 0:
            told.append(skipped.pop())
        yield session.tell(told)
        if step == steps // 4:
            yield session.request("PATCH", "", {"stop": {"tol_x": 0.3}}).expect()
        if step == steps // 2:
            yield session.post("/restart", {"from": "best", "sigma0": 0.5})["recommended"]
    yield session.get("/distribution")
    yield [(t["x"], t["status"], t["value"]) for t in session.all_trials()]


RUNS = {
    "ipop": {"x0": [1] * 2, "restarts": {"strategy": "ipop"}},
    "local, bounded": {"x0": [2] * 3, "lower": [1, -4, 2], "upper": [5, 4, 2], **ENDLESS},
    "diagonal": {"x0": [1] * 6, "options": {"covariance": "diagonal"}, **ENDLESS},
    "auto": {"x0": [1] * 3, "algorithm": "auto", "restarts": {"strategy": "ipop"}},
    "lazy factor": {"x0": [1] * 120, "options": {"population": 8}},
}


@pytest.mark.parametrize("name", RUNS)
def test_a_killed_run_hands_out_the_very_same_points(tmp_path, daemon, client, name):
    spec = {"seed": 7, "algorithm": "cma-es", **RUNS[name]}
    calm = client.create(**spec)
    draw = random.Random(name)
    (tmp_path / "killed").mkdir()
    with Daemon(tmp_path / "killed") as killed:
        session = killed.client().create(**spec)
        for wanted, found in zip(eventful_run(calm, 80), eventful_run(session, 80), strict=True):
            assert found == wanted
            if draw.random() < 0.12:
                killed.restart(crash=draw.random() < 0.8)
        assert "rebuilding" not in killed.log
        assert ("automatic restart" in killed.log) == ("restarts" in spec)


@pytest.mark.concurrent
def test_interleaved_sessions_with_one_seed_hand_out_the_same_points(daemon, client):
    spec = {"x0": [1] * 12, "seed": 7, "lower": -2, "upper": 9}
    a, b = (client.create(name, **spec) for name in "ab")
    alternating = list(zip(eventful_run(a, 30), eventful_run(b, 30), strict=True))
    assert all(one == other for one, other in alternating)
    sessions = [daemon.client().create(name, **spec) for name in "cdef"]
    with ThreadPoolExecutor(4) as pool:
        for run in pool.map(lambda session: list(eventful_run(session, 30)), sessions):
            assert run == [one for one, _ in alternating]


def test_every_report_is_the_same_after_a_crash_or_a_stop(daemon, client):
    session = client.create(x0=[3] * 4, seed=1)
    routes = ["", "/status", "/trials?limit=1000", "/history", "/distribution"]
    for crash in (True, False):
        session.optimise(sphere, 15)
        session.tell(results(session.ask(3)[:2]))
        before = [session.get(route) for route in routes]
        daemon.restart(crash)
        assert [session.get(route) for route in routes] == before


def test_lazily_computed_reports_are_the_same_after_a_crash(daemon, client):
    session = client.create(dimension=120, seed=1)
    session.optimise(lambda x: sum(i * v * v for i, v in enumerate(x)), generations=27)
    for _ in range(4):
        session.optimise(sum, generations=7)
        before = session.status()
        daemon.restart(crash=True)
        assert session.status() == before
