"""Constraints g <= 0 that are measured with each result."""

import pytest

from api.checks import assert_holds, changes_nothing, codes, patch, problem, query, sphere
from api.searches import (
    assert_same_for_any_number_of_workers,
    in_batches,
    recommended,
    result,
    with_workers,
)
from api.sheets import DELIMITERS, column, export, is_repeat, parse, refused, upload

SPEC = {"x0": [3, 3, 3], "constraints": 2}


def walled(x):
    """The least feasible value is 1, at [1, 0, 0], where the multipliers are 2 and 0."""
    return {"value": sphere(x), "constraints": [1 - x[0], x[1] - 10]}


def told(trial_id, value, *constraints):
    return {"id": trial_id, "value": value, "constraints": constraints}


def best_id(session):
    return (session.status()["best"] or {}).get("id")


@pytest.fixture
def session(client):
    created = client.create(seed=1, **SPEC)
    created.ask("generation")
    return created


@pytest.mark.parametrize("algorithm", ["cma-es", "auto"])
@pytest.mark.parametrize(("drive", "width"), [(in_batches, "generation"), (with_workers, 10)])
def test_it_finds_the_optimum_on_the_boundary(client, algorithm, drive, width):
    stop = {"target": 1 + 1e-5, "max_evaluations": 5000}
    session = client.create(seed=1, algorithm=algorithm, stop=stop, **SPEC)
    drive(session, walled, width)
    status = session.status()
    assert codes(status["stop_reasons"]) == ["target"]
    assert 1 <= recommended(session)[0] < 1.001
    assert status["multipliers"] == pytest.approx([2, 0], abs=0.5)
    for row in session.get("/history")["generations"]:
        assert (row["best"] or 1) >= 1
        assert (row["best_so_far"] or 1) >= 1


@pytest.mark.parametrize("option", ["surrogate", "noise"])
def test_with_other_options_when_maximising(client, option):
    spec = {"direction": "maximize", "options": {option: True}, "stop": {"max_evaluations": 1200}}
    session = client.create(seed=1, **spec, **SPEC)
    in_batches(session, lambda x: {**walled(x), "value": -sphere(x)})
    assert -1.05 < session.status()["best"]["value"] <= -1


def test_generational_mode_depends_on_the_seed_alone(client):
    assert_same_for_any_number_of_workers(client, walled, stop={"max_evaluations": 100}, **SPEC)


@pytest.mark.parametrize("size", [0, 1e-30, 1e200, 1.7e308])
def test_constraints_of_any_size(client, size):
    session = client.create(seed=1, stop={"max_evaluations": 400}, **SPEC)
    in_batches(
        session, lambda x: {"value": sphere(x), "constraints": [size * (-1) ** (x[0] > 2), -size]}
    )
    status = session.status()
    assert all(multiplier >= 0 for multiplier in status["multipliers"])
    assert status["best"]["value"] < (4.5 if size else 9)


def test_only_a_feasible_result_is_the_best_or_meets_the_target(session):
    patch(session, stop={"target": 5})
    assert_holds(session.tell(told(1, 0, 1e-9, -1)), {"best_value": None, "state": "running"})
    assert codes(session.status()["warnings"]) == ["no_feasible"]
    assert_holds(session.get("/trials/1"), {"constraints": [1e-9, -1], "feasible": False})
    session.tell({"x": [1, 1, 1], "value": 4, "constraints": [0, "-2"]})
    best = {"value": 4, "constraints": [0, -2], "feasible": True}
    assert_holds(session.status(), {"best": best, "warnings": [], "state": "stopped"})


def test_what_is_refused(daemon, client, session):
    plain = client.create("plain", dimension=2)
    plain.ask()
    with changes_nothing(daemon):
        for target, body, code, field in [
            (session, {"id": 1, "value": 1}, "missing_field", "/constraints"),
            (session, {"x": [1, 1, 1], "values": [1]}, "missing_field", "/constraints"),
            (session, [told(1, 1, 0, 0), told(2, 1, 0)], "invalid_field", "/1/constraints"),
            (session, told(1, 1, 0, "low"), "invalid_field", "/constraints/1"),
            (plain, told(1, 1, 0), "invalid_field", "/constraints"),
        ]:
            problem(target.request("POST", "/tell", body), 400, code=code, field=field)
        ranking = session.request("POST", "/tell", {"ranking": [1, 2, 3]})
        problem(ranking, 409, "constraints", code="values_only")
        for spec in (
            {"dimension": 2, "constraints": 1001},
            {"parameters": [{"name": "Constraints[0]"}]},
        ):
            problem(client.request("PUT", "/v1/sessions/bad", spec), 400)


def test_a_constraint_that_is_not_finite_fails_the_trial(session):
    bad = [told(1, 1, None, 0), told(2, 1, 0, "inf"), told(3, 1, "-inf", 0), told(4, None, 0, 0)]
    reply = session.tell([*bad, {"id": 5, "status": "failed"}])
    assert [r["status"] for r in reply["results"]] == ["failed"] * 5
    assert column(session, "constraints") == column(session, "value") == [None] * 7
    assert is_repeat(session.tell(bad))


