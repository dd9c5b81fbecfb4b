"""Why a session stops, and how it goes on."""

import math
import random

import pytest

from api.checks import assert_holds, changes_nothing, codes, problem, results, sphere

NO_TOLERANCES = {"tol_x": 0, "tol_value": 0}


def noise(seed):
    draw = random.Random(seed)
    return lambda _: draw.random()


@pytest.mark.parametrize(
    ("code", "spec", "function"),
    [
        ("target", {"stop": {"target": 1e-3}}, sphere),
        ("target", {"stop": {"target": 50}, "direction": "maximize"}, sphere),
        ("max_evaluations", {"stop": {"max_evaluations": 20}}, sphere),
        ("tol_x", {"stop": {"tol_x": 1e-3}}, sphere),
        ("tol_value", {"stop": {"tol_value": 1e-3}}, sphere),
        ("stagnation", {"lower": -5, "upper": 5, "stop": NO_TOLERANCES}, noise(1)),
        ("condition", {"stop": NO_TOLERANCES}, lambda x: abs(x[0] - x[1]) + 1e-12 * sphere(x)),
        ("no_effect", {"x0": 1e12, "stop": NO_TOLERANCES}, lambda x: sphere(v - 1e12 for v in x)),
        ("flat", {}, lambda _: 7),
        ("diverged", {}, lambda x: x[0] + x[1]),
        ("all_failed", {"restarts": {"strategy": "ipop"}}, lambda _: None),
    ],
)
def test_stop_reasons(daemon, client, code, spec, function):
    session = client.create(**{"dimension": 2, "x0": 3, "seed": 1, "options": {}, **spec})
    session.optimise(function, 2000)
    status = session.status()
    assert codes(status["stop_reasons"]) == [code]
    assert f"stopped ({code})" in daemon.log
    daemon.restart(crash=True)
    assert session.status() == status
    stopped = {"trials": [], "state": "stopped", "stop_reasons": status["stop_reasons"]}
    assert_holds(session.post("/ask"), stopped)


def test_a_plateau_widens_the_search_before_it_stops_it(client):
    session = client.create(dimension=2, seed=1, options={})
    session.optimise(lambda _: 7)
    assert session.status()["sigma"] > 10


def test_a_generation_of_failures_teaches_nothing_and_warns(client):
    session = client.create(dimension=2, options={})
    before = session.get("/distribution")
    session.optimise(lambda _: math.nan, 1)
    assert session.get("/distribution") == before
    assert codes(session.status()["warnings"]) == ["all_failed"]
    assert_holds(session.get("/history")["generations"], [{"best": None, "median": None}])
    session.optimise(sphere, 1)
    assert session.status()["warnings"] == []


def test_a_patch_judges_the_stops_again(client):
    session = client.create(x0=[3, 3], seed=1, stop={"max_evaluations": 8})
    assert len(session.optimise(sphere)) == 8
    for stop, reasons in [
        ({"max_evaluations": 500}, []),
        ({"target": 1e9}, ["target"]),
        ({"target": None, "max_evaluations": 15}, []),
    ]:
        session.request("PATCH", "", {"stop": stop}).expect()
        assert codes(session.status()["stop_reasons"]) == reasons
    assert len(session.optimise(sphere)) == 7


def test_automatic_restarts(client):
    for i, (restarts, count, population) in enumerate(
        [
            ({"strategy": "none"}, 0, 6),
            ({"strategy": "ipop", "max": 2}, 2, 24),
            ({"strategy": "ipop", "max": 1, "factor": 3}, 1, 18),
            ({"strategy": "local"}, 9, 6),
        ]
    ):
        spec = {"x0": [3, 3], "seed": 1, "options": {}, "stop": {"tol_x": 0.2}}
        session = client.create(f"s{i}", restarts=restarts, **spec)
        session.optimise(sphere)
        wanted = {"state": "stopped", "restarts": count, "population": population}
        assert_holds(session.status(), wanted)


