"""Correcting a result, and undoing what was learned from it."""

import pytest

from api.checks import (
    BOTH_MODES,
    assert_holds,
    changes_nothing,
    codes,
    expire,
    patch,
    problem,
    results,
    sphere,
)

PARAMETERS = [
    {"name": "a", "min": -5, "max": 9},
    {"name": "b", "min": -5, "max": 9, "step": 0.5},
    {"name": "c", "choices": [0, 1, 2]},
]


@pytest.fixture
def session(client):
    """Trials 1 to 3 have the values 1 to 3, and 4 and 5 are pending."""
    created = client.create(dimension=2, seed=1)
    created.ask(5)
    created.tell([{"id": i, "value": i} for i in (1, 2, 3)])
    return created


def twins(client, **spec):
    return (
        client.create(name, parameters=PARAMETERS, seed=1, **spec) for name in ("wrong", "right")
    )


def assert_same_course(one, other):
    assert one.get("/distribution") == other.get("/distribution")
    for key in ("recommended", "sigma", "axis_ratio", "warnings", "evaluations"):
        assert one.status()[key] == other.status()[key]
    assert one.optimise(sphere, 3) == other.optimise(sphere, 3)


def test_each_old_result_stays_with_the_trial(session):
    told_at = session.get("/trials/1")["told_at"]
    patch(session, "/trials/1", values=[7, 9], note="Misread.", metrics={"m": 1})
    reply = patch(session, "/trials/1", status="failed", note=None)
    assert reply == {**session.get("/trials/1"), "learned": False}
    old = [
        {"status": "completed", "value": 1, "note": None},
        {"value": 8, "values": [7, 9], "note": "Misread.", "metrics": {"m": 1}},
    ]
    now = {"status": "failed", "value": None, "note": None, "metrics": {"m": 1}, "told_at": told_at}
    assert_holds(reply, {**now, "corrections": old})
    assert "values" not in reply


@pytest.mark.parametrize(("direction", "sign"), [("minimize", 1), ("maximize", -1)])
def test_the_best_and_the_counts_are_judged_again(client, direction, sign):
    session = client.create(dimension=2, direction=direction)
    session.tell([{"id": t["id"], "value": sign * t["id"]} for t in session.ask(3)])
    for trial, change, best, evaluations in [
        (1, {"value": sign * 9}, 2, 3),
        (3, {"value": 0}, 3, 3),
        (3, {"value": sign * 0.5}, 3, 3),
        (3, {"status": "failed"}, 2, 3),
        (2, {"status": "skipped"}, 1, 2),
        (1, {"value": None}, None, 2),
        (2, {"value": 4}, 2, 3),
    ]:
        patch(session, f"/trials/{trial}", **change)
        wanted = best and {key: session.get(f"/trials/{best}")[key] for key in ("id", "value", "x")}
        assert_holds(session.status(), {"best": wanted, "evaluations": evaluations})


def test_stops_are_judged_again(session):
    patch(session, stop={"target": 1, "max_evaluations": 3})
    for trial, change, reasons in [
        (1, {"value": 10}, ["max_evaluations"]),
        (1, {"status": "skipped"}, []),
        (2, {"value": 0}, ["target"]),
    ]:
        patch(session, f"/trials/{trial}", **change)
        assert codes(session.status()["stop_reasons"]) == reasons


def test_an_expired_trial_can_be_given_its_result(session):
    expire(session, 4)
    reply = patch(session, "/trials/4", value=0)
    assert reply == {**session.get("/trials/4"), "learned": False}
    assert_holds(session.status(), {"best": {"id": 4}, "trials": {"expired": 0, "completed": 4}})


def test_what_is_no_correction_changes_nothing(daemon, session):
    with changes_nothing(daemon):
        for same in ({}, {"value": 1}, {"status": "completed"}):
            assert "corrections" not in patch(session, "/trials/1", **same)
        session.post("/relearn")
        for trial, body, status, code in [
            (4, {"value": 1}, 409, "no_result"),
            (9, {"value": 1}, 404, "trial_not_found"),
            (0, {"value": 1}, 404, "trial_not_found"),
            (1, {"value": "x"}, 400, "invalid_field"),
            (1, {"status": "pending"}, 400, "invalid_field"),
            (1, {"value": 2, "status": "failed"}, 400, "invalid_field"),
            (1, {"x": [1, 1]}, 400, "unknown_field"),
            (1, {"value": 2, "uid": "other"}, 409, "uid_conflict"),
        ]:
            problem(session.request("PATCH", f"/trials/{trial}", body), status, code=code)


