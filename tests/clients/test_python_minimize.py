"""`minimize`, `maximize` and the private daemon."""

import os
import random
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import cmaesd
from support.daemon import BUILD, ROOT

pytestmark = pytest.mark.unsanitized

# Its sixth call forks a child that keeps every descriptor, prints both children, and waits.
STALLING = """
import os, pathlib, sys, time, cmaesd
calls = []
def f(x):
    calls.append(x)
    if len(calls) == 6:
        daemon = pathlib.Path(f"/proc/self/task/{os.getpid()}/children").read_text()
        if not (child := os.fork()):
            time.sleep(60)
            os._exit(0)
        print(daemon, child, flush=True)
        time.sleep(60)
    return x[0] ** 2
cmaesd.minimize(f, x0=[1, 1], max_evaluations=8, db=sys.argv[1])
"""


@pytest.fixture(autouse=True)
def built_daemon(monkeypatch):
    monkeypatch.setenv("CMAESD_DAEMON", str(BUILD / "cmaesd"))


@pytest.fixture
def db(tmp_path):
    return tmp_path / "study.db"


def bowl(x):
    return (x[0] - 3) ** 2 + (x[1] + 1) ** 2


def is_running(pid):
    try:
        return ") Z " not in Path(f"/proc/{pid}/stat").read_text()
    except OSError:
        return False


def test_maximize_takes_parameters_and_an_executor():
    dose = [{"name": "dose", "min": 14, "max": 22}]
    with ThreadPoolExecutor(2) as pool:
        status = cmaesd.maximize(
            lambda p: -((p["dose"] - 18) ** 2), parameters=dose, target=-1e-4, executor=pool, seed=1
        )
    assert status.best.params["dose"] == pytest.approx(18, abs=0.01)


def test_each_objective_without_a_direction_takes_that_of_the_call(db):
    objectives = [{"name": "yield"}, {"name": "cost", "direction": "minimize"}]
    for budget in (3, 5):
        status = cmaesd.maximize(
            list, x0=[0, 0], objectives=objectives, max_evaluations=budget, db=db
        )
        assert status.evaluations == budget
    with cmaesd.local(db) as client:
        stored = client.open("default").spec()["objectives"]
    assert [objective["direction"] for objective in stored] == ["maximize", "minimize"]


def test_a_second_call_resumes_and_a_finished_one_says_so(db):
    told = []
    for budget in (4, 9):
        status = cmaesd.minimize(
            bowl, x0=[0, 0], max_evaluations=budget, db=db, callback=told.append
        )
        assert len(told) == status.evaluations == budget
    with pytest.warns(UserWarning, match="Nothing was run.*larger max_evaluations") as caught:
        again = cmaesd.minimize(bowl, x0=[0, 0], max_evaluations=9, db=db, callback=told.append)
    assert (len(told), again.best, caught[0].filename) == (9, status.best, __file__)


def test_a_budget_alone_goes_on_past_a_target_that_was_met(db):
    assert cmaesd.minimize(bowl, x0=[0, 0], target=1e6, db=db).evaluations == 1
    assert cmaesd.minimize(bowl, x0=[0, 0], max_evaluations=4, db=db).evaluations == 4


def test_another_spec_under_the_name_is_refused_and_changes_nothing(db):
    cmaesd.minimize(bowl, x0=[0, 0], max_evaluations=2, db=db)
    with pytest.raises(cmaesd.ConflictError, match=r"differs in x0.*another name"):
        cmaesd.minimize(bowl, x0=[1, 0], max_evaluations=5, db=db)
    with pytest.raises(cmaesd.ConflictError, match="differs in direction"):
        cmaesd.maximize(bowl, x0=[0, 0], max_evaluations=5, db=db)
    assert cmaesd.minimize(bowl, x0=[1, 0], max_evaluations=3, db=db, name="b").evaluations == 3
    with cmaesd.local(db) as client:
        assert client.open("default").spec()["stop"]["max_evaluations"] == 2


