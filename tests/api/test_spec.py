"""What a spec may say, and what is filled in."""

import math
import random

import pytest

from api.checks import assert_holds, changes_nothing, problem, sphere


def named(**fields):
    return {"parameters": [{"name": "a", **fields}]}


def vector(**fields):
    return {"dimension": 2, **fields}


FILLED_IN = [
    (
        {"dimension": 10},
        {
            "direction": "minimize",
            "x0": [0] * 10,
            "lower": None,
            "upper": None,
            "sigma0": 1,
            "stop": {"tol_x": 1e-11, "tol_value": 1e-11},
            "restarts": {"strategy": "none", "max": 9, "factor": 2},
        },
    ),
    (
        {"dimension": 10, "algorithm": "cma-es"},
        {"options": {"population": 10, "active": True, "covariance": "full"}},
    ),
    (vector(options={"active": False}), {"algorithm": "cma-es", "options": {"active": False}}),
    ({"x0": [1, 2, 3]}, {"dimension": 3}),
    ({"x0": 5}, {"dimension": 1, "x0": [5]}),
    ({"dimension": [2], "x0": 3, "direction": ["maximize"]}, {"x0": [3, 3]}),
    (vector(lower=[0, 10], upper=[8, 50]), {"x0": [4, 30], "sigma0": [2, 10]}),
    (vector(lower=[5, None], upper=[None, -5], sigma0=2), {"x0": [7, -7]}),
    (vector(lower=-3), {"x0": [0, 0], "sigma0": 1}),
    (vector(lower=-math.inf, upper="Inf"), {"lower": None, "upper": None}),
    (vector(lower=[3, 0], upper=[3, 1]), {"x0": [3, 0.5]}),
    (vector(seed=0), {"seed": 0}),
    (vector(seed=2**53 - 1), {"seed": 2**53 - 1}),
    (vector(stop={"target": 0}), {"restarts": {"strategy": "ipop", "max": 9}}),
    (vector(stop={"max_evaluations": 50}), {"restarts": {"strategy": "ipop", "max": None}}),
    (vector(stop={"tol_x": 0, "tol_value": 0}), {"stop": {"tol_x": 0, "tol_value": 0}}),
    (vector(description='é "☕"\n\x1b'), {"description": 'é "☕"\n\x1b'}),
    (named(min=2, max=10, unit="°C"), named(initial=6, sigma0=2, scale="linear", unit="°C")),
    (named(min=1, max=10_000, scale="log"), named(initial=100, sigma0=1)),
    (named(min=10, scale="log"), named(initial=100, sigma0=1)),
    (named(name="é" * 64), named(name="é" * 64, initial=0, sigma0=1)),
    ({"parameters": {"name": "a"}}, named()),
]

RESERVED = ["id", "generation", "status", "value", "note", "worker", "asked_at", "told_at"]
BAD_NAMES = [*RESERVED, " Value ", "metrics.x", "", "  ", "a{b", "a}", "a\nb", "é" * 65, 7, None]

REFUSED = [
    ({"dimension": 0}, "/dimension"),
    ({"dimension": 1.5}, "/dimension"),
    ({"dimension": "two"}, "/dimension"),
    ({"x0": []}, "/x0"),
    ({"x0": [1, None]}, "/x0/1"),
    ({"x0": [1, math.nan]}, "/x0/1"),
    ({"x0": [1, 9], "upper": 5}, "/x0/1"),
    (vector(x0=[1, 2, 3]), "/x0"),
    (vector(lower=[0, 0, 0]), "/lower"),
    (vector(lower=[0, 2], upper=1), "/lower/1"),
    (vector(lower=math.inf), "/lower"),
    (vector(lower=1, upper=1), "/lower"),
    (vector(sigma0=0), "/sigma0"),
    (vector(sigma0=[1, -1]), "/sigma0/1"),
    (vector(direction="up"), "/direction"),
    (vector(seed=-1), "/seed"),
    (vector(seed=2**53), "/seed"),
    (vector(seed=0.5), "/seed"),
    (vector(algorithm="magic"), "/algorithm"),
    (vector(options=3), "/options"),
    (vector(options={"population": 1}), "/options/population"),
    (vector(options={"active": "yes"}), "/options/active"),
    (vector(options={"covariance": "round"}), "/options/covariance"),
    (vector(stop={"max_evaluations": 0}), "/stop/max_evaluations"),
    (vector(stop={"target": math.nan}), "/stop/target"),
    (vector(stop={"tol_x": -1}), "/stop/tol_x"),
    (vector(restarts={"strategy": "often"}), "/restarts/strategy"),
    (vector(restarts={"max": -1}), "/restarts/max"),
    (vector(restarts={"factor": 0.5}), "/restarts/factor"),
    (vector(description=5), "/description"),
    (vector(**{"a/b~": 1}), "/a~1b~0"),
    (vector(**named()), "/dimension"),
    ({"parameters": []}, "/parameters"),
    ({"parameters": ["a", "b"]}, "/parameters/0"),
    (named(min=1, max=1), "/parameters"),
    (named(min=2, max=1), "/parameters/0/min"),
    (named(min=0, max=1, scale="log"), "/parameters/0/min"),
    (named(min=0, max=1, initial=2), "/parameters/0/initial"),
    (named(scale="cubic"), "/parameters/0/scale"),
    ({"parameters": [{"name": "Straße"}, {"name": " STRASSE "}]}, "/parameters/1/name"),
    *[(named(name=name), "/parameters/0/name") for name in BAD_NAMES],
]


