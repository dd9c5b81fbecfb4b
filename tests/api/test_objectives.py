"""Several objectives: their spec, their results and corrections, and what is kept of them."""

import json

import pytest

from api.checks import assert_holds, changes_nothing, database, ids, patch, problem, query

PARAMETERS = [{"name": "acid", "min": 0, "max": 10}, {"name": "base", "min": 0, "max": 10}]
YIELD = {"name": "yield", "direction": "maximize", "unit": "%"}
COST = {"name": "cost", "limit": 40}
PH = {"name": "pH", "direction": "match", "target": 7.4, "limit": 8, "weight": 0.5}
PURITY = [{"name": "purity", "min": 95}]
SPEC = {"parameters": PARAMETERS, "objectives": [YIELD, COST], "seed": 1}


def create(client, name="s", **spec):
    return client.create(name, **SPEC | spec)


@pytest.fixture
def session(client):
    """Of yield and cost, with six trials out."""
    created = create(client)
    created.ask(6)
    return created


def outcome(trial):
    assert trial["value"] is None
    assert "values" not in trial
    return trial["status"], trial.get("objectives"), trial.get("replicates")


def preferences(spec):
    return [(entry.get("limit"), entry["weight"]) for entry in spec["objectives"]]


def test_the_spec_reads_back_whole_and_can_be_put_again(client):
    session = create(client, objectives=[YIELD, COST, PH], constraints=PURITY)
    spec = session.get()
    assert spec["objectives"] == [
        {**YIELD, "weight": 1},
        {**COST, "direction": "minimize", "weight": 1},
        PH,
    ]
    assert "direction" not in spec
    assert spec["algorithm"] == "pareto"
    assert session.request("PUT", "", spec).expect(200) == spec
    assert client.create("copy", **spec).spec == spec


def test_a_top_level_direction_serves_the_entries_without_one(client):
    session = create(client, direction="maximize", objectives=[YIELD, {"name": "taste"}])
    assert [entry["direction"] for entry in session.spec["objectives"]] == ["maximize"] * 2
    session.request("PUT", "", {"direction": "maximize"}).expect(200)
    names = [{"name": "yield"}, {"name": "taste"}]
    reply = session.request("PUT", "", {"direction": "minimize", "objectives": names})
    problem(reply, 409, field="/direction")


def test_options_alone_do_not_imply_another_algorithm(client):
    session = create(client, options={"population": 6})
    assert_holds(session.spec, {"algorithm": "pareto", "options": {"population": 6}})
    assert session.status()["warnings"] == []


def test_a_spec_that_cannot_be_is_refused_with_the_fix(client, subtests):
    def second(**entry):
        return {"objectives": [YIELD, COST | entry]}

    cases = [
        ({"objectives": [{"name": n} for n in "abcde"]}, "/objectives", "1 to 4"),
        ({"objectives": [YIELD, None]}, "/objectives/1/name", "missing"),
        ({"objectives": ["yield", "cost"]}, "/objectives/0", "an object"),
        ({"objectives": [COST]}, "/objectives/0/limit", "second objective"),
        ({"objectives": [YIELD | {"weight": 1}]}, "/objectives/0/weight", "second objective"),
        ({"direction": "minimize"}, "/direction", '"yield" says "maximize"'),
        ({"stop": {"target": 90}}, "/stop/target", '"limit"'),
        ({"algorithm": "cma-es"}, "/algorithm", '"pareto" can'),
        ({"algorithm": "pareto", "objectives": [YIELD]}, "/algorithm", "leave the algorithm out"),
        ({"options": {"surrogate": True}}, "/options/surrogate", "population, noise"),
        (second(weight=-1), "/objectives/1/weight", "at least 0"),
        (second(weight=1e7), "/objectives/1/weight", "at most"),
        (second(limit="low"), "/objectives/1/limit", "number"),
        (second(limt=3), "/objectives/1/limt", 'mean "limit"'),
        (second(target=3), "/objectives/1/target", '"match"'),
        (second(direction="match"), "/objectives/1/target", "missing"),
        (second(direction="match", target=40), "/objectives/1/limit", "farthest value"),
        (second(name=" Yield"), "/objectives/1/name", "repeats"),
        (second(name="ACID"), "/objectives/1/name", "repeats"),
        (second(name="value"), "/objectives/1/name", "kept for a column"),
        ({"constraints": [{"name": "Cost", "max": 1}]}, "/constraints/0/name", "repeats"),
    ]
    for fields, field, words in cases:
        with subtests.test(str(fields)):
            problem(client.session("s").request("PUT", "", SPEC | fields), 400, words, field=field)


