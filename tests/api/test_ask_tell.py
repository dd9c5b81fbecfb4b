"""Handing out trials and taking results."""

import random

import pytest

from api.checks import assert_holds, changes_nothing, ids, problem, results


@pytest.fixture
def session(client):
    return client.create(dimension=2, seed=1, options={"population": 6})


def test_every_ask_hands_out_new_trials(session):
    trials = session.post("/ask")["trials"] + session.ask(20) + session.ask()
    assert ids(trials) == list(range(1, 23))
    assert len({tuple(t["x"]) for t in trials}) == 22
    assert {t["generation"] for t in trials} == {0}


def test_a_generation_is_the_population_less_what_is_out(session):
    session.tell(results(session.ask(2)[:1]))
    assert len(session.ask("generation")) == 4
    assert len(session.ask("generation")) == 6


def test_a_batch_closes_with_its_last_result_or_the_next_ask(session):
    told = results(session.ask(24))
    session.tell(told[:-1])
    assert session.status()["generation"] == 0
    session.tell(told[-1])
    assert session.status()["generation"] == 1
    session.tell(results(session.ask(7)[1:]))
    assert session.status()["generation"] == 1
    assert session.ask()[0]["generation"] == 2


def test_results_come_in_any_order_and_any_number(client, session):
    twin = client.create("twin", **session.spec)
    for seed in range(4):
        trials = session.ask(6)
        assert [twin.ask()[0] for _ in range(6)] == trials
        session.tell(results(trials))
        for result in random.Random(seed).sample(results(trials), 6):
            twin.tell(result)


def test_asks_never_overspend_the_budget(client):
    session = client.create(dimension=2, stop={"max_evaluations": 4})
    session.ask(3)
    assert ids(session.ask("generation")) == [4]
    empty = session.request("POST", "/ask")
    assert_holds(empty.expect(), {"trials": [], "state": "running"})
    assert int(empty.headers["Retry-After"]) > 0
    assert session.tell({"id": 2, "status": "skipped"})["evaluations"] == 0
    assert ids(session.ask(9)) == [5]


def test_the_shapes_of_a_tell(session):
    session.ask(5)
    for body, told in [
        ({"id": 1, "value": 3}, [1]),
        ([{"id": 3, "value": 2}, {"id": 2, "value": 4}], [3, 2]),
        ({"results": [{"id": 4, "value": 5}]}, [4]),
        ({"results": {"id": [5], "value": [6]}}, [5]),
        ([], []),
    ]:
        reply = session.tell(body)
        assert_holds(reply["results"], [{"id": i, "status": "completed"} for i in told])
        assert "trials" not in reply
    assert_holds(reply, {"state": "running", "evaluations": 5, "best_value": 2})


def test_the_ask_in_a_tell_runs_after_the_results(session):
    reply = session.tell({"results": results(session.ask(6)), "ask": {"count": 2}})
    assert_holds(reply["trials"], [{"id": 7, "generation": 1}, {"id": 8, "generation": 1}])
    assert ids(session.tell({"results": [], "ask": {}})["trials"]) == [9]


def test_ways_to_write_a_value(session):
    completed = {"1.5": 1.5, '"1.5"': 1.5, "[1.5]": 1.5, '"-2e3"': -2000, "1e-999": 0, ".5": 0.5}
    completed["10000000000000000000"] = 1e19
    failed = ["null", '"nan"', '"NA"', '"inf"', '"-Inf"', "1e999", "-1e999", "9" * 400]
    failed += ["NaN", "Infinity", "-Infinity", "[NaN]"]
    for text, value in {**completed, **dict.fromkeys(failed)}.items():
        number = session.ask()[0]["id"]
        status = "failed" if value is None else "completed"
        reply = session.tell(f'{{"id": {number}, "value": {text}, "note": "NaN 1e999"}}')
        assert_holds(reply, {"results": [{"status": status}], "evaluations": number})
        trial = session.get(f"/trials/{number}")
        assert_holds(trial, {"status": status, "value": value, "note": "NaN 1e999"})
    assert reply["best_value"] == -2000


