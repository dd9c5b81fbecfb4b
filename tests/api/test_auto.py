"""What `auto` chooses, and the options and restarts that it chooses among."""

import itertools
import math

import pytest

from api.checks import assert_holds, codes, patch, problem, results, sphere
from api.searches import assert_same_for_any_number_of_workers, in_batches

TEXTBOOK = {"surrogate": False, "diagonal_decoding": False, "noise": False}
BIPOP = {
    "dimension": 2,
    "lower": -5,
    "upper": 5,
    "restarts": {"strategy": "bipop"},
    "stop": {"max_evaluations": 2500, "tol_x": 1e-2},
}


def rastrigin(x):
    return sum(v * v + 10 - 10 * math.cos(2 * math.pi * v) for v in x)


@pytest.mark.parametrize(
    ("spec", "chosen"),
    [
        ({"dimension": 5}, {**TEXTBOOK, "surrogate": True}),
        ({"dimension": 100}, {**TEXTBOOK, "diagonal_decoding": True}),
        ({"dimension": 2001}, {**TEXTBOOK, "covariance": "diagonal"}),
        ({"dimension": 2, "stop": {"max_evaluations": 10**9}}, {"surrogate": False}),
        ({"dimension": 5, "algorithm": "cma-es"}, TEXTBOOK),
        ({"dimension": 5, "options": {"population": 9}}, TEXTBOOK),
        ({"dimension": 5, "algorithm": "auto", "options": {"noise": True}}, {"surrogate": True}),
        (
            {"dimension": 5, "algorithm": "auto", "options": {"surrogate": False}},
            {"surrogate": False},
        ),
        ({"dimension": 30, "options": {"surrogate": True}}, {"surrogate": True}),
        ({"dimension": 31, "options": {"surrogate": True}}, TEXTBOOK),
        ({"dimension": 5, "options": {"diagonal_decoding": True, "covariance": "none"}}, TEXTBOOK),
    ],
)
def test_the_stored_spec_shows_the_choice(daemon, client, spec, chosen):
    session = client.create(**spec)
    assert_holds(session.spec, {"algorithm": "cma-es", "options": chosen})
    daemon.restart(crash=True)
    for same in (spec, session.spec):
        assert session.request("PUT", "", same).expect(200) == session.spec


def test_the_stored_spec_makes_the_same_search(client):
    session = client.create(x0=[1, 2, 3])
    copy = client.create("copy", **session.spec)
    assert session.optimise(rastrigin, 6) == copy.optimise(rastrigin, 6)


def test_the_choice_outlasts_a_change_of_the_budget(daemon, client):
    session = client.create(dimension=2, stop={"max_evaluations": 50})
    patch(session, stop={"max_evaluations": 10**9})
    daemon.restart()
    assert session.get()["options"] == session.spec["options"]
    other = {"options": {"surrogate": False}}
    problem(session.request("PUT", "", other), 409, field="/options/surrogate")


def test_diagonal_decoding_learns_scales_sooner(client):
    def ellipsoid(x):
        return sum(10 ** (6 * i / 15) * v * v for i, v in enumerate(x))

    spent = []
    for name, on in (("off", False), ("on", True)):
        options = {"diagonal_decoding": on}
        session = client.create(name, x0=[1] * 16, seed=1, options=options, stop={"target": 1e-6})
        spent.append(len(in_batches(session, ellipsoid)))
    assert spent[1] < 0.7 * spent[0]


@pytest.mark.parametrize("algorithm", ["cma-es", "auto"])
def test_bipop_puts_small_runs_between_growing_ones(client, algorithm):
    session = client.create(seed=1, algorithm=algorithm, **BIPOP)
    populations = {}
    while trials := session.ask("generation"):
        status = session.status()
        populations[status["restarts"]] = status["population"]
        session.tell(results(trials, rastrigin))
    sizes = list(populations.values())
    assert sizes[1] == 2 * sizes[0] == 2 * min(sizes)
    assert max(sizes) >= 4 * sizes[0]
    assert any(later < earlier for earlier, later in itertools.pairwise(sizes))
    assert "max_evaluations" in codes(session.status()["stop_reasons"])


def test_bipop_ends_after_its_large_runs(client):
    spec = {**BIPOP, "restarts": {"strategy": "bipop", "max": 2}, "stop": {"tol_x": 1e-2}}
    session = client.create(seed=1, algorithm="cma-es", **spec)
    in_batches(session, sphere)
    status = session.status()
    assert status["restarts"] > 2
    assert status["population"] == 4 * session.spec["options"]["population"]


def test_bipop_in_generational_mode_depends_on_the_seed_alone(client):
    spec = {**BIPOP, "stop": {"max_evaluations": 400, "tol_x": 0.1}}
    session = assert_same_for_any_number_of_workers(client, sphere, algorithm="cma-es", **spec)
    assert session.status()["restarts"] > 2