def test_limits_and_weights_change_only_where_they_are_named(session):
    def change(**objectives):
        return preferences(patch(session, objectives=objectives))

    assert change(cost={"weight": 2}) == [(None, 1), (40, 2)]
    assert change(**{"yield": {"limit": 50, "weight": 0}}) == [(50, 0), (40, 2)]
    assert preferences(patch(session, description="new", stop=None)) == [(50, 0), (40, 2)]
    session.post("/restart", {"stop": {"max_evaluations": 99}})
    assert change(cost={"limit": None}) == [(50, 0), (None, 2)]
    assert change(cost={"weight": None}) == [(50, 0), (None, 1)]


def test_a_change_is_applied_whole_or_not_at_all(daemon, client):
    rule = [{"coefficients": {"acid": 1, "base": 1}, "min": 12}]
    session = create(client, linear_constraints=rule)
    single = create(client, "single", objectives=[YIELD])
    good = {"objectives": {"cost": {"weight": 2}}, "parameters": {"acid": {"max": 5}}}
    refused = [
        ({"objectives": {"yield": {"weight": 3}, "cost": {"weight": -1}}}, "at least 0"),
        ({"objectives": {"cots": {"weight": 3}}}, 'mean "cost"'),
        ({"objectives": {"cost": {"direction": "maximize"}}}, "cannot change"),
        ({"objectives": {"cost": None}}, '{"weight": 0}'),
        ({"objectives": {"cost": 3}}, "an object"),
        ({"objectives": [YIELD, COST]}, "by name"),
        ({"objectives": None}, "by name"),
        ({"stop": {"target": 3}}, '"limit"'),
        ({"parameters": {"acid": {"max": 1}}}, "constraints"),
    ]
    with changes_nothing(daemon):
        for fields, words in refused:
            problem(session.request("PATCH", "", good | fields), 400, words)
        reply = session.request("POST", "/restart", {"stop": {"target": 3}})
        problem(reply, 400, field="/stop/target")
        reply = single.request("PATCH", "", {"objectives": {"yield": {"limit": 2}}})
        problem(reply, 400, "several", field="/objectives")
    spec = patch(session, **good)
    assert (preferences(spec)[1], spec["parameters"][0]["max"]) == ((40, 2), 5)


def test_a_repeated_put_may_match_the_first_or_the_current_spec(client, session):
    current = patch(session, objectives={"cost": {"limit": 30, "weight": 2}})
    same = [SPEC, session.spec, current, {}, {"parameters": PARAMETERS}, {"algorithm": "pareto"}]
    for body in same:
        assert session.request("PUT", "", body).expect(200) == current
    different = [
        ({"objectives": [YIELD, COST | {"limit": 35}]}, "/objectives/1/limit"),
        ({"objectives": [YIELD, COST | {"limit": None}]}, "/objectives/1/limit"),
        ({"objectives": [YIELD, COST | {"weight": 3}]}, "/objectives/1/weight"),
        ({"objectives": [COST, YIELD]}, "/objectives/0/name"),
        ({"objectives": [YIELD]}, "/objectives"),
        ({"objectives": [YIELD, COST, PH]}, "/objectives"),
        ({"direction": "maximize"}, "/direction"),
        ({"parameters": PARAMETERS, "algorithm": "cma-es"}, "/algorithm"),
        ({"options": {"noise": True}}, "/options/noise"),
    ]
    for body, field in different:
        problem(session.request("PUT", "", body), 409, code="spec_conflict", field=field)
    single = create(client, "single", objectives=[YIELD], algorithm="bfgs")
    problem(single.request("PUT", "", {"objectives": [YIELD, COST]}), 409, field="/objectives")


