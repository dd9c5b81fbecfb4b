"""Changing the bounds of a running session."""

import pytest

from api.checks import BOTH_MODES, changes_nothing, column, distinct, patch, problem, results

PARAMETERS = [{"name": "dose", "min": 14, "max": 22}, {"name": "time", "min": 0, "max": 10}]


def cost(p):
    return (p["dose"] - 24) ** 2 + (p["time"] - 3) ** 2


@BOTH_MODES
def test_widening_frees_a_search_that_stopped_at_the_bound(client, parallel):
    session = client.create(parameters=PARAMETERS, seed=1, parallel=parallel)
    session.optimise(cost, 500)
    before, recorded = session.status(), session.all_trials()
    assert (before["state"], before["best"]["params"]["dose"]) == ("stopped", pytest.approx(22))
    assert patch(session, parameters={"dose": {"max": 30}})["parameters"][0]["max"] == 30
    after = session.status()
    assert (after["state"], after["best"]) == ("running", before["best"])
    assert after["recommended"]["params"]["time"] == before["recommended"]["params"]["time"]
    assert session.all_trials() == recorded
    session.optimise(cost, 40)
    assert session.status()["best"]["params"] == pytest.approx({"dose": 24, "time": 3}, abs=0.1)


@BOTH_MODES
def test_new_trials_obey_narrowed_bounds_and_old_ones_are_still_taken(client, parallel):
    session = client.create(parameters=PARAMETERS, seed=1, parallel=parallel)
    session.optimise(cost, 3)
    old = session.ask("generation")
    assert min(column(old, "dose")) > 16
    session.tell([{"id": old[0]["id"], "status": "skipped"}, *results(old[1:3], cost)])
    patch(session, parameters={"dose": {"max": 16}})
    assert column(session.all_trials()[-len(old) :], "dose") == column(old, "dose")
    session.tell(results(old[3:], cost))
    assert max(column(session.optimise(cost, 40), "dose")) <= 16
    status = session.status()
    assert status["best"]["params"]["dose"] > 16
    assert status["recommended"]["params"] == pytest.approx({"dose": 16, "time": 3}, abs=0.1)


def test_the_steps_stay_where_they_were(client):
    session = client.create(parameters=[{"name": "a", "min": 8, "max": 9, "step": 0.3}], seed=1)
    assert patch(session, parameters={"a": {"min": 7, "max": 9.6}})["parameters"][0]["min"] == 7.1
    assert set(column(session.ask(30), "a")) == {7.1, 7.4, 7.7, 8, 8.3, 8.6, 8.9, 9.2, 9.5}


def test_the_bounds_of_a_vector(client):
    session = client.create(dimension=2, lower=0, upper=1, seed=1)
    spec = patch(session, lower=[5, None], upper=[6, -2])
    assert (spec["lower"], spec["upper"]) == ([5, None], [6, -2])
    assert all(5 <= t["x"][0] <= 6 and t["x"][1] <= -2 for t in session.ask(50))
    assert patch(session, upper=None)["upper"] is None


@BOTH_MODES
def test_a_variable_can_be_held_at_one_value_and_let_go(client, parallel):
    session = client.create(parameters=PARAMETERS, seed=1, parallel=parallel)
    out = session.ask(2)
    patch(session, parameters={"dose": {"min": 15, "max": 15}})
    session.tell(results(out, cost))
    assert set(column(session.optimise(cost, 500), "dose")) == {15}
    status = session.status()
    assert status["state"] == "stopped"
    assert status["recommended"]["params"] == pytest.approx({"dose": 15, "time": 3}, abs=1e-3)
    patch(session, parameters={"dose": {"max": 30}})
    session.optimise(cost, 100)
    assert session.status()["best"]["params"]["dose"] == pytest.approx(24, abs=0.1)


def test_holding_the_only_real_variable_brings_no_repeats(client):
    steps = {"name": "turns", "type": "integer", "min": 0, "max": 9}
    session = client.create(parameters=[PARAMETERS[0], steps], seed=1)
    patch(session, parameters={"dose": {"min": 15, "max": 15}})
    assert distinct(session.ask(10)) == 10


def test_both_the_first_and_the_changed_spec_read_back(client):
    session = client.create(parameters=[*PARAMETERS, {"name": "n", "type": "integer"}])
    changed = patch(session, parameters={"dose": {"min": 20, "max": None}, "n": {"min": 3}})
    for body in (session.spec, changed):
        assert session.request("PUT", "", body).expect(200) == changed
    assert client.create("copy", **changed).spec == changed


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"dos": {"max": 25}}, "/dos"),
        ({"dose": None}, "/dose"),
        ({"dose": {"max": 13}}, "/dose/max"),
        ({"dose": {"step": 1}}, "/dose/step"),
        ({"dose": {"max": 25}, "fixed": {"max": 2}}, "/fixed/max"),
        ({"on": {"max": 0}}, "/on/max"),
        ({"turns": {"max": 2.5}}, "/turns/max"),
        ({"turns": {"min": None}}, "/turns/min"),
        ({"turns": {"min": 3, "max": 3}}, "/turns/min"),
    ],
)
def test_a_change_that_cannot_be_is_refused(daemon, client, change, field):
    others = [
        {"name": "fixed", "min": 1, "max": 1},
        {"name": "on", "type": "boolean"},
        {"name": "turns", "type": "integer", "min": 0, "max": 8, "step": 2},
    ]
    session = client.create(parameters=PARAMETERS + others)
    with changes_nothing(daemon):
        reply = session.request("PATCH", "", {"parameters": change})
    problem(reply, 400, field="/parameters" + field)


def test_the_form_must_fit_and_something_must_stay_free(client):
    named, vector = client.create(parameters=PARAMETERS), client.create("v", dimension=2)
    problem(named.request("PATCH", "", {"upper": 30}), 400, field="/upper")
    problem(vector.request("PATCH", "", {"parameters": {}}), 400, field="/parameters")
    problem(vector.request("PATCH", "", {"upper": [1, 2, 3]}), 400, field="/upper")
    problem(vector.request("PATCH", "", {"lower": 1, "upper": 1}), 400, "nothing to search")
