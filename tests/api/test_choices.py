"""Adding and dropping the choices of a running session."""

import pytest

from api.checks import BOTH_MODES, changes_nothing, codes, column, patch, problem, query, results

SOLVENT = {"name": "solvent", "choices": ["water", "ethanol", "dmf"]}
HEAT = {"name": "heat", "min": 0, "max": 10}
COSTS = {"water": 6, "ethanol": 3, "dmf": 0, "thf": -4, 7: 9}
METHODS = pytest.mark.parametrize("algorithm", ["auto", "cma-es", "genetic", "random"])


def cost(p):
    return COSTS[p["solvent"]] + (p.get("heat", 3) - 3) ** 2 / 4


def create(client, name="s", **spec):
    return client.create(name, **{"parameters": [SOLVENT, HEAT], "seed": 1, **spec})


def offer(session, *choices):
    return patch(session, parameters={"solvent": {"choices": choices}})


def run(session, count, size=4):
    """Returns the trials that were handed out."""
    done = []
    while len(done) < count and (trials := session.ask(size)):
        session.tell(results(trials, cost))
        done += trials
    return done


def recommended(session):
    return session.status()["recommended"]["params"]["solvent"]


@METHODS
@BOTH_MODES
def test_a_dropped_choice_stays_on_record_but_is_not_offered(client, algorithm, parallel):
    session = create(client, algorithm=algorithm, parallel=parallel)
    run(session, 24)
    before, sheet = session.all_trials(), session.request("GET", "/trials.csv").body
    assert session.status()["best"]["params"]["solvent"] == "dmf"
    assert offer(session, "water", "ethanol")["parameters"][0]["choices"] == ["water", "ethanol"]
    assert (session.all_trials(), session.request("GET", "/trials.csv").body) == (before, sheet)
    assert recommended(session) != "dmf"
    assert "dmf" not in column(run(session, 40), "solvent")
    assert (recommended(session), session.status()["best"]["params"]["solvent"]) == (
        "ethanol",
        "dmf",
    )
    session.post("/restart", {"from": "best"})
    assert "dmf" not in column(run(session, 12), "solvent")
    offer(session, "water", "ethanol", "dmf")
    assert "dmf" in column(run(session, 60), "solvent")


@METHODS
def test_an_added_choice_is_found(client, algorithm):
    session = create(client, algorithm=algorithm)
    run(session, 24)
    offer(session, "water", "ethanol", "dmf", "thf")
    run(session, 16 if algorithm == "auto" else 120)
    assert recommended(session) == "thf"


def test_a_new_choice_resumes_a_search_that_had_converged(client):
    session = create(client, algorithm="cma-es")
    session.optimise(cost, 1000)
    assert session.status()["state"] == "stopped"
    offer(session, "dmf", "thf")
    assert recommended(session) == "dmf"
    session.optimise(cost, 20)
    assert recommended(session) == "thf"
    assert len(session.get("/distribution")["probabilities"]["solvent"]) == 2


def test_a_grid_is_exhausted_by_the_choices_on_offer(client):
    session = create(client, parameters=[SOLVENT])
    offer(session, "water", "dmf")
    assert set(column(run(session, 100, size=1), "solvent")) == {"water", "dmf"}
    assert codes(session.status()["stop_reasons"]) == ["exhausted"]
    offer(session, "water", "dmf", 7)
    assert column(session.ask(1), "solvent") == [7]


@BOTH_MODES
def test_trials_that_were_out_can_be_told_and_do_not_go_out_again(client, parallel):
    session = create(client, algorithm="cma-es", options={"population": 20}, parallel=parallel)
    told, *skipped = [t for t in session.ask(20) if t["params"]["solvent"] == "dmf"]
    session.tell({"id": skipped[0]["id"], "status": "skipped"})
    offer(session, "water")
    session.tell([*results([told], cost), *({"id": t["id"], "status": "skipped"} for t in skipped)])
    assert set(column(session.ask(len(skipped)), "solvent")) == {"water"}
    assert patch(session, f"/trials/{told['id']}", value=1)["params"] == told["params"]
    session.tell({"params": {"solvent": "ethanol", "heat": 1}, "value": 4})
    assert recommended(session) == "water"


def test_a_skipped_trial_does_not_go_out_again_beyond_new_bounds(client):
    session = create(client, parallel="generational")
    out = session.ask("generation")
    patch(session, parameters={"heat": {"min": 20, "max": 30}})
    session.tell([{"id": t["id"], "status": "skipped"} for t in out])
    assert min(column(session.ask("generation"), "heat")) >= 20


