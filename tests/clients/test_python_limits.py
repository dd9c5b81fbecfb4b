"""Ending `optimize` early, and going on with a session that has stopped."""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import cmaesd

pytestmark = pytest.mark.unsanitized


def create(daemon, budget=40, **spec):
    spec = {"x0": [1, 1], "seed": 1, "algorithm": "cma-es", **spec}
    return cmaesd.Client(daemon.url).create("s", spec, stop={"max_evaluations": budget})


def counts(session):
    return {status: count for status, count in session.status().trials.items() if count}


def sphere(x):
    return x @ x


def test_max_trials_counts_one_call(daemon):
    session = create(daemon)
    assert session.optimize(sphere, max_trials=0).evaluations == 0
    assert session.optimize(sphere, max_trials=5).evaluations == 5
    with ThreadPoolExecutor(4) as pool:
        assert not session.optimize(sphere, pool, max_trials=9).stopped
    assert counts(session) == {"completed": 14}
    with pytest.raises(cmaesd.ObjectiveError):
        create(daemon).optimize(lambda x: None, max_trials=2)


def test_a_callback_sees_every_result_and_ends_the_call(daemon):
    session, seen = create(daemon), []

    def watch(trial):
        seen.append(trial)
        return np.bool_(len(seen) >= 7) if len(seen) > 1 else 12

    session.optimize(sphere, callback=watch)
    assert counts(session) == {"completed": 7}
    with ThreadPoolExecutor(3) as pool:
        session.optimize(sphere, pool, callback=watch)
    assert counts(session) == {"completed": len(seen)}
    assert 8 <= len(seen) <= 10
    assert all(trial.value == sphere(trial.x) for trial in seen)


def test_a_callback_that_raises_loses_nothing(daemon):
    session = create(daemon)
    with pytest.raises(ZeroDivisionError):
        session.optimize(sphere, callback=lambda trial: 1 / 0)
    assert counts(session) == {"completed": 1}


def test_a_timeout_lets_the_call_finish_and_ends_a_wait(daemon):
    session = create(daemon, budget=2)
    session.optimize(lambda x: time.sleep(1) or 1, timeout=1)
    assert counts(session) == {"completed": 1}
    session.ask()
    session.optimize(sphere, timeout=0.2)
    assert counts(session) == {"completed": 1, "pending": 1}


def test_a_finished_session_says_so_and_takes_a_larger_budget(daemon, caplog):
    create(daemon, 6).optimize(sphere)
    assert not caplog.text
    create(daemon, 6).optimize(sphere)
    assert "Nothing was run" in caplog.text
    assert "max_evaluations above 6" in caplog.text
    for budget, other in [(5, {}), (12, {"seed": 2}), (12, {"restarts": {"factor": 3}})]:
        with pytest.raises(cmaesd.ConflictError):
            create(daemon, budget, **other)
    assert create(daemon, 6).status().stopped
    assert create(daemon, 12).optimize(sphere).evaluations == 12
    assert create(daemon, 18).optimize(sphere).evaluations == 18