def test_contradictory_arguments_are_refused():
    with pytest.raises(TypeError, match="target is given twice"):
        cmaesd.minimize(bowl, x0=[0, 0], target=1, stop={"target": 2})
    with pytest.raises(TypeError, match="direction"):
        cmaesd.minimize(bowl, x0=[0, 0], direction="maximize")


def test_without_a_limit_it_ends_at_convergence_or_with_a_warning(monkeypatch):
    assert cmaesd.minimize(bowl, x0=[0, 0], algorithm="cma-es", seed=1).best.value < 1e-9
    monkeypatch.setattr("cmaesd._minimize._TRIALS_PER_VARIABLE", 10)
    noise = random.Random(1)
    with pytest.warns(UserWarning, match="did not converge in 20 trials"):
        assert cmaesd.minimize(lambda x: noise.random(), x0=[0, 0], seed=1).evaluations == 20


def test_a_timeout_ends_it():
    status = cmaesd.minimize(lambda x: time.sleep(0.05) or bowl(x), x0=[0, 0], timeout=0.2)
    assert not status.stopped
    assert status.evaluations <= 5


def test_the_daemon_admits_only_its_owner_and_leaves_no_file(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with cmaesd.local() as client:
        assert client.url.startswith("http://127.0.0.1:")
        assert client.list() == []
        with cmaesd.Client(client.url, "") as stranger, pytest.raises(cmaesd.AccessError):
            stranger.list()
        (folder,) = tmp_path.iterdir()
        assert folder.stat().st_mode & 0o077 == 0
        assert not (folder / "token").exists()
    assert list(tmp_path.iterdir()) == []


def test_a_file_in_use_or_out_of_reach_is_named(db):
    with cmaesd.local(db), pytest.raises(cmaesd.ConflictError, match=r"study\.db is in use"):
        cmaesd.minimize(bowl, x0=[0, 0], db=db)
    with pytest.raises(cmaesd.UnavailableError, match=r"Cannot create .*missing"):
        cmaesd.minimize(bowl, x0=[0, 0], db=db.parent / "missing/study.db")


def test_the_daemon_outlives_the_thread_that_started_it():
    block, clients = cmaesd.local(), []
    thread = threading.Thread(target=lambda: clients.append(block.__enter__()))
    thread.start()
    thread.join()
    try:
        time.sleep(0.2)
        assert clients[0].list() == []
    finally:
        block.__exit__(None, None, None)


@pytest.mark.parametrize("ending", ["kill", "ctrl-c"])
def test_the_daemon_ends_with_its_owner_and_keeps_the_results(db, ending):
    with subprocess.Popen(
        [sys.executable, "-c", STALLING, db],
        env={**os.environ, "PYTHONPATH": str(ROOT / "clients/python/src")},
        stdout=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as owner:
        daemon, child = map(int, owner.stdout.readline().split())
        assert is_running(daemon)
        if ending == "kill":
            owner.kill()
        else:
            os.killpg(owner.pid, signal.SIGINT)
    deadline = time.monotonic() + 20
    while is_running(daemon) and time.monotonic() < deadline:
        time.sleep(0.01)
    if ending == "kill":
        os.kill(child, signal.SIGKILL)
    assert not is_running(daemon)
    told = []
    status = cmaesd.minimize(bowl, x0=[1, 1], db=db, callback=told.append, timeout=20)
    assert (len(told), status.evaluations, status.trials["skipped"]) == (3, 8, 1)


@pytest.mark.parametrize(("parent", "complaint"), [("x", "process id"), (2**30, "has ended")])
def test_the_daemon_refuses_a_parent_that_is_not_its_own(db, parent, complaint):
    command = [BUILD / "cmaesd", "--listen", "127.0.0.1:0", "--db", db, "--parent", str(parent)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=20)
    assert done.returncode != 0
    assert complaint in done.stderr
    assert not db.exists()
