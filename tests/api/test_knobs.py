"""Steps, integers, booleans and categories."""

import re
from decimal import Decimal
from pathlib import Path

import pytest

from api.checks import BOTH_MODES, codes, column, distinct, problem, results, sphere

MIXED = [
    {"name": "time", "min": 0, "max": 10},
    {"name": "pH", "min": 8, "max": 9.8, "step": 0.1},
    {"name": "turns", "type": "integer", "min": 1, "max": 20},
    {"name": "stirred", "type": "boolean"},
    {"name": "solvent", "type": "categorical", "choices": ["water", "ethanol", 7, False]},
]


def mixed_cost(p):
    numeric = (p["time"] - 3) ** 2 + (p["pH"] - 8.3) ** 2 + (p["turns"] - 17) ** 2
    return numeric + (not p["stirred"]) + (p["solvent"] != "ethanol")


def integers(count, **bounds):
    return [{"name": f"n{i}", "type": "integer", **bounds} for i in range(count)]


@pytest.mark.parametrize(
    ("low", "high", "step", "levels"),
    [
        ("8", "9.8", "0.1", 19),
        ("-0.3", "0.3", "0.1", 7),
        ("0.05", "1", "0.15", 7),
        ("1000.001", "1000.02", "0.001", 20),
        ("100000", "2000000", "100000", 20),
    ],
)
def test_every_level_is_reached_and_printed_cleanly(client, low, high, step, levels):
    knob = {"name": "a", "min": float(low), "max": float(high), "step": float(step)}
    reply = client.create(parameters=[knob], seed=1).request("POST", "/ask", {"count": levels})
    wanted = [f"{(Decimal(low) + k * Decimal(step)).normalize():f}" for k in range(levels)]
    assert sorted(re.findall(r'"a": ([^}]+)', reply.body.decode())) == sorted(wanted)


def test_each_type_comes_as_its_own_json_type(client):
    trials = client.create(parameters=MIXED, seed=1).ask(200)
    assert {type(v) for v in column(trials, "turns")} == {int}
    assert {repr(v) for v in column(trials, "stirred")} == {"True", "False"}
    assert {repr(v) for v in column(trials, "solvent")} == {"'water'", "'ethanol'", "7", "False"}


def test_integers_with_a_step_on_a_log_scale_and_without_bounds(client):
    parameters = [
        {"name": "odd", "type": "integer", "min": 1, "max": 10, "step": 2},
        {"name": "size", "type": "integer", "min": 1, "max": 10**6, "scale": "log"},
        {"name": "any", "type": "integer"},
    ]
    trials = client.create(parameters=parameters, seed=1).ask(300)
    assert set(column(trials, "odd")) == {1, 3, 5, 7, 9}
    assert 300 < sorted(column(trials, "size"))[150] < 3000
    assert {type(v) for trial in trials for v in trial["params"].values()} == {int}
    assert min(column(trials, "any")) < 0 < max(column(trials, "any"))


@pytest.mark.unsanitized
def test_fine_steps_cost_no_memory(daemon, client):
    def peak():
        status = Path(f"/proc/{daemon.process.pid}/status").read_text()
        return 1024 * int(re.search(r"VmHWM:\s*(\d+)", status)[1])

    wide = [{"name": f"p{i}", "min": -1e6, "max": 1e6} for i in range(10)]
    client.create("real", parameters=wide).optimise(sphere, 5)
    before = peak()
    stepped = client.create(parameters=[{**p, "step": 0.001} for p in wide], seed=1)
    trials = stepped.optimise(sphere, 5)
    assert all(round(v, 3) == v for trial in trials for v in trial["params"].values())
    assert peak() - before < 20e6


@BOTH_MODES
def test_a_batch_holds_no_setting_twice_while_others_remain(client, parallel):
    spec = {"parameters": integers(2, min=0, max=3), "seed": 1, "parallel": parallel}
    session = client.create(**spec, options={"population": 10})
    for _ in range(8):
        trials = session.ask(4) + session.ask("generation")
        assert distinct(trials) == len(trials) == 10
        session.tell(results(trials))
    assert distinct(client.create("more", **spec, options={"population": 40}).ask(40)) == 16


@BOTH_MODES
@pytest.mark.parametrize("seed", range(3))
def test_an_all_integer_run_stops_by_itself_at_the_optimum(client, parallel, seed):
    session = client.create(parameters=integers(4, min=-5, max=30), seed=seed, parallel=parallel)
    session.optimise(sphere, 300)
    status = session.status()
    assert set(codes(status["stop_reasons"])) in ({"tol_x"}, {"tol_value"}, {"tol_x", "tol_value"})
    assert status["best"]["value"] == sphere(status["recommended"]["params"]) == 0