@pytest.mark.parametrize(("direction", "worst"), [("minimize", 1e9), ("maximize", -1e9)])
def test_a_failed_trial_ranks_last(client, direction, worst):
    following = []
    for i, outcome in enumerate([{"status": "failed"}, {"value": worst}, {"value": -worst}]):
        session = client.create(f"s{i}", dimension=2, seed=1, direction=direction, options={})
        session.tell([{"id": 1, **outcome}, *results(session.ask("generation")[1:])])
        following.append(session.ask())
    assert following[0] == following[1] != following[2]


def test_a_skipped_trial_is_replaced_and_can_still_get_a_result(session):
    session.tell([{"id": 1, "status": "skipped"}, *results(session.ask(6)[1:])])
    assert_holds(session.status(), {"generation": 0, "evaluations": 5, "trials": {"skipped": 1}})
    assert ids(session.ask("generation")) == [7]
    assert_holds(session.tell({"id": 1, "value": -1}), {"evaluations": 6, "best_value": -1})
    assert session.status()["trials"]["skipped"] == 0


def test_the_same_result_again_changes_nothing(daemon, session):
    told = [{"id": 1, "status": "failed"}, {"id": 2, "status": "skipped"}, {"id": 3, "value": -0.0}]
    told += results(session.ask(8)[3:])
    assert not any(r.get("duplicate") for r in session.tell(told)["results"])
    with changes_nothing(daemon):
        assert_holds(session.tell(told)["results"], [{"duplicate": True}] * 8)
        assert session.tell({"id": 1, "value": None, "note": "new"})["results"][0]["duplicate"]
    assert session.tell(results(session.ask()) * 2)["evaluations"] == 8


def test_a_refusal_changes_nothing_now_or_later(daemon, client, session):
    twin = client.create("twin", **session.spec)
    for each in (session, twin):
        each.tell(results(each.ask(7)[:6]))
    good = {"id": 7, "value": 1}
    with changes_nothing(daemon):
        for route, body, status, field in [
            *[("/ask", {"count": n}, 400, "/count") for n in (0, -1, 1.5, "all", True, [1, 2])],
            ("/ask", {"cuont": 1}, 400, "/cuont"),
            ("/tell", {"id": 7}, 400, "/value"),
            ("/tell", {"value": 1}, 400, "/id"),
            ("/tell", {"id": 7.5, "value": 1}, 400, "/id"),
            *[("/tell", {"id": 7, "value": v}, 400, "/value") for v in ("", "1,5", True, [], {})],
            ("/tell", {"id": 7, "value": [1, 2]}, 400, "/value"),
            ("/tell", {"id": 7, "value": "0x10"}, 400, "/value"),
            ("/tell", {**good, "status": "failed"}, 400, "/value"),
            ("/tell", {"id": 7, "status": "pending"}, 400, "/status"),
            ("/tell", {**good, "note": 5}, 400, "/note"),
            ("/tell", {**good, "nite": "a"}, 400, "/nite"),
            ("/tell", [good, 5], 400, "/1"),
            ("/tell", {"results": [good], "ask": {"count": 0}}, 400, "/ask/count"),
            ("/tell", {"id": 0, "value": 1}, 404, "/id"),
            ("/tell", [good, {"id": 8, "value": 1}], 404, "/1/id"),
            ("/tell", [good, {"id": 7, "value": 2}], 409, "/1/value"),
            ("/tell", {"id": 1, "status": "skipped"}, 409, "/status"),
            ("/tell", {"results": [good, {**good, "id": 1}], "ask": {}}, 409, "/results/1/value"),
            ("/restart", {"population": 1}, 400, "/population"),
        ]:
            problem(session.request("POST", route, body), status, field=field)
        problem(session.request("POST", "/tell"), 400)
    assert session.ask(6) == twin.ask(6)


def test_late_results_are_recorded(client):
    session = client.create(dimension=2, stop={"target": 0})
    session.ask(3)
    session.post("/restart")
    assert_holds(session.tell({"id": 1, "value": 5}), {"evaluations": 1, "best_value": 5})
    assert session.tell({"id": 2, "value": 0})["state"] == "stopped"
    assert_holds(session.tell({"id": 3, "value": -1}), {"state": "stopped", "best_value": -1})
    assert [t["value"] for t in session.all_trials()] == [5, 0, -1]
