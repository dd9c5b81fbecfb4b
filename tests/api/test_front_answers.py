"""What the models say of several objectives."""

import random

import pytest

from api.checks import codes, ids, patch, problem
from api.studies import box, uniform

OBJECTIVES = [
    {"name": "yield", "direction": "maximize", "unit": "%"},
    {"name": "cost", "direction": "minimize"},
]
MATCHED = {"name": "pH", "direction": "match", "target": 7}


def truth(params):
    """The front is where x1 is 0, and the compromise at an x0 of 0.62."""
    x0, x1 = params["x0"], params["x1"]
    return {"yield": 50 + 40 * x0 - 40 * x1, "cost": 1000 * (x0 * x0 + x1)}


def noisy(seed, share=0.03):
    rng = random.Random(f"noise {seed}")
    scales = {"yield": 40, "cost": 1000}
    return lambda p: {k: v + rng.gauss(0, share * scales[k]) for k, v in truth(p).items()}


def create(client, name="s", objectives=OBJECTIVES, dimension=2, **spec):
    return client.create(name, parameters=box(dimension), objectives=objectives, seed=1, **spec)


def bring(session, measure, settings):
    session.tell([{"params": p, "objectives": measure(p)} for p in settings])


def run(session, measure, settings):
    """As results of the session's own, whose order is known."""
    for params in settings:
        [trial] = session.ask(given=params)
        session.tell({"id": trial["id"], "objectives": measure(params)})


def outlook(session):
    return session.status()["outlook"]["code"]


def test_each_objective_has_the_model_that_it_would_have_alone(client):
    settings, measure = uniform(2, 30, seed=1), noisy(1)
    rows = [{**measure(p), "pH": 5 + 4 * p["x1"] ** 2} for p in settings]
    for row in rows[::4]:
        row["cost"] = None
    objectives = [*OBJECTIVES, MATCHED]
    session = create(client, objectives=objectives)
    session.tell([{"params": p, "objectives": r} for p, r in zip(settings, rows, strict=True)])
    recommended, model = session.status()["recommended"], session.get("/model")
    points = {"points": [{"params": recommended["params"]}]}
    [prediction] = session.post("/predict", points)["predictions"]
    assert (model["results"], prediction["failure"], prediction["outside"]) == (30, 0, False)
    for objective in objectives:
        name = objective["name"]
        alone = create(client, name, [objective])
        told = zip(settings, (row[name] for row in rows), strict=True)
        alone.tell([{"params": p, "value": value} for p, value in told if value is not None])
        assert [prediction["objectives"][name]] == alone.post("/predict", points)["predictions"]
        assert recommended["estimates"][name].items() <= prediction["objectives"][name].items()
        own = alone.get("/model")
        for key in ("results", "quality", "noise", "importance", "trust"):
            assert model["objectives"][name][key] == own[key]


def test_an_objective_without_enough_readings_has_no_model_yet(client):
    session = create(client)
    bring(session, truth, uniform(2, 3, seed=1))
    problem(session.request("GET", "/model"), 409, "too few", code="no_model")
    bring(session, lambda p: truth(p) | {"yield": None}, uniform(2, 12, seed=2))
    session.tell([{"params": {"x0": 1, "x1": k / 4}, "status": "failed"} for k in range(5)])
    model = session.get("/model")["objectives"]
    assert (model["yield"], model["cost"]["results"]) == (None, 15)
    safe, risky = session.post("/predict", {"points": [{"x": [0.1, 0.5]}, {"x": [1, 0.5]}]})[
        "predictions"
    ]
    assert safe["objectives"]["yield"] is None
    assert safe["failure"] < 0.2 < 0.5 < risky["failure"] == risky["objectives"]["cost"]["failure"]
    estimates = session.status()["recommended"]["estimates"]
    assert estimates["yield"] == {"value": None, "low": None, "high": None}