def test_each_form_of_a_result(daemon, session):
    session.ask(3)
    both = {"yield": 81, "cost": 3}
    failed = ("failed", None, None)
    forms = [
        ({"objectives": {"cost": "3", "yield": [81]}}, ("completed", both, None)),
        ({"objectives": [81, 3], "value": None}, ("completed", both, None)),
        ({"objectives": [81, [2, None, 4]]}, ("completed", both, {"cost": [2, None, 4]})),
        ({"objectives": ["NaN", 3]}, ("completed", both | {"yield": None}, None)),
        (
            {"objectives": [[None, "inf"], 3]},
            ("completed", both | {"yield": None}, {"yield": [None, None]}),
        ),
        ({"objectives": {"yield": None, "cost": "NA"}}, failed),
        ({"value": None}, failed),
        ({"status": "failed", "objectives": {"cost": None}}, failed),
        ({"status": "skipped"}, ("skipped", None, None)),
    ]
    told = [{"id": i, **form} for i, (form, _) in enumerate(forms, 1)]
    reply = session.tell(told)
    assert (reply["evaluations"], reply["best_value"]) == (8, None)
    assert [result["status"] for result in reply["results"]] == [kept[0] for _, kept in forms]
    assert [outcome(trial) for trial in session.all_trials()] == [kept for _, kept in forms]
    [(column,)] = query(daemon, "SELECT replicates FROM trials WHERE id = 3")
    assert json.loads(column) == {"cost": [2, None, 4]}
    with changes_nothing(daemon):
        assert all(result["duplicate"] for result in session.tell(told)["results"])


def test_a_result_that_cannot_be_is_refused_with_the_fix(daemon, session):
    cases = [
        ({"value": 3}, "/value", '"objectives": {"yield"'),
        ({"value": 3, "objectives": [1, 2]}, "/value", '"objectives"'),
        ({"values": [3, 4]}, "/values", '"objectives"'),
        ({}, "/objectives", "missing"),
        ({"objectives": {"yield": 81}}, "/objectives/cost", "null"),
        ({"objectives": {"yield": 81, "Cost": 3}}, "/objectives/Cost", 'mean "cost"'),
        ({"objectives": {}}, "/objectives", "by name"),
        ({"objectives": 3}, "/objectives", "list of 2"),
        ({"objectives": [1, 2, 3]}, "/objectives", "list of 2"),
        ({"objectives": [1, "high"]}, "/objectives/1", "a number"),
        ({"objectives": [1, []]}, "/objectives/1", "1 to 1000 entries"),
        ({"objectives": [[1, 2], [1, True]]}, "/objectives/1/1", "a number"),
        ({"objectives": [1, [2] * 1001]}, "/objectives/1", "1000"),
        ({"objectives": [None, 2], "status": "failed"}, "/objectives/1", "Leave one"),
    ]
    with changes_nothing(daemon):
        for fields, field, words in cases:
            batch = [{"id": 1, "objectives": [1, 2]}, {"id": 2, **fields}]
            problem(session.request("POST", "/tell", batch), 400, words, field=f"/1{field}")
        reply = session.request("POST", "/tell", {"ranking": [1, 2, 3]})
        problem(reply, 400, '"objectives"', field="/ranking")


def test_another_result_for_the_same_trial_is_a_conflict(daemon, session):
    session.tell([{"id": 1, "objectives": [[80, 82], [2, 4]]}, {"id": 2, "objectives": [81, None]}])
    with changes_nothing(daemon):
        for same in ({"cost": [2, 4], "yield": [80, 82]}, [81, [2, 4]], [81, 3]):
            assert session.tell({"id": 1, "objectives": same})["results"][0]["duplicate"]
        others = [(1, [81, 4]), (1, [81, None]), (1, [81, [1, 5]]), (2, [81, 3])]
        for trial_id, other in [*others, (2, [[80, 82], None])]:
            reply = session.request("POST", "/tell", {"id": trial_id, "objectives": other})
            problem(reply, 409, f"PATCH on trials/{trial_id}", field="/objectives")
        twice = [{"id": 3, "objectives": [1, None]}, {"id": 3, "objectives": [1, 2]}]
        problem(session.request("POST", "/tell", twice), 409, field="/1/objectives")


