"""Linear constraints."""

from decimal import Decimal

import pytest

from api.checks import BOTH_MODES, changes_nothing, column, distinct, patch, problem, results


def knobs(names, **fields):
    return [{"name": name, "min": 0, "max": 1, **fields} for name in names]


def total(names, low, high):
    return {"coefficients": dict.fromkeys(names, 1), "min": low, "max": high}


def exact_sums(trials):
    return {sum(Decimal(str(v)) for v in trial["params"].values()) for trial in trials}


MIXTURE = {"parameters": knobs("abc", step=0.01), "linear_constraints": [total("abc", 1, 1)]}


@BOTH_MODES
def test_a_mixture_holds_after_rounding_and_is_solved(client, parallel):
    wanted = {"a": 0.13, "b": 0.62, "c": 0.25}
    session = client.create(**MIXTURE, seed=1, parallel=parallel)
    assert exact_sums([session.status()["recommended"]]) == {1}
    trials = session.optimise(lambda p: sum((p[k] - v) ** 2 for k, v in wanted.items()), 300)
    status = session.status()
    assert exact_sums([*trials, status["recommended"]]) == {1}
    assert all(0 <= v == round(v, 2) for trial in trials for v in trial["params"].values())
    assert (status["state"], status["best"]["params"]) == ("stopped", wanted)


def test_a_batch_goes_through_all_of_a_small_mixture(client):
    trials = client.create(**{**MIXTURE, "parameters": knobs("abc", step=0.1)}, seed=1).ask(66)
    assert (distinct(trials), exact_sums(trials)) == (66, {1})


@pytest.mark.parametrize(("size", "step"), [(10**6, 0.001), (10**9, 0.01), (10**12, 1)])
def test_an_equality_holds_to_the_last_of_very_many_steps(client, size, step):
    parameters = knobs("abcd", max=size, step=step)
    constraints = [total("abcd", size, size)]
    trials = client.create(parameters=parameters, linear_constraints=constraints, seed=1).ask(100)
    assert exact_sums(trials) == {size}
    assert len({round(v / size, 3) for v in column(trials, "a")}) > 50


def test_a_batch_of_reals_does_not_pile_up_in_a_corner(client):
    spec = {"parameters": knobs("ab"), "linear_constraints": [total("ab", None, 0.1)], "seed": 1}
    session = client.create(**spec, options={"population": 12})
    for _ in range(10):
        trials = session.ask("generation")
        assert len({tuple(round(v, 12) for v in t["params"].values()) for t in trials}) == 12
        assert max(exact_sums(trials)) < 0.1 + 1e-12
        session.tell(results(trials, lambda p: -p["a"]))
    session.optimise(lambda p: -p["a"], 500)
    status = session.status()
    assert (status["state"], status["best"]["value"]) == ("stopped", pytest.approx(-0.1))


def test_a_vector_finds_the_optimum_on_a_constraint(client):
    constraints = [{"coefficients": [1, 2, 0], "min": 5}]
    session = client.create(dimension=3, linear_constraints=constraints, seed=1)
    trials = session.optimise(lambda x: sum(v * v for v in x), 500)
    assert min(t["x"][0] + 2 * t["x"][1] for t in trials) > 5 - 1e-9
    assert session.status()["recommended"]["x"] == pytest.approx([1, 2, 0], abs=1e-4)


def test_every_kind_of_number_can_be_constrained(client):
    parameters = [
        {"name": "rate", "min": 0.001, "max": 10, "scale": "log"},
        {"name": "turns", "type": "integer", "min": 0, "max": 9},
        {"name": "on", "type": "boolean"},
        {"name": "fixed", "min": 2, "max": 2},
        {"name": "kind", "choices": ["p", "q"]},
    ]
    weights = {"rate": 1, "turns": 1, "on": 3, "fixed": 1}
    constraints = [{"coefficients": weights, "min": 9.5, "max": 9.5}]
    trials = client.create(parameters=parameters, linear_constraints=constraints, seed=1).ask(200)
    for trial in trials:
        assert sum(w * trial["params"][k] for k, w in weights.items()) == pytest.approx(9.5)
    assert set(column(trials, "on")) == {True, False}
    assert set(column(trials, "fixed")) == {2}


MANY = [f"p{i}" for i in range(60)]
IMPOSSIBLE = {
    "beyond the bounds": (knobs("ab"), [total("ab", 3, None)]),
    "contradictory": (knobs("ab"), [total("ab", 1.5, None), total("ab", None, 1)]),
    "between the steps": (knobs("abc", step=0.1), [total("abc", 1.05, 1.05)]),
    "a range between the steps": (knobs("abc", step=0.1), [total("abc", 1.01, 1.09)]),
    "between very many steps": (knobs("ab", max=1e12, step=2), [total("ab", 1e12 + 1, 1e12 + 1)]),
    "too many to try": (knobs(MANY, max=100, step=2), [total(MANY, 3001, 3001)]),
    "unbounded": (knobs("abc", max=None, step=2), [total("abc", 10**6 + 1, 10**6 + 1)]),
}


@pytest.mark.parametrize("name", IMPOSSIBLE)
def test_an_impossible_set_is_refused_at_creation(daemon, client, name):
    parameters, constraints = IMPOSSIBLE[name]
    spec = {"parameters": parameters, "linear_constraints": constraints}
    with changes_nothing(daemon):
        reply = client.session("s").request("PUT", "", spec)
    problem(reply, 400, code="infeasible", field="/linear_constraints")


def test_bounds_that_leave_no_setting_are_refused(daemon, client):
    session, twin = (client.create(name, **MIXTURE, seed=1) for name in "st")
    with changes_nothing(daemon):
        body = {"parameters": {"a": {"min": 0.6}, "b": {"min": 0.5}}}
        problem(session.request("PATCH", "", body), 400, code="infeasible")
    assert session.ask(20) == twin.ask(20)
    patch(session, parameters={"a": {"min": 0.9}})
    trials = session.ask(30)
    assert exact_sums(trials) == {1}
    assert min(column(trials, "a")) >= 0.9


@pytest.mark.parametrize(
    ("constraint", "field"),
    [
        ({"max": 1}, "/coefficients"),
        ({"coefficients": {"a": 1}}, ""),
        ({"coefficients": {"a": 0}, "max": 1}, "/coefficients"),
        ({"coefficients": {"z": 1}, "max": 1}, "/coefficients/z"),
        ({"coefficients": {"kind": 1}, "max": 1}, "/coefficients/kind"),
        ({"coefficients": {"a": 1}, "min": 1, "max": 0}, "/min"),
    ],
)
def test_a_malformed_constraint_is_refused(client, constraint, field):
    parameters = [*knobs("a"), {"name": "kind", "choices": [1, 2]}]
    spec = {"parameters": parameters, "linear_constraints": [constraint]}
    problem(
        client.session("s").request("PUT", "", spec), 400, field="/linear_constraints/0" + field
    )
