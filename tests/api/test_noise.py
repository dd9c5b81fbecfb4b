"""Noise handling, and the warning that calls for it."""

import itertools
import random

import pytest

from api.checks import BOTH_MODES, codes, expire, ids, results, sphere
from api.searches import (
    assert_same_for_any_number_of_workers,
    bowl,
    in_batches,
    recommended,
    with_workers,
)
from api.sheets import export, is_repeat, parse, upload

NOISE = {"x0": [3, 3, 3], "options": {"noise": True}}


def noisy(size):
    draw = random.Random(1)
    return lambda x: sphere(x) + draw.gauss(0, size)


def rosenbrock(x):
    return sum(100 * (b - a * a) ** 2 + (1 - a) ** 2 for a, b in itertools.pairwise(x))


def assert_repeats_are_true(trials):
    points = {trial["id"]: trial["x"] for trial in trials}
    repeats = [trial for trial in trials if "repeat_of" in trial]
    assert repeats
    assert all(t["repeat_of"] < t["id"] and t["x"] == points[t["repeat_of"]] for t in repeats)


def watch(session, function):
    """The status after each generation."""
    while trials := session.ask("generation"):
        session.tell(results(trials, function))
        yield session.status()


def test_repeats_are_ordinary_trials_with_a_mark(client):
    session = client.create(seed=1, **NOISE)
    trials = session.ask("generation")
    assert_repeats_are_true(trials)
    marks = [trial.get("repeat_of") for trial in trials]
    assert marks.count(None) == session.status()["population"]
    assert session.tell(results(trials))["evaluations"] == len(trials)
    assert session.status()["generation"] == 1
    assert [trial.get("repeat_of") for trial in session.all_trials()] == marks
    assert [row["repeat_of"] for row in parse(export(session))] == [str(m or "") for m in marks]
    reply = upload(session, export(session))
    assert is_repeat(reply)
    assert reply["ignored_columns"] == []


def test_a_repeat_at_another_setting_is_an_experiment_of_its_own(client):
    session = client.create(seed=1, **NOISE)
    trials = session.ask("generation")
    told = [{"id": t["id"], "value": 100 + (t["x"][0] - 3) ** 2} for t in trials]
    repeat = next(i for i, trial in enumerate(trials) if "repeat_of" in trial)
    told[repeat] |= {"x": [2, 3, 3], "value": 0}
    session.tell(told)
    assert session.get("/history")["generations"][0]["best"] == 0


def test_clean_values_get_no_more_repeats(client):
    session = client.create(seed=1, stop={"target": 1e-9}, **NOISE)
    assert {status["repeats"] for status in watch(session, sphere)} == {1}
    assert codes(session.status()["stop_reasons"]) == ["target"]


@pytest.mark.parametrize("surrogate", [False, True])
def test_noise_raises_the_repeats_and_is_overcome(client, surrogate):
    options = {"noise": True, "surrogate": surrogate}
    one_run = {"stop": {"max_evaluations": 4000}, "restarts": {"strategy": "none"}}
    session = client.create(x0=[3, 3, 3], seed=1, options=options, **one_run)
    statuses = list(watch(session, noisy(1)))
    assert max(status["repeats"] for status in statuses) > 1
    assert not any("noisy" in codes(status["warnings"]) for status in statuses)
    assert sphere(recommended(session)) < 0.3
    assert_repeats_are_true(session.all_trials())


def test_larger_populations_are_tried_before_repeats(client):
    session = client.create(
        x0=[3, 3], seed=1, stop={"max_evaluations": 4000}, options={"noise": True}
    )
    early = [status for status in watch(session, noisy(1)) if status["restarts"] < 3]
    assert {status["restarts"] for status in early} > {0}
    assert {status["repeats"] for status in early} == {1}


def test_it_goes_on_through_ipop(client):
    session = client.create(seed=1, stop={"max_evaluations": 3000, "tol_x": 1e-3}, **NOISE)
    draw = random.Random(1)
    trials = in_batches(session, lambda x: sphere(x) * draw.uniform(0.9, 1.1))
    status = session.status()
    assert status["restarts"] > 0
    assert status["population"] == session.spec["options"]["population"] << status["restarts"]
    assert_repeats_are_true([t for t in trials if t["generation"] >= status["generation"] - 2])
    assert sphere(recommended(session)) < 1e-3


@BOTH_MODES
def test_many_workers_and_skips(client, parallel):
    session = client.create(seed=1, parallel=parallel, stop={"max_evaluations": 400}, **NOISE)
    draw, value = random.Random(2), noisy(0.01)
    trials = with_workers(
        session, lambda x: {"status": "skipped"} if draw.random() < 0.3 else value(x), 12
    )
    assert_repeats_are_true(trials)
    assert session.status()["evaluations"] == 400
    assert sphere(recommended(session)) < 0.1


def test_expired_trials_go_out_again_in_generational_mode(client):
    session, twin = (client.create(n, seed=1, parallel="generational", **NOISE) for n in "ab")
    twin.optimise(sphere, 1)
    trials = session.ask("generation")
    expire(session, *ids(trials[:3]))
    session.tell(results(trials[3:] + session.ask("generation")))
    assert_repeats_are_true(session.all_trials())
    assert session.get("/distribution") == twin.get("/distribution")


def test_generational_mode_depends_on_the_seed_alone(client):
    assert_same_for_any_number_of_workers(client, sphere, stop={"max_evaluations": 100}, **NOISE)


@pytest.mark.parametrize("algorithm", ["cma-es", "auto"])
@pytest.mark.parametrize(
    ("function", "warns"),
    [(noisy(1), True), (sphere, False), (bowl, False), (rosenbrock, False)],
    ids=["noisy", "sphere", "bowl", "rosenbrock"],
)
def test_the_warning(client, algorithm, function, warns):
    session = client.create(
        x0=[3, 3, 3], seed=1, algorithm=algorithm, stop={"max_evaluations": 1200}
    )
    assert any("noisy" in codes(s["warnings"]) for s in watch(session, function)) == warns