def test_a_warm_start_a_dry_run_and_a_tell_with_an_ask(daemon, client):
    session = create(client)
    earlier = [{"params": {"acid": i, "base": 1}, "objectives": [i, [i, i + 2]]} for i in range(5)]
    with changes_nothing(daemon):
        dry = session.tell({"results": earlier, "dry_run": True})
    reply = session.tell({"results": earlier, "ask": {"count": 2}})
    assert reply["results"] == dry["results"]
    assert (reply["evaluations"], ids(reply["trials"])) == (0, [6, 7])
    assert outcome(session.get("/trials/3"))[1:] == ({"yield": 2, "cost": 3}, {"cost": [2, 4]})
    reply = session.tell({"id": 6, "objectives": [5, 1], "params": {"acid": 3}, "ask": {}})
    assert (reply["evaluations"], ids(reply["trials"])) == (1, [8])
    assert session.get("/trials/6")["params"]["acid"] == 3


def test_a_correction_keeps_the_objectives_that_it_leaves_out(daemon, session):
    def correct(**body):
        reply = patch(session, "/trials/1", **body)
        assert_holds(reply, session.get("/trials/1"))
        states.append(outcome(reply))
        return outcome(reply)[1:]

    session.tell({"id": 1, "objectives": {"yield": None, "cost": [3.1, None, 3.5]}})
    states = [outcome(session.get("/trials/1"))]
    costs = {"cost": [3.1, None, 3.5]}
    assert correct(objectives={"yield": 81}) == ({"yield": 81, "cost": 3.3}, costs)
    assert correct(objectives={"yield": [80, 82]})[1] == {"yield": [80, 82], **costs}
    with changes_nothing(daemon):
        patch(session, "/trials/1", objectives={"yield": [80, 82]})
    assert correct(note="checked") == states[-2][1:]
    assert correct(objectives={"cost": None}) == ({"yield": 81, "cost": None}, {"yield": [80, 82]})
    assert correct(objectives={"yield": None}) == (None, None)
    assert correct(objectives={"cost": 5}) == ({"yield": None, "cost": 5}, None)
    assert correct(objectives=[1, 2]) == ({"yield": 1, "cost": 2}, None)
    assert correct(value=None) == (None, None)
    assert [state[0] for state in states].count("failed") == 2
    assert [outcome(old) for old in session.get("/trials/1")["corrections"]] == states[:-1]


def test_a_correction_that_cannot_be_is_refused(daemon, session):
    session.tell([{"id": 1, "objectives": [1, 2]}, {"id": 2, "status": "failed"}])
    cases = [
        (1, {"value": 3}, "/value"),
        (1, {"values": [3, 4]}, "/values"),
        (1, {"objectives": [None]}, "/objectives"),
        (1, {"objectives": {"yield": 5, "cost": "x"}}, "/objectives/cost"),
        (1, {"objectives": {"yield": 5}, "status": "skipped"}, "/objectives/yield"),
        (2, {"status": "completed"}, "/objectives"),
    ]
    with changes_nothing(daemon):
        for trial_id, body, field in cases:
            problem(session.request("PATCH", f"/trials/{trial_id}", body), 400, field=field)
        problem(session.request("PATCH", "/trials/3", {"objectives": [1, 2]}), 409, "Tell it")


