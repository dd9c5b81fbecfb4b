"""Session.optimize of the Python package, against the real daemon."""

import contextlib
import itertools
import math
import os
import pty
import signal
import subprocess
import sys
import termios
import threading
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import cmaesd
from support.cli import PATIENCE, until
from support.proxy import CUT_REPLY, DROP_REPLY, DROP_REQUEST, HOLD_REPLY, PASS, Proxy, first

pytestmark = pytest.mark.unsanitized


def create(server, budget=60, name="s", **spec):
    spec = {"x0": [1, 1], "seed": 1, "stop": {"max_evaluations": budget}, **spec}
    return cmaesd.Client(server.url).create(name, spec)


def counts(session):
    return {status: count for status, count in session.status().trials.items() if count}


def script(server, code, **popen):
    """Runs code that has the session named s as `session`."""
    start = (
        "import cmaesd, signal, time\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"session = cmaesd.Client({server.url!r}).open('s')\n"
    )
    environment = {**os.environ, "PYTHONPATH": str(Path(cmaesd.__file__).parents[1])}
    return subprocess.Popen([sys.executable, "-c", start + code], env=environment, **popen)


def sphere(x):
    return x @ x


class AwkwardError(Exception):
    """It pickles, and then cannot be unpickled."""

    def __init__(self, one, two):
        super().__init__(f"{one} {two}")


def patchy(x):
    if x[0] > 1.5:
        raise AwkwardError("é" * 5000, "no \0 mesh \udc80")
    return math.nan if x[1] > 1.5 else sphere(x)


def misspelt(x):
    return x.nrom()


def die(_):
    os._exit(1)


EXECUTORS = pytest.mark.parametrize(
    "pool",
    [contextlib.nullcontext, lambda: ThreadPoolExecutor(3), lambda: ProcessPoolExecutor(3)],
    ids=["inline", "threads", "processes"],
)


@EXECUTORS
def test_it_converges_past_bad_points(daemon, pool):
    session = create(daemon, stop={"target": 1e-4})
    with pool() as executor:
        status = session.optimize(patchy, executor=executor)
    assert [reason.code for reason in status.stop_reasons] == ["target"]
    assert set(counts(session)) == {"completed", "failed"}
    for trial in session.trials():
        if trial.x[0] > 1.5:
            assert trial.note.endswith("é no \\0 mesh \\udc80")
        elif trial.x[1] > 1.5:
            assert (trial.status, trial.note) == ("failed", "The function returned nan.")
        else:
            assert trial.value == sphere(trial.x)


def test_named_parameters_and_result_fields(daemon):
    session = cmaesd.Client(daemon.url).create(
        "s", parameters=[{"name": "a b", "min": 0, "max": 1}], stop={"max_evaluations": 5}
    )
    session.optimize(lambda params: {"value": np.float64(params["a b"]), "note": "coarse"})
    assert [(t.value == t.params["a b"], t.note) for t in session.trials()] == [
        (True, "coarse")
    ] * 5


def test_every_slot_is_kept_busy_and_no_more(daemon):
    """One call lasts the whole run, and the others can only finish seven at a time."""
    session = create(daemon, 1 + 7 * 5)
    calls, others, pending = itertools.count(), threading.Barrier(7, timeout=PATIENCE), []

    def f(x):
        if next(calls) == 0:
            until(lambda: session.status().evaluations == 35)
        else:
            pending.append(counts(session)["pending"])
            others.wait()
        return sphere(x)

    with ThreadPoolExecutor(8) as pool:
        session.optimize(f, pool)
    assert counts(session) == {"completed": 36}
    assert max(pending) == 8


def test_generational_points_do_not_depend_on_the_executor(daemon):
    alone, many = (create(daemon, 48, name, parallel="generational") for name in "ab")
    alone.optimize(patchy)
    with ThreadPoolExecutor(16) as pool:
        many.optimize(patchy, pool)
    assert [t.raw["x"] for t in alone.trials()] == [t.raw["x"] for t in many.trials()]


def test_it_takes_over_the_trials_of_a_dead_worker(daemon):
    session = create(daemon, 5)
    session.ask_many(5, lease=0.2)
    assert session.optimize(sphere).stopped
    assert counts(session) == {"completed": 5, "expired": 5}