def test_a_budget_lifts_the_limit_on_restarts(client):
    stop = {"tol_x": 2, "max_evaluations": 300}
    session = client.create(dimension=2, seed=1, stop=stop, restarts={"strategy": "local"})
    assert len(session.optimise(sphere)) == 300
    assert session.status()["restarts"] > 9


def test_a_restart_keeps_the_trials_the_best_and_the_recommendation(client):
    session = client.create(x0=[3, 4], seed=1, options={}, stop={"tol_x": 1e-2})
    session.optimise(sphere)
    before, trials = session.status(), session.all_trials()
    status = session.post("/restart")
    assert status == session.status()
    assert_holds(status, {"state": "running", "restarts": 1, "population": 12, "sigma": 1})
    assert_holds(status, {key: before[key] for key in ("best", "evaluations", "recommended")})
    assert session.get("/distribution")["mean"] == [3, 4]
    assert session.all_trials() == trials
    assert session.ask()[0]["id"] == len(trials) + 1


def test_where_a_restart_begins(client):
    session = client.create(x0=[3, 4], lower=-100, upper=100, sigma0=1, seed=1, options={})

    def start(**body):
        assert session.post("/restart", {"population": 5, **body})["population"] == 5
        return session.get("/distribution")["mean"]

    session.optimise(sphere, 3)
    mean = session.get("/distribution")["mean"]
    assert start(**{"from": "mean"}) == mean
    assert start(**{"from": "best"}) == session.status()["best"]["x"]
    assert start(**{"from": "initial"}) == [3, 4]
    assert start(**{"from": "random"}) != start(**{"from": "random"})
    assert start(x0=[-7, 8], sigma0=0.25) == [-7, 8]
    assert session.status()["sigma"] == 0.25
    session = client.create("named", parameters=[{"name": "a"}, {"name": "b", "scale": "log"}])
    assert start(params={"a": 2, "b": 1000}) == [2, 3]


def test_a_met_goal_needs_a_new_stop(daemon, client):
    for name, stop, further in [
        ("budget", {"max_evaluations": 2}, {"max_evaluations": 9}),
        ("target", {"target": 1e9}, {"target": -1}),
    ]:
        session = client.create(name, dimension=2, stop=stop)
        session.tell(results(session.ask(2)))
        with changes_nothing(daemon):
            problem(session.request("POST", "/restart"), 409, name, "stop")
            problem(session.request("POST", "/restart", {"stop": stop}), 409, name)
        assert session.post("/restart", {"stop": further})["state"] == "running"
        assert_holds(session.get()["stop"], further)


def test_a_bad_restart_changes_nothing(daemon, client):
    vector = client.create(dimension=2, lower=0, upper=1)
    named = client.create("named", parameters=[{"name": "dose", "min": 0, "max": 1}])
    with changes_nothing(daemon):
        for session, body, field in [
            (vector, {"population": 10**9}, "/population"),
            (vector, {"sigma0": 0}, "/sigma0"),
            (vector, {"from": "worst"}, "/from"),
            (vector, {"from": "mean", "x0": [0, 0]}, "/from"),
            (vector, {"x0": [0, 0, 0]}, "/x0"),
            (vector, {"x0": [0, 2]}, "/x0/1"),
            (vector, {"x0": [0, None]}, "/x0/1"),
            (vector, {"params": {"dose": 1}}, "/params"),
            (vector, {"stop": {"max_evaluations": -1}}, "/stop/max_evaluations"),
            (named, {"x0": [0]}, "/x0"),
            (named, {"params": {"dose": 2}}, "/params/dose"),
            (named, {"params": {"dosis": 1}}, "/params/dosis"),
        ]:
            problem(session.request("POST", "/restart", body), 400, field=field)
        problem(vector.request("POST", "/restart", {"from": "best"}), 409, "best")