def test_one_constraint_as_a_form_field(client):
    session = client.create(dimension=2, constraints=1)
    session.ask(2)
    assert session.tell("id=1&value=3&constraints=-.5")["best_value"] == 3
    assert session.tell(told(2, 1, None))["results"][0]["status"] == "failed"


def test_other_constraints_are_another_result(session):
    session.tell(told(1, 1, -1, -0.0))
    assert is_repeat(session.tell(told(1, 1, -1, 0)))
    for body in (told(1, 1, -1, -2), [told(2, 1, 0, 0), told(2, 1, 0, 1)]):
        problem(session.request("POST", "/tell", body), 409, code="result_conflict")


def test_corrections_move_the_best(daemon, session):
    session.tell([told(i, i, 1 if i == 2 else -i, 0) for i in range(1, 8)])
    reply = patch(session, "/trials/1", constraints=[3, 0])
    old = {"value": 1, "constraints": [-1, 0]}
    assert_holds(reply, {"value": 1, "feasible": False, "learned": True, "corrections": [old]})
    assert best_id(session) == 3
    assert session.get("/history")["generations"][0]["best_so_far"] == 3
    assert patch(session, "/trials/3", value=3.5)["constraints"] == [-3, 0]
    assert patch(session, "/trials/3", constraints=[None, 0])["status"] == "failed"
    for half in ({"value": 1}, {"constraints": [0, 0]}):
        problem(session.request("PATCH", "/trials/3", half), 400, field="/constraints")
    assert best_id(session) == 4
    patch(session, "/trials/2", constraints=[0, 0])
    before = session.status()
    assert before["best"]["id"] == 2
    daemon.kill()
    query(daemon, "DELETE FROM snapshots")
    session.client.close()
    daemon.start()
    assert session.status() == before


@pytest.mark.parametrize("noise", [False, True])
def test_relearning_undoes_a_wrong_constraint(client, noise):
    right, wrong = (client.create(n, seed=1, options={"noise": noise}, **SPEC) for n in "ab")
    for session in (right, wrong):
        for generation in range(4):
            batch = truth = [result(trial, walled) for trial in session.ask("generation")]
            if session is wrong and generation == 3:
                batch = [{**r, "constraints": [50 + r["id"], 0]} for r in truth]
            session.tell(batch)
    assert wrong.status()["multipliers"] != right.status()["multipliers"]
    for mended in truth:
        patch(wrong, f"/trials/{mended['id']}", constraints=mended["constraints"])
    assert wrong.post("/relearn")["multipliers"] == right.status()["multipliers"]
    assert in_one_generation(wrong) == in_one_generation(right)


def in_one_generation(session):
    session.tell([result(trial, walled) for trial in session.ask("generation")])
    return session.get("/distribution")


@pytest.mark.parametrize("dialect", DELIMITERS)
def test_an_export_reads_back(session, dialect):
    session.tell([told(1, 1.5, -1 / 3, 1e-20), told(2, 2, -1.234, 0), told(3, 1, None, 0)])
    sheet = export(session, f"?dialect={dialect}")
    rows = parse(sheet, DELIMITERS[dialect])
    assert [row["feasible"] for row in rows[:4]] == ["false", "true", "", ""]
    assert [row["constraints[1]"] for row in rows[:4]] == ["1e-20", "0", "", ""]
    patch(session, "/trials/2", constraints=[5, 5])
    reply = upload(session, sheet)
    assert is_repeat(reply)
    assert reply["ignored_columns"] == []
    assert session.get("/trials/2")["constraints"] == [5, 5]


def test_a_worksheet(daemon, session):
    assert "constraints[1]" in parse(export(session, "?status=pending"))[0]
    head = "id,x[0],x[1],x[2],value,Constraints 0,constraints[1]\n"
    sheet = head + "1,,,,5,-0.12345678,0\n2,,,,4,nan,\n3,,,,,,\n,1,1,1,3,1,1\n,1,1,1,3,1,2\n"
    upload(session, sheet)
    kept = [[-0.12345678, 0], *[None] * 6, [1, 1], [1, 2]]
    assert column(session, "constraints") == kept
    assert column(session, "status")[:3] == ["completed", "failed", "pending"]
    for again in (sheet, "id,value\n1,5\n", head + "1,,,,5,-0.1235,0\n"):
        assert is_repeat(upload(session, again))
    refused(daemon, session, head + "1,,,,5,-3,0\n", status=409)
    refused(daemon, session, head + "3,,,,5,-3,\n", "constraints[1]", row=2)
    refused(daemon, session, "id,value\n3,5\n", "constraints[0]", row=2)
    refused(daemon, session, head + "3,,,,5,low,0\n", column="Constraints 0")


@pytest.mark.parametrize("seed", range(1, 6))
def test_a_steep_constraint_is_closed_in_on_under_large_values(client, seed):
    stop = {"target": 8e7 + 1e-6, "max_evaluations": 4000, "tol_value": 0}
    session = client.create(
        x0=[3, 3, 3], constraints=1, seed=seed, stop=stop, restarts={"strategy": "none"}
    )
    in_batches(session, lambda x: {"value": 8e7 + sum(x), "constraints": [-1e3 * sum(x)]})
    assert codes(session.status()["stop_reasons"]) == ["target"]