def test_calls_under_way_at_a_stop_are_recorded(daemon):
    session = create(daemon, stop={"target": 0})
    calls = itertools.count()

    def f(_):
        if next(calls):
            until(lambda: session.status().stopped)
        return 0

    with ThreadPoolExecutor(4) as pool:
        session.optimize(f, pool)
    assert counts(session) == {"completed": 4}


def test_a_long_call_keeps_its_lease(daemon):
    session = create(daemon, 2)
    seen = []

    def f(_):
        if not seen:
            neglected = session.ask(lease=4.1)
            until(lambda: session.trial(neglected).status == "expired")
            seen.append(session.trial(1).status)
        return 1

    session.optimize(f, lease=4)
    assert seen == ["pending"]


def test_a_result_that_someone_else_told_first_does_not_end_the_run(daemon):
    session = create(daemon, 5)

    def f(_):
        session.tell(1, 7)
        return 1

    session.optimize(f)
    assert [trial.value for trial in session.trials()] == [7, 1, 1, 1, 1]


@EXECUTORS
@pytest.mark.parametrize("spec", [{}, {"budget": 4}, {"parallel": "generational"}], ids=str)
def test_a_broken_function_is_an_error_and_costs_no_budget(daemon, pool, spec):
    session = create(daemon, **spec)
    with pool() as executor, pytest.raises(cmaesd.ObjectiveError, match="nrom"):
        session.optimize(misspelt, executor)
    assert set(counts(session)) == {"skipped"}


def test_a_function_that_breaks_later_is_an_error(daemon):
    session = create(daemon, 1000)
    values = iter(range(3))
    with pytest.raises(cmaesd.ObjectiveError) as caught:
        session.optimize(lambda _: next(values), max_errors=1)
    assert isinstance(caught.value.__cause__, StopIteration)
    assert counts(session) == {"completed": 3, "failed": 10}


def test_quick_failures_wait_for_a_slow_success(daemon):
    session = create(daemon, 30)
    calls, failures = itertools.count(), []

    def f(x):
        call = next(calls)
        if call == 0:
            until(lambda: len(failures) >= 10)
            time.sleep(0.2)
        elif call <= 10:
            failures.append(call)
            raise ValueError
        return sphere(x)

    with ThreadPoolExecutor(2) as pool:
        session.optimize(f, pool)
    assert counts(session) == {"completed": 20, "failed": 10}


def test_exceptions_may_all_be_taken_for_bad_points(daemon):
    session = create(daemon, 12)
    session.optimize(misspelt, max_errors=None)
    assert counts(session) == {"failed": 12}


@pytest.mark.parametrize("returned", [None, "1.5", np.ones(2), object(), 1j])
def test_a_function_that_returns_no_number_is_an_error_at_once(daemon, returned):
    session = create(daemon)
    with pytest.raises(cmaesd.ObjectiveError) as caught:
        session.optimize(lambda _: returned)
    assert caught.value.code == "bad_return"
    assert counts(session) == {"skipped": 1}


def test_a_refused_result_is_an_error(daemon):
    session = create(daemon)
    with pytest.raises(cmaesd.InvalidError, match="vlaue"):
        session.optimize(lambda _: {"vlaue": 1})
    assert counts(session) == {"skipped": 1}


@pytest.mark.parametrize("f", [lambda x: 1, die], ids=["unpicklable", "dying"])
def test_a_pool_that_cannot_run_the_function_is_an_error(daemon, f):
    session = create(daemon)
    with ProcessPoolExecutor(2) as pool, pytest.raises(cmaesd.ExecutorError):
        session.optimize(f, pool)
    assert counts(session) == {"skipped": 2}


def test_an_executor_that_was_shut_down_is_an_error(daemon):
    session = create(daemon)
    pool = ThreadPoolExecutor(2)
    pool.shutdown()
    with pytest.raises(cmaesd.ExecutorError, match="shutdown"):
        session.optimize(sphere, pool)
    assert counts(session) == {"skipped": 2}


class Lossy(Executor):
    def __init__(self, *fates):
        self.fates = itertools.cycle(fates)

    def submit(self, fn, /, *args):
        future = Future()
        match next(self.fates):
            case "run":
                future.set_result(fn(*args))
            case "cancel":
                future.cancel()
            case "lose":
                future.set_exception(ConnectionError("the node is gone"))
        return future


def test_lost_and_cancelled_calls_are_not_the_points_fault(daemon):
    session = create(daemon, 12)
    session.optimize(sphere, Lossy("cancel", "lose", "run"), jobs=2)
    assert counts(session) == {"completed": 12, "skipped": 24}
    assert "the node is gone" in session.trial(2).note