def test_defaults_are_filled_in_and_read_back(daemon, client):
    sessions = [client.create(f"s{i}", **spec) for i, (spec, _) in enumerate(FILLED_IN)]
    daemon.restart(crash=True)
    for session, (given, wanted) in zip(sessions, FILLED_IN, strict=True):
        assert_holds(session.spec, wanted)
        assert session.spec["algorithm"] != "auto"
        assert session.get() == session.spec
        assert session.request("PUT", "", given).expect(200) == session.spec
        assert session.request("PUT", "", session.spec).expect(200) == session.spec
        copy = client.create(session.name + ".copy", **session.spec)
        assert copy.spec == session.spec
        assert copy.ask(2) == session.ask(2)


def test_a_bad_spec_names_its_field_and_creates_nothing(daemon, client):
    with changes_nothing(daemon):
        for spec, field in REFUSED:
            problem(client.session("s").request("PUT", "", spec), 400, field=field)
        problem(client.session("s").request("PUT", "", {}), 400, "parameters", "dimension")


def test_a_misspelling_gets_the_nearest_name(client):
    for spec, field, nearest in [
        (vector(sigma=1), "/sigma", "sigma0"),
        ({"paramters": []}, "/paramters", "parameters"),
        (vector(direction="maximise"), "/direction", "maximize"),
        (vector(options={"Population": 9}), "/options/Population", "population"),
        (vector(stop={"max_evals": 9}), "/stop/max_evals", "max_evaluations"),
        (named(intial=1), "/parameters/0/intial", "initial"),
    ]:
        hint = f'Did you mean "{nearest}"'
        problem(client.session("s").request("PUT", "", spec), 400, hint, field=field)


def test_seeds_are_drawn_and_zero_is_an_ordinary_one(client):
    a, b = (client.create(name, dimension=2) for name in "ab")
    assert a.spec["seed"] != b.spec["seed"]
    c, d = (client.create(name, dimension=2, seed=0) for name in "cd")
    assert a.ask() != b.ask()
    assert c.ask() == d.ask()


def test_bounds_a_log_scale_and_a_fixed_variable_hold_while_maximising(client):
    parameters = [
        {"name": "rate", "min": 1e-6, "max": 1, "scale": "log"},
        {"name": "fixed", "min": 3, "max": 3},
        {"name": "edge", "min": -1, "max": 2},
    ]
    session = client.create(parameters=parameters, direction="maximize", seed=1)
    trials = session.optimise(lambda p: p["edge"] - (math.log10(p["rate"]) + 5) ** 2, 70)
    for p in parameters:
        assert all(p["min"] <= t["params"][p["name"]] <= p["max"] for t in trials)
    found = session.status()["recommended"]["params"]
    assert found == pytest.approx({"rate": 1e-5, "fixed": 3, "edge": 2}, rel=1e-3)


def test_one_free_variable_is_enough(client):
    session = client.create(x0=[3], seed=1, stop={"target": 1e-9})
    session.optimise(sphere)
    assert session.status()["best"]["value"] <= 1e-9


def test_any_accepted_extreme_reads_back_and_stays_in_bounds(daemon, client):
    sizes = [5e-324, 1e-100, 1e-30, 1, 1 + 2**-52, 1e30, 1e100, 1e308]
    numbers = [None] * 6 + [0, *sizes, -1, -1e100]
    draw = random.Random(1)
    accepted = []
    for i in range(600):
        fields = {key: draw.choice(numbers) for key in ("min", "max", "initial", "sigma0")}
        session = client.session(f"s{i}")
        reply = session.request("PUT", "", named(scale=draw.choice(["linear", "log"]), **fields))
        if reply.status != 400:
            accepted.append((session, reply.expect(201), fields))
    assert len(accepted) > 50
    daemon.restart()
    for session, spec, fields in accepted:
        assert session.get() == spec
        low = -math.inf if fields["min"] is None else fields["min"]
        high = math.inf if fields["max"] is None else fields["max"]
        for trial in session.optimise(lambda p: p["a"], 2):
            assert low <= trial["params"]["a"] <= high, fields
