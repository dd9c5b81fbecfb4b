"""Asks that give some settings, or have their trials share some."""

import statistics

import pytest

from api.searches import recommended
from api.studies import SOLVENT, Way, box, lost_yield, reals, repeats, with_noise

WAY = Way("minimize", 5, seed=1)
SETTING = {"x0": 0.25, "x1": 0.5, "x2": 0.75}


def follows_humidity(params):
    """x0 is the humidity, and the best x1 goes with it."""
    humidity, x1, x2 = reals(params)
    return abs(x1 - humidity) ** 1.5 + (x2 - 0.3) ** 2 + humidity


def tell_all(session, trials, cost):
    session.tell([{"id": trial["id"], "value": cost(trial["params"])} for trial in trials])


@pytest.mark.parametrize("before", [0, 150], ids=["early", "after_the_first_stage"])
def test_the_other_settings_suit_the_given_one(client, before):
    session = WAY.create(client, box(3))
    WAY.spend(session, follows_humidity, before)
    misses = []
    for humidity in [0.8, 0.2, 0.6, 0.4, 0.9, 0.3] * 3:
        trials = session.ask(2, given={"x0": humidity})
        assert [trial["params"]["x0"] for trial in trials] == [humidity] * 2
        tell_all(session, trials, follows_humidity)
        misses.append(min(abs(trial["params"]["x1"] - humidity) for trial in trials))
    assert statistics.median(misses[-6:]) < 0.06


def test_trials_share_what_they_must_and_the_search_still_finds_it(client):
    session = WAY.create(client, [*box(3), SOLVENT])
    for _ in range(14):
        trials = session.ask(4, same=["x0", "solvent"], given={"x2": 0.55})
        settings = [trial["params"] for trial in trials]
        assert len({(p["x0"], p["solvent"], p["x2"]) for p in settings}) == 1
        assert repeats(settings) == 0
        tell_all(session, trials, lost_yield)
    assert lost_yield(recommended(session)) < -91


def test_a_vector_is_steered_by_position(client):
    session = client.create(dimension=3, lower=0, upper=1, seed=1)
    points = [trial["x"] for trial in session.ask(3, given=[None, 0.1, None], same=[2])]
    assert [len(set(column)) for column in zip(*points, strict=True)] == [3, 1, 1]
    assert points[0][1] == 0.1


def test_given_settings_keep_to_linear_constraints(client):
    mixture = {"coefficients": {"x0": 1, "x1": 1, "x2": 1}, "min": 1, "max": 1}
    session = WAY.create(client, box(3), linear_constraints=[mixture])
    for _ in range(4):
        trials = session.ask(3, given={"x0": 0.7})
        for trial in trials:
            assert trial["params"]["x0"] == 0.7
            assert sum(reals(trial["params"])) == pytest.approx(1, abs=1e-9)
        tell_all(session, trials, lost_yield)
    for given in ({"x0": 0.7, "x1": 0.7}, SETTING):
        assert session.request("POST", "/ask", {"given": given}).expect(400)["code"] == "infeasible"


@pytest.mark.parametrize("algorithm", ["auto", "cma-es", "nelder-mead", "genetic"])
@pytest.mark.parametrize("parallel", [None, "generational"])
def test_a_whole_setting_is_booked_under_any_method_and_outlasts_a_crash(
    daemon, algorithm, parallel
):
    session = WAY.create(daemon.client(), box(3), algorithm=algorithm, parallel=parallel)
    others = session.ask(2)
    booked = session.ask(3, given=SETTING)
    assert [trial["params"] for trial in booked] == [SETTING] * 3
    daemon.restart(crash=True)
    session = daemon.client().session("s")
    tell_all(session, booked + others, lost_yield)
    assert (session.status()["evaluations"], session.status()["unasked"]) == (5, 0)
    assert session.get(f"/trials/{booked[0]['id']}")["asked_at"]
    for _ in range(30):
        tell_all(session, session.ask(8), lost_yield)
    assert lost_yield(recommended(session)) < -88


def test_steered_asks_resume_exactly_after_a_crash(daemon):
    def work(session, count):
        for number in range(count):
            tell_all(session, session.ask(8, same=["x1"] if number % 2 else None), follows_humidity)

    for name in ("calm", "killed"):
        work(WAY.create(daemon.client(), box(3), name=name), 14)
    expected = daemon.client().session("calm").ask(3, given={"x0": 0.4})
    daemon.restart(crash=True)
    assert daemon.client().session("killed").ask(3, given={"x0": 0.4}) == expected


@pytest.mark.parametrize(("drift", "agrees"), [(0, True), (8, False)])
def test_confirmation_runs_after_the_end_are_judged_by_a_model_without_them(client, drift, agrees):
    session = WAY.create(client, box(3), 40)
    measure = with_noise(lost_yield, 1, 1)
    WAY.run(session, measure)
    assert session.get("/model")["confirmation"] is None
    promised = session.status()["recommended"]
    trials = session.ask(3, given=promised["params"])
    waiting = session.get("/model")["confirmation"]
    assert (waiting["ids"], waiting["pending"], waiting["agrees"]) == ([41, 42, 43], 3, None)
    tell_all(session, trials[1:], lambda params: measure(params) + drift)
    session.tell({"id": trials[0]["id"], "params": SETTING, "value": measure(SETTING)})
    judged = session.get("/model")["confirmation"]
    assert (judged["pending"], judged["agrees"]) == (0, agrees)
    assert judged["expected"] == promised["value"]


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"given": {"x9": 0.5}}, "/given/x9"),
        ({"given": {"x0": 1.5}}, "/given/x0"),
        ({"given": {"solvent": "tea"}}, "/given/solvent"),
        ({"given": 0.5}, "/given"),
        ({"same": ["x0", "oven"]}, "/same/1"),
    ],
)
def test_bad_steering_is_named_and_takes_no_result_with_it(client, fields, field):
    session = WAY.create(client, [*box(3), SOLVENT])
    [trial] = session.ask(1)
    assert session.request("POST", "/ask", fields).expect(400)["field"] == field
    session.request("POST", "/tell", {"id": trial["id"], "value": 1, "ask": fields}).expect(400)
    assert session.status()["trials"]["pending"] == 1
    assert session.status()["evaluations"] == 0


def test_a_method_without_a_model_refuses_to_choose_the_rest(client):
    session = WAY.create(client, box(3), algorithm="nelder-mead")
    problem = session.request("POST", "/ask", {"given": {"x0": 0.5}}).expect(400)
    assert problem["code"] == "unsupported"
    assert "default search" in problem["detail"]