def test_confirmation_runs_are_judged_by_objective(client):
    session = create(client)
    bring(session, noisy(1), uniform(2, 30, seed=1))
    setting = {"x0": 0.5, "x1": 0.25}
    booked = session.ask(3, given=setting)
    rows = [[59.9, 800], [60.1, None], [60, 900]]
    session.tell([{"id": t["id"], "objectives": r} for t, r in zip(booked, rows, strict=True)])
    runs = {k: m["confirmation"] for k, m in session.get("/model")["objectives"].items()}
    assert runs["cost"]["ids"] == ids(booked)
    assert (runs["yield"]["mean"], runs["yield"]["agrees"]) == (pytest.approx(60), True)
    assert (runs["cost"]["mean"], runs["cost"]["agrees"]) == (850, False)


def test_under_noise_a_lucky_reading_is_the_best_but_not_recommended(daemon):
    session = create(daemon.client(), options={"noise": True})
    bring(session, noisy(1), uniform(2, 30, seed=1))
    bring(session, noisy(2), [{"x0": k / 10, "x1": 0} for k in range(11)])
    session.tell({"params": {"x0": 0.62, "x1": 0.05}, "objectives": [76, 350]})
    status = session.status()
    assert status["best"]["id"] == 42
    assert status["recommended"]["params"] == {"x0": 0.6, "x1": 0}
    daemon.restart(crash=True)
    assert session.status() == status
    patch(session, objectives={"yield": {"weight": 10}})
    assert session.status()["recommended"]["params"]["x0"] >= 0.9


@pytest.mark.parametrize("x0", [0.1, 0.5], ids=["recommended", "hiding the others"])
def test_a_slip_that_decides_the_recommendation_is_warned_of(client, x0):
    session = create(client)
    bring(session, noisy(1, 0.01), uniform(2, 30, seed=1))
    setting = {"x0": x0, "x1": 0}
    right = truth(setting)
    session.tell({"params": setting, "objectives": right | {"yield": 10 * right["yield"]}})
    status = session.status()
    assert (status["recommended"]["id"] == 31) == (x0 == 0.1)
    assert codes(status["warnings"]) == ["suspect_recommended"]
    assert "result 31" in status["warnings"][0]["detail"]
    patch(session, "/trials/31", objectives=right)
    assert session.status()["warnings"] == []


@pytest.mark.parametrize("measure", [truth, noisy(1)], ids=["exact", "noisy"])
def test_the_outlook_follows_the_hypervolume(client, measure):
    session = create(client)
    far = [{"x0": p["x0"], "x1": 0.3 + 0.7 * p["x1"]} for p in uniform(2, 16, seed=1)]
    run(session, measure, far[:9])
    assert outlook(session) == "too_early"
    run(session, measure, far[9:] + [{"x0": k / 10, "x1": 0} for k in range(11)])
    assert outlook(session) == "improving"
    run(session, measure, uniform(2, 15, seed=2))
    assert outlook(session) == "settled"


def test_there_is_no_signal_only_if_no_objective_shows_any(client):
    rng = random.Random("noise")
    neither, one = create(client, "neither"), create(client, "one")
    run(neither, lambda _: [rng.random(), rng.random()], uniform(2, 24, seed=1))
    descent = [{"x0": p["x0"], "x1": 1 - k / 24} for k, p in enumerate(uniform(2, 24, seed=1))]
    run(one, lambda p: [rng.random(), p["x1"]], descent)
    assert (outlook(neither), outlook(one)) == ("no_signal", "improving")


def test_past_the_limits_of_a_model_the_outlook_goes_by_the_readings(client):
    session = create(client, dimension=31, algorithm="random")
    for readings, expected in [(lambda i: [i, -i], "improving"), (lambda _: [0, 0], "settled")]:
        session.tell([{"id": t["id"], "objectives": readings(t["id"])} for t in session.ask(40)])
        assert outlook(session) == expected
    problem(session.request("GET", "/model"), 409, "limited", code="no_model")


def test_a_restart_from_the_best_starts_at_the_compromise(client):
    session = create(client)
    bring(session, truth, [{"x0": k / 10, "x1": 0.25} for k in range(11)])
    session.post("/restart", {"from": "best"})
    session.tell([{"id": t["id"], "status": "failed"} for t in session.ask("generation")])
    assert session.get("/history")["generations"][-1]["mean"] == pytest.approx([0.6, 0.25])