def test_results_with_a_dropped_choice_still_teach_the_model(client):
    session = create(client)
    old = [{"solvent": "dmf", "heat": heat} for heat in range(11)]
    session.tell([{"params": p, "value": (p["heat"] - 8) ** 2} for p in old])
    offer(session, "water", "ethanol")
    assert column(session.ask(1), "heat") == [pytest.approx(8, abs=1.5)]


@METHODS
@pytest.mark.parametrize("way", ["stop", "crash", "no snapshot"])
def test_the_same_trials_follow_after_the_daemon_ends(daemon, client, algorithm, way):
    def first_half(session):
        run(session, 12)
        out = session.ask(3)
        patch(session, parameters={"solvent": {"choices": ["thf", "water", 7]}, "heat": {"max": 8}})
        session.tell(results(out, cost))
        run(session, 8)
        offer(session, "thf", "dmf", 7)
        return session

    calm = first_half(create(client, "calm", algorithm=algorithm))
    wanted = [t["params"] for t in run(calm, 12)]
    session = first_half(create(client, algorithm=algorithm))
    spec = session.get()
    if way == "no snapshot":
        daemon.stop()
        query(daemon, "DELETE FROM snapshots")
        client.close()
        daemon.start()
    else:
        daemon.restart(crash=way == "crash")
    assert session.get() == spec
    assert [t["params"] for t in run(session, 12)] == wanted
    assert "carried" not in daemon.log
    assert "rebuilding" not in daemon.log


def test_a_trial_told_anew_with_a_later_choice_replays_and_relearns(daemon, client):
    session = create(client)
    run(session, 8)
    patch(session, "/trials/1", status="skipped")
    offer(session, "water", "thf")
    session.tell({"id": 1, "params": {"solvent": "thf"}, "value": -9})
    session.post("/relearn")
    daemon.stop()
    query(daemon, "DELETE FROM snapshots")
    client.close()
    daemon.start()
    assert session.status()["best"]["params"]["solvent"] == "thf"
    assert set(column(run(session, 8), "solvent")) <= {"water", "thf"}


def test_a_damaged_session_still_shows_its_added_choices(daemon, client):
    session = create(client)
    run(session, 4)
    offer(session, "thf")
    run(session, 4)
    daemon.stop()
    query(daemon, "DELETE FROM snapshots")
    query(daemon, "UPDATE events SET data = x'00' WHERE kind = 'tell'")
    client.close()
    daemon.start()
    assert session.request("GET", "/status").status >= 400
    assert column(session.all_trials()[4:], "solvent") == ["thf"] * 4


def test_both_the_first_and_the_changed_spec_read_back(client):
    session = create(client, parameters=[{**SOLVENT, "initial": "ethanol"}, HEAT])
    changed = offer(session, "thf", "water")
    assert changed["parameters"][0] == {
        "name": "solvent",
        "type": "categorical",
        "choices": ["water", "thf"],
    }
    as_given = {"parameters": [{"name": "solvent", "choices": ["thf", "water"]}, HEAT]}
    for body in (session.spec, changed, as_given):
        assert session.request("PUT", "", body).expect(200) == changed
    assert client.create("copy", **changed).spec == changed
    other = {"parameters": [{"name": "solvent", "choices": ["thf", "dmf"]}, HEAT]}
    problem(session.request("PUT", "", other), 409, field="/parameters/0/choices")
    problem(session.request("POST", "/restart", {"params": {"solvent": "dmf"}}), 400, "dropped")
    assert offer(session, "dmf", "ethanol", "water") == session.spec


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"solvent": {"choices": []}}, "1 to 1000"),
        ({"solvent": {"choices": None}}, "missing"),
        ({"solvent": {"choices": ["a", "a"]}}, "repeats"),
        ({"solvent": {"choices": list(range(198))}}, "models take 200"),
        ({"solvent": {"choices": list(range(998))}}, "The limit is 1000"),
        ({"solvent": {"choices": ["a"]}, "heat": {"min": 1, "max": 1}}, "nothing to search"),
        ({"solvent": {"choices": ["a", "b"]}, "heat": {"max": -1}}, "above the upper bound"),
        ({"heat": {"choices": [1, 2]}}, "does not go with"),
        ({"flask": {"choices": ["glass", "steel"]}}, "was fixed"),
    ],
)
def test_a_change_that_cannot_be_is_refused(daemon, client, change, words):
    session = create(client, parameters=[SOLVENT, HEAT, {"name": "flask", "choices": ["glass"]}])
    with changes_nothing(daemon):
        problem(session.request("PATCH", "", {"parameters": change}), 400, words)