@BOTH_MODES
def test_a_mixed_problem_is_solved(client, parallel):
    spec = {"stop": {"target": 1e-6}, "restarts": {"strategy": "none"}, "parallel": parallel}
    session = client.create(parameters=MIXED, seed=1, **spec)
    session.optimise(mixed_cost, 300)
    status = session.status()
    assert codes(status["stop_reasons"]) == ["target"]
    assert mixed_cost(status["recommended"]["params"]) < 1e-3
    assert session.get("/history")["variables"] == ["time", "pH", "turns", "stirred"]


def test_discrete_variables_do_not_freeze(client):
    session = client.create(parameters=MIXED, seed=1, stop={"tol_x": 0, "tol_value": 0})
    session.optimise(mixed_cost, 60)
    trials = session.ask(1000)
    assert all(len(set(column(trials, p["name"]))) > 1 for p in MIXED)


def test_categories_alone(client):
    parameters = [{"name": name, "choices": list("abcd")} for name in "pqrs"]
    session = client.create(parameters=parameters, seed=1)
    session.optimise(lambda p: sum(v != "c" for v in p.values()), 300)
    status, distribution = session.status(), session.get("/distribution")
    assert (status["state"], status["sigma"], status["axis_ratio"]) == ("stopped", None, None)
    assert status["recommended"]["params"] == status["best"]["params"] == dict.fromkeys("pqrs", "c")
    assert distribution["variables"] == distribution["mean"] == []
    for shares in distribution["probabilities"].values():
        assert (sum(shares), max(shares)) == (pytest.approx(1), shares[2])
    assert session.get("/history")["generations"][-1]["best_so_far"] == 0


def test_a_start_favours_its_choice(client):
    session = client.create(parameters=[*MIXED[:4], {**MIXED[4], "initial": 7}], seed=1)
    assert session.status()["recommended"]["params"]["solvent"] == 7
    status = session.post("/restart", {"params": {"solvent": "ethanol", "stirred": False}})
    assert status["recommended"]["params"]["solvent"] == "ethanol"
    assert status["recommended"]["params"]["stirred"] is False
    session.post("/restart", {"params": {"time": 1}})
    for origin in ("mean", "random", "initial"):
        session.post("/restart", {"from": origin})
        assert len(set(column(session.ask(100), "solvent"))) == 4


def test_a_filled_in_spec_reads_back(client):
    fixed = [
        {"name": "one", "choices": ["only"]},
        {"name": "lone", "min": 1, "max": 1.5, "step": 1},
    ]
    constraint = {"coefficients": {"time": 1, "turns": 0.5}, "max": 12}
    given = {"parameters": MIXED + fixed, "linear_constraints": [constraint]}
    session = client.create(**given)
    for body in (given, session.spec):
        assert session.request("PUT", "", body).expect(200) == session.spec
    copy = client.create("copy", **session.spec)
    assert copy.spec == session.spec
    assert copy.ask(20) == session.ask(20)
    other = {"parameters": [*MIXED[:4], {**MIXED[4], "choices": ["water"]}, *fixed]}
    problem(session.request("PUT", "", other), 409, field="/parameters/4/choices")
    other = {"linear_constraints": [{**constraint, "max": 13}]}
    problem(session.request("PUT", "", other), 409, field="/linear_constraints")


@pytest.mark.parametrize(
    ("parameter", "field"),
    [
        ({"type": "float"}, "type"),
        ({"min": 0, "step": 0}, "step"),
        ({"max": 1, "step": 0.1}, "step"),
        ({"min": 0, "max": 1e9, "step": 1e-9}, "step"),
        ({"type": "integer", "min": 0.5}, "min"),
        ({"type": "integer", "min": 0, "step": 1.5}, "step"),
        ({"type": "boolean", "max": 1}, "max"),
        ({"type": "real", "choices": [1, 2]}, "choices"),
        ({"type": "categorical"}, "choices"),
        ({"choices": []}, "choices"),
        ({"choices": ["a", "a"]}, "choices/1"),
        ({"choices": ["a", " "]}, "choices/1"),
        ({"choices": ["a", None]}, "choices/1"),
        ({"choices": ["a", "b"], "initial": "c"}, "initial"),
        ({"choices": ["a", "b"], "scale": "log"}, "scale"),
    ],
)
def test_a_parameter_that_makes_no_sense_is_refused(client, parameter, field):
    reply = client.session("s").request("PUT", "", {"parameters": [{"name": "a", **parameter}]})
    problem(reply, 400, field=f"/parameters/0/{field}")