@BOTH_MODES
def test_a_correction_in_time_leaves_no_trace_in_the_search(client, parallel):
    wrong, right = twins(client, parallel=parallel)
    right.optimise(sphere, 1)
    first, *rest = results(wrong.ask("generation"))
    wrong.tell({**first, "value": -99})
    assert not patch(wrong, "/trials/1", value=first["value"])["learned"]
    wrong.tell(rest)
    assert_same_course(wrong, right)


@BOTH_MODES
@pytest.mark.parametrize("mistake", [-99, 1e6, None])
def test_relearning_the_last_generation_equals_having_been_told_right(client, parallel, mistake):
    wrong, right = twins(client, parallel=parallel)
    for session in (wrong, right):
        session.optimise(sphere, 2)
        session.post("/restart")
        patch(session, parameters={"a": {"max": 5}})
        session.optimise(sphere, 2)
    right.optimise(sphere, 1)
    told = sorted(results(wrong.ask("generation")), key=lambda result: result["value"])
    victim = told.pop(1)
    wrong.tell([*told, {**victim, "value": mistake}])
    assert wrong.get("/distribution") != right.get("/distribution")
    reply = patch(wrong, f"/trials/{victim['id']}", value=victim["value"])
    assert reply["learned"]
    assert "relearn" in reply["detail"]
    assert codes(wrong.status()["warnings"]) == ["learned_before_correction"]
    assert wrong.post("/relearn")["warnings"] == []
    assert_same_course(wrong, right)


def test_relearning_a_warm_start(client):
    wrong, right = twins(client)
    rows = [{"a": a, "b": a, "c": a % 3} for a in range(8)]
    for session in (wrong, right):
        session.tell([{"params": p, "value": sphere(p)} for p in rows[:-1]])
        session.tell({"params": rows[-1], "value": -1 if session is wrong else 99})
        session.ask()
    assert patch(wrong, "/trials/8", value=99)["learned"]
    wrong.post("/relearn")
    assert wrong.get("/distribution") == right.get("/distribution")


def test_a_mistyped_setting_is_withdrawn_told_again_and_unlearned(client):
    wrong, right = twins(client)
    for session, a in ((wrong, 8), (right, -4)):
        first, *rest = results(session.ask("generation"))
        session.tell([{**first, "value": -1, "params": {"a": a}}, *rest])
        patch(session, "/trials/1", status="skipped")
        session.tell({**first, "value": -1, "params": {"a": 0.8}})
        session.post("/relearn")
    assert_same_course(wrong, right)


@BOTH_MODES
def test_the_search_goes_on_to_the_optimum_after_relearning_an_old_mistake(client, parallel):
    session = client.create(x0=[3] * 3, seed=1, parallel=parallel)
    session.optimise(sphere, 2)
    told = results(session.ask("generation"))
    worst = max(told, key=lambda result: result["value"])
    session.tell([{**r, "value": -99} if r is worst else r for r in told])
    session.optimise(sphere, 5)
    out = session.ask(3)
    patch(session, f"/trials/{worst['id']}", value=worst["value"])
    trials, before = session.all_trials(), session.get("/distribution")
    session.post("/relearn")
    assert session.all_trials() == trials
    assert session.get("/distribution") != before
    session.tell(results(out))
    session.optimise(sphere, 100)
    assert session.status()["best"]["value"] < 1e-8


@pytest.mark.parametrize(("direction", "best"), [("minimize", min), ("maximize", max)])
def test_the_history_does_not_keep_a_mistyped_best(client, direction, best):
    session = client.create(x0=[3, 3], seed=1, direction=direction)
    session.optimise(sphere, 3)
    before = session.get("/history")
    told = results(session.ask("generation"))
    session.tell([{**told[0], "value": best(-1e9, 1e9)}, *told[1:]])
    session.optimise(sphere, 3)
    patch(session, f"/trials/{told[0]['id']}", value=told[0]["value"])
    values = [trial["value"] for trial in session.all_trials()]
    rows = session.get("/history")["generations"]
    assert rows[:3] == before["generations"]
    assert [row["best_so_far"] for row in rows] == [best(values[: r["evaluations"]]) for r in rows]