def test_an_executor_that_loses_everything_is_an_error(daemon):
    session = create(daemon)
    with pytest.raises(cmaesd.ExecutorError, match="the node is gone"):
        session.optimize(sphere, Lossy("lose"), jobs=1)
    assert counts(session) == {"skipped": 10}


def test_no_result_is_lost_or_counted_twice_through_restarts_and_lost_replies(daemon):
    faults = (DROP_REQUEST, DROP_REPLY, CUT_REPLY, 502, 503, 504, 507)
    fates = itertools.cycle([fate for fault in faults for fate in (fault, PASS, PASS, PASS)])
    calls, lock = [], threading.Lock()

    def f(x):
        with lock:
            calls.append(list(x))
            if len(calls) in (30, 60):
                daemon.restart(crash=len(calls) == 30)
        return sphere(x)

    def rule(request):
        return next(fates) if request.is_for("/tell") else PASS

    with Proxy(daemon.port, rule) as proxy, ThreadPoolExecutor(4) as pool:
        create(proxy, 100).optimize(f, pool)
    assert {request.fate for request in proxy.seen("/tell")} == {PASS, *faults}
    trials = list(create(daemon, 100).trials())
    assert sorted(list(trial.x) for trial in trials) == sorted(calls)
    assert [trial.value == sphere(trial.x) for trial in trials] == [True] * 100


def test_it_outlasts_a_daemon_that_is_down(daemon, caplog):
    session = create(daemon, 3)

    def start_after_refusals():
        until(lambda: "Retrying" in caplog.text)
        daemon.start()

    def f(_):
        if session.status().evaluations == 1:
            daemon.kill()
            starter.start()
        return 1

    starter = threading.Thread(target=start_after_refusals)
    session.optimize(f)
    starter.join()
    assert counts(session) == {"completed": 3}


@pytest.mark.parametrize("pool", ["None", "ProcessPoolExecutor(3)"])
def test_ctrl_c_gives_trials_back(daemon, pool):
    session = create(daemon)
    code = (
        "import os\n"
        "from concurrent.futures import ProcessPoolExecutor\n"
        f"def f(x): os.write(1, b'.'); time.sleep({PATIENCE})\n"
        f"session.optimize(f, {pool})"
    )
    slots = 1 if pool == "None" else 3
    with script(daemon, code, stdout=subprocess.PIPE, start_new_session=True) as worker:
        assert worker.stdout.read(slots) == b"." * slots
        os.killpg(worker.pid, signal.SIGINT)
    assert worker.returncode == -signal.SIGINT
    assert counts(session) == {"skipped": slots}


def test_ctrl_c_gives_back_a_trial_whose_reply_was_on_its_way(daemon):
    session = create(daemon)
    with (
        Proxy(daemon.port, first(1, "/tell", HOLD_REPLY)) as proxy,
        script(proxy, "session.optimize(sum)") as worker,
    ):
        until(lambda: counts(session) == {"completed": 1, "pending": 1})
        worker.send_signal(signal.SIGINT)
    assert counts(session) == {"completed": 1, "skipped": 1}


def test_an_interrupt_strands_nothing_in_a_long_poll(daemon):
    def f(_):
        until(lambda: any("wait" in request.json for request in proxy.seen("/ask")))
        raise KeyboardInterrupt

    with Proxy(daemon.port) as proxy, ThreadPoolExecutor(2) as pool:
        session = create(proxy, 1)
        with pytest.raises(KeyboardInterrupt):
            session.optimize(f, pool)
        until(lambda: counts(session) == {"skipped": 2})


def test_progress_shows_on_request_and_not_in_a_log(daemon, capsys):
    create(daemon, 7).optimize(sphere)
    assert capsys.readouterr().err == ""
    create(daemon, 7, "t").optimize(lambda _: 2.5, progress=True)
    last = capsys.readouterr().err.split("\r")[-1]
    assert "7/7" in last
    assert "best 2.5" in last


def test_progress_shows_on_a_terminal(daemon):
    create(daemon, 7)
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    shown = b""
    with script(daemon, "session.optimize(sum)", stderr=theirs), open(ours, "rb", 0) as terminal:
        os.close(theirs)
        with contextlib.suppress(OSError):
            while chunk := terminal.read(4096):
                shown += chunk
    assert b"7/7" in shown
