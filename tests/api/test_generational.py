"""Generational mode: one generation is out at a time, and the run depends on the seed alone."""

import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from api.checks import assert_holds, expire, ids, problem, results, sphere, statuses

pytestmark = pytest.mark.concurrent

POPULATION = 4


def create(client, name="s", population=POPULATION, **spec):
    options = {"population": population}
    return client.create(name, x0=[3, 3], seed=1, parallel="generational", options=options, **spec)


def points(trials):
    return sorted((trial["generation"], trial["x"]) for trial in trials)


def undisturbed(client, generations, **spec):
    """The distribution after so many generations with one faultless worker."""
    twin = create(client, "twin", **spec)
    twin.optimise(sphere, generations)
    return twin.get("/distribution")


def test_the_mode_is_part_of_the_spec(client):
    assert client.create("default", dimension=2).spec["parallel"] == "async"
    session = create(client)
    assert session.get()["parallel"] == "generational"
    problem(session.request("PUT", "", {"parallel": "async"}), 409, field="/parallel")
    problem(session.request("PATCH", "", {"parallel": "async"}), 400, field="/parallel")
    bad = {"dimension": 2, "parallel": "sync"}
    problem(client.request("PUT", "/v1/sessions/bad", bad), 400, field="/parallel")


def test_one_generation_is_out_at_a_time(client):
    session = create(client)
    first, *rest = session.ask() + session.ask(100)
    assert ids(rest) == [2, 3, 4]
    session.tell(results(rest))
    for count in (1, "generation"):
        reply = session.request("POST", "/ask", {"count": count})
        assert_holds(reply.expect(), {"trials": [], "state": "running"})
        assert "Retry-After" in reply.headers
    session.tell(results([first]))
    assert [trial["generation"] for trial in session.ask(100)] == [1] * POPULATION


def test_sixteen_workers_get_the_same_points_as_one(daemon, client):
    # It converges early, so that restarts are part of the run.
    spec = {"stop": {"max_evaluations": 303, "tol_x": 0.05}}
    alone, shared = create(client, "alone", **spec), create(client, "shared", **spec)

    def work(session):
        while trials := session.ask(wait=3600):
            session.tell(results(trials))

    work(alone)
    with ThreadPoolExecutor(16) as pool:
        list(pool.map(work, [daemon.client(timeout=60).session("shared") for _ in range(16)]))
    assert alone.status()["restarts"] > 0
    assert len(shared.all_trials()) == 303
    assert [t["x"] for t in shared.all_trials()] == [t["x"] for t in alone.all_trials()]
    assert shared.get("/history") == alone.get("/history")


@pytest.mark.parametrize("crash", [False, True])
def test_an_expired_point_goes_out_twice_more_and_then_fails(daemon, client, crash):
    session = create(client)
    first, *rest = session.ask("generation")
    session.tell(results(rest))
    for expired, new in [(1, 5), (5, 6)]:
        expire(session, expired)
        daemon.restart(crash)
        assert session.ask(10) == [{**first, "id": new}]
        daemon.restart(crash)
    expire(session, 6)
    assert statuses(session) == ["expired", *["completed"] * 3, "expired", "failed"]
    assert_holds(session.status(), {"generation": 1, "evaluations": 4})
    reply = session.tell({"id": 6, "value": -1})
    assert_holds(reply, {"results": [{"status": "completed"}], "evaluations": 4, "best_value": -1})
    problem(session.request("POST", "/tell", {"id": 6, "value": -2}), 409)


@pytest.mark.parametrize("late", [1, 5, 6])
def test_a_late_result_replaces_the_failure_that_the_server_declared(client, late):
    session = create(client)
    first, *rest = session.ask("generation")
    expire(session, 1)
    for _ in range(2):
        expire(session, *ids(session.ask()))
    assert session.tell({"id": 6, "status": "skipped"})["results"][0]["status"] == "failed"
    session.tell(results([{**first, "id": late}]))
    session.tell(results(rest))
    assert session.get("/distribution") == undisturbed(client, 1)


def test_a_late_result_keeps_its_point_from_going_out_again(client):
    session = create(client)
    trials = session.ask("generation")
    expire(session, 1)
    session.tell(results(trials[:1]))
    assert session.ask() == []


def test_a_point_with_two_results_is_learned_from_once(client):
    session = create(client)
    first, *rest, last = session.ask("generation")
    expire(session, 1)
    (copy,) = session.ask()
    session.tell(results([first, *rest]))
    session.tell({"id": copy["id"], "value": -5})
    assert_holds(session.status(), {"generation": 0, "evaluations": 4, "best": {"id": 5}})
    session.tell(results([last]))
    assert session.get("/distribution") == undisturbed(client, 1)


def test_a_point_that_is_skipped_three_times_gives_way_to_a_new_one(client):
    session = create(client)
    trial, *rest = session.ask("generation")
    session.tell(results(rest))
    seen = [trial["x"]]
    for _ in range(3):
        session.tell({"id": trial["id"], "status": "skipped"})
        (trial,) = session.ask(10)
        seen.append(trial["x"])
    assert seen[0] == seen[1] == seen[2] != seen[3]
    session.tell(results([trial]))
    assert_holds(session.status(), {"generation": 1, "evaluations": 4, "trials": {"failed": 0}})


def test_a_restart_leaves_the_old_generation_behind(client):
    session = create(client)
    old = session.ask("generation")
    expire(session, 1)
    session.post("/restart", {"population": POPULATION})
    expire(session, 2)
    new = session.ask(100)
    assert len(new) == POPULATION
    assert not any(point in points(old) for point in points(new))
    session.tell(results(old))
    assert_holds(session.status(), {"generation": 0, "evaluations": 4})
    assert session.ask() == []


def test_the_budget_cuts_the_last_generation_short(client):
    session = create(client, stop={"max_evaluations": 6})
    session.optimise(sphere, 1)
    last = session.ask("generation")
    assert ids(last) == [5, 6]
    expire(session, 5)
    again = session.ask(10)
    assert points(again) == points(last[:1])
    assert session.tell(results(again + last[1:]))["state"] == "stopped"


def test_expiries_skips_late_results_and_crashes_change_no_point(daemon, client):
    session, chance = create(client, population=8), random.Random(1)
    late = []
    for generation in range(8):
        trials = session.ask("generation")
        chance.shuffle(trials)
        expire(session, *ids(trials[:2]))
        session.tell([{"id": trials[2]["id"], "status": "skipped"}])
        copies = session.ask(10)
        assert points(copies) == points(trials[:3])
        told = results(trials + copies)
        chance.shuffle(told)
        for result in late + told[:5]:
            session.tell(result)
        if generation % 2:
            daemon.restart(crash=generation != 3)
        late = told[5:]
        while session.status()["generation"] == generation:
            session.tell(late.pop())
    assert session.get("/distribution") == undisturbed(client, 8, population=8)