def test_constraints_and_objectives_are_told_and_corrected_apart(client):
    def readings(trial):
        return list(trial["objectives"].values()), trial["constraints"], trial["feasible"]

    session = create(client, constraints=PURITY)
    session.ask(2)
    reply = session.request("POST", "/tell", {"id": 1, "objectives": [81, 3]})
    problem(reply, 400, field="/constraints")
    session.tell({"id": 1, "objectives": [81, 3], "constraints": {"purity": 90}})
    assert readings(session.get("/trials/1")) == ([81, 3], {"purity": 90}, False)
    corrected = patch(session, "/trials/1", constraints={"purity": 97})
    assert readings(corrected) == ([81, 3], {"purity": 97}, True)
    corrected = patch(session, "/trials/1", objectives={"cost": 4})
    assert readings(corrected) == ([81, 4], {"purity": 97}, True)

    session.tell({"id": 2, "objectives": [81, [2, 4]], "constraints": [None]})
    assert outcome(session.get("/trials/2"))[:2] == ("failed", None)
    problem(session.request("PATCH", "/trials/2", {"constraints": [96]}), 400, '"objectives"')
    reply = session.request("PATCH", "/trials/2", {"objectives": {"yield": 81}})
    problem(reply, 400, field="/constraints")
    corrected = patch(session, "/trials/2", objectives={"yield": 81}, constraints=[96])
    assert outcome(corrected) == ("completed", {"yield": 81, "cost": None}, None)


def test_no_single_value_is_reported(client):
    session = create(client, options={"population": 4})
    session.tell([{"id": i, "objectives": [i, i]} for i in ids(session.ask(4))])
    [row] = session.get("/history")["generations"]
    assert [row[key] for key in ("best", "median", "worst", "best_so_far")] == [None] * 4
    [summary] = client.request("GET", "/v1/sessions").expect()["sessions"]
    assert (summary["evaluations"], summary["best_value"]) == (4, None)


@pytest.mark.parametrize("crash", [True, False])
@pytest.mark.parametrize("algorithm", ["pareto", "random"])
def test_everything_reads_back_after_a_stop(daemon, client, algorithm, crash):
    def play(name):
        session = create(
            client, name, objectives=[YIELD, COST, PH], constraints=PURITY, algorithm=algorithm
        )
        session.tell({"params": {"acid": 1, "base": 2}, "objectives": [1, 2, 3], "constraints": 96})
        for i in ids(session.ask(14))[:12]:
            objectives = [i, [i % 5, i % 3], None if i % 4 == 0 else 7 + i / 10]
            session.tell({"id": i, "objectives": objectives, "constraints": [92 + i]})
        patch(session, "/trials/4", objectives={"pH": [7.3, 7.5]})
        patch(session, "/trials/5", status="failed")
        patch(session, objectives={"cost": {"limit": None, "weight": 3}, "yield": {"limit": 2}})
        return session

    def state(session):
        routes = ("", "/trials", "/status", "/history", "/front", "/hypervolume")
        return [session.get(route) for route in routes]

    session, twin = play("s"), play("twin")
    before, next_trials = state(session), twin.ask(3)
    daemon.restart(crash=crash)
    assert state(session) == before
    assert preferences(before[0]) == [(2, 1), (None, 3), (8, 0.5)]
    assert session.ask(3) == next_trials
    session.request("PUT", "", session.spec).expect(200)


def test_a_stored_spec_is_read_leniently(daemon, client):
    def rewrite(name, **fields):
        spec = create(client, name).spec | fields
        client.session(name).tell({"params": {"acid": 1, "base": 2}, "objectives": [81, 3]})
        return json.dumps(spec), name

    odd = [{"name": "yield", "colour": "red"}, {"name": "cost", "weight": 1e9, "limit": "none"}]
    rows = [
        rewrite("odd", objectives=odd, stop={"target": 3}),
        rewrite("unable", algorithm="cma-es"),
        rewrite("twice", objectives=[YIELD, YIELD]),
    ]
    daemon.kill()
    with database(daemon) as db:
        db.executemany("UPDATE sessions SET spec = ? WHERE name = ?", rows)
        db.execute("DELETE FROM snapshots")
    client.close()
    daemon.start()
    spec = client.session("odd").get()
    assert (preferences(spec), "target" in spec["stop"]) == ([(None, 1), (None, 1e6)], False)
    for name in ("odd", "unable"):
        assert client.session(name).get("/trials/1")["objectives"] == {"yield": 81, "cost": 3}
    listed = {s["name"]: s for s in client.request("GET", "/v1/sessions").expect()["sessions"]}
    assert (listed["unable"]["algorithm"], listed["twice"]["state"]) == ("unknown", "damaged")
