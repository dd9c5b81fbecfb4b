"""What the results say: predictions, the model and the outlook."""

import math
import random

import pytest

from api.studies import SOLVENT, Way, box, lost_yield, uniform, warnings, with_noise

IDLE = {"name": "idle", "min": 0, "max": 1}
WAY = Way("maximize", 5, seed=1)


def true_yield(params):
    return -lost_yield(params) - 8 * (params.get("solvent", "ethanol") != "ethanol")


def measured_yield(seed=1):
    return with_noise(true_yield, 1, seed)


def rounds(session, measure, count):
    for _ in range(count):
        session.tell([{"id": t["id"], "value": measure(t["params"])} for t in session.ask(5)])


def bring(session, measure, count):
    session.tell([{"params": p, "value": measure(p)} for p in uniform(3, count, seed=2)])


def predict(session, *settings):
    return session.post("/predict", {"points": [{"params": p} for p in settings]})["predictions"]


@pytest.mark.parametrize("algorithm", ["auto", "cma-es", "random"])
def test_the_model_finds_the_noise_and_what_matters(client, algorithm):
    session = WAY.create(client, [SOLVENT, *box(3), IDLE], algorithm=algorithm)
    rounds(session, measured_yield(), 14)
    model = session.get("/model")
    assert (model["results"], model["suspects"], model["trust"]["code"]) == (70, [], "good")
    assert 0.9 < model["quality"] < 1
    assert 0.5 < model["noise"] < 2
    assert list(model["importance"]) == ["solvent", "x0", "x1", "x2", "idle"]
    assert sum(model["importance"].values()) == pytest.approx(1)
    assert model["importance"]["idle"] < 0.05 < model["importance"]["x1"]


def test_the_status_the_profiles_and_predictions_agree(client):
    session = WAY.create(client, [*box(3), SOLVENT])
    rounds(session, measured_yield(), 8)
    recommended, profiles = session.status()["recommended"], session.get("/model")["profiles"]
    [there] = predict(session, recommended["params"])
    assert [there[key] for key in ("low", "value", "high")] == [
        recommended[key] for key in ("low", "value", "high")
    ]
    assert (
        there["result_low"] < there["low"] < there["value"] < there["high"] < there["result_high"]
    )
    assert there["value"] == pytest.approx(true_yield(recommended["params"]), abs=2)
    assert [point["setting"] for point in profiles["solvent"]] == SOLVENT["choices"]
    assert [p["setting"] for p in profiles["x1"]] == pytest.approx([k / 20 for k in range(21)])
    [edge] = predict(session, {**recommended["params"], "x1": 1})
    assert edge["value"] == profiles["x1"][-1]["value"] < there["value"] - 20


def test_a_dropped_choice_leaves_the_profile_and_a_new_one_joins_it(client):
    session = WAY.create(client, [*box(3), SOLVENT])
    rounds(session, measured_yield(), 6)
    change = {"parameters": {"solvent": {"choices": ["ethanol", "acetone", "toluene"]}}}
    session.request("PATCH", "", change).expect()
    profile = session.get("/model")["profiles"]["solvent"]
    widths = {point["setting"]: point["high"] - point["low"] for point in profile}
    assert list(widths) == ["ethanol", "acetone", "toluene"]
    assert widths["toluene"] > widths["ethanol"]


def test_intervals_hold_most_of_the_truth_and_widen_far_away(client):
    session = WAY.create(client, box(3))
    bring(session, measured_yield(), 60)
    settings = uniform(3, 200, seed=3)
    pairs = zip(predict(session, *settings), map(true_yield, settings), strict=True)
    assert 160 <= sum(p["low"] <= truth <= p["high"] for p, truth in pairs) < 200
    near, far = predict(session, settings[0], {"x0": 5, "x1": 5, "x2": 5})
    assert far["high"] - far["low"] > 5 * (near["high"] - near["low"])


def test_reading_answers_changes_no_trial_and_a_crash_changes_no_answer(daemon):
    client = daemon.client()
    quiet, curious = (WAY.create(client, box(3), name=name) for name in ("quiet", "curious"))
    rounds(quiet, measured_yield(), 6)
    measure = measured_yield()
    for number in range(6):
        rounds(curious, measure, 1)
        curious.status()
        assert curious.request("GET", "/model").status == (200 if number else 409)
    assert curious.ask(5) == quiet.ask(5)
    before = curious.get("/model")
    daemon.restart(crash=True)
    assert daemon.client().session("curious").get("/model") == before


@pytest.mark.parametrize(
    "slip", [lambda v: 10 * v, lambda v: v / 10, lambda v: -v, lambda v: v + 25]
)
def test_a_slip_is_a_suspect_until_it_is_corrected(client, slip):
    session = WAY.create(client, box(3))
    bring(session, measured_yield(), 50)
    right = session.get("/trials/20")["value"]
    session.request("PATCH", "/trials/20", {"value": slip(right)}).expect()
    model = session.get("/model")
    [suspect] = model["suspects"]
    assert (suspect["id"], suspect["value"]) == (20, slip(right))
    assert suspect["expected"] == pytest.approx(right, abs=8)
    assert model["noise"] < 2
    session.request("PATCH", "/trials/20", {"value": right}).expect()
    assert session.get("/model")["suspects"] == []


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("source", ["brought", "asked"])
def test_an_early_slip_of_the_decimal_point_is_not_recommended(client, source, seed):
    session = client.create(parameters=box(3), direction="maximize", seed=seed)
    measure, factors = measured_yield(seed), iter([1, 1, 10, *[1] * 29])

    def slipping(params):
        return next(factors) * measure(params)

    if source == "brought":
        bring(session, slipping, 32)
    else:
        rounds(session, slipping, 6)
    assert true_yield(session.status()["recommended"]["params"]) > (
        70 if source == "brought" else 88
    )
    assert warnings(session) == []


def test_where_a_slip_cannot_be_retested_the_status_warns_of_it(client):
    levels = [{**parameter, "step": 0.25} for parameter in box(3)]
    session = WAY.create(client, levels)
    rounds(session, measured_yield(), 8)
    slip = session.get("/trials/3")
    session.request("PATCH", "/trials/3", {"value": 10 * slip["value"]}).expect()
    assert session.status()["recommended"]["params"] == slip["params"]
    assert "suspect_recommended" in warnings(session)


def test_the_order_of_earlier_data_is_not_taken_for_progress(client):
    session = WAY.create(client, box(3))
    rising = sorted(uniform(3, 40, seed=2), key=true_yield)
    session.tell([{"params": params, "value": true_yield(params)} for params in rising])
    assert session.status()["outlook"]["code"] == "too_early"


def test_answers_after_a_change_of_bounds_are_those_after_a_restart(daemon):
    levels = [{**parameter, "step": 0.25} for parameter in box(3)]
    session = WAY.create(daemon.client(), levels)
    rounds(session, measured_yield(), 3)
    session.get("/model")
    session.request("PATCH", "", {"parameters": {"x0": {"max": 10}}}).expect()
    before = session.get("/model")
    daemon.restart(crash=True)
    assert daemon.client().session("s").get("/model") == before


def test_the_chance_of_failure_follows_the_failures(client):
    session = WAY.create(client, box(3))
    session.tell(
        [
            {"params": p, **({"status": "failed"} if p["x0"] > 0.7 else {"value": true_yield(p)})}
            for p in uniform(3, 50, seed=2)
        ]
    )
    safe, doomed = predict(session, *({"x0": x0, "x1": 0.5, "x2": 0.5} for x0 in (0.3, 0.95)))
    assert safe["failure"] < 0.05
    assert doomed["failure"] > 0.9


def test_a_matched_reading_is_predicted_as_it_is_read(client):
    objective = {"name": "pH", "direction": "match", "target": 7.4}
    session = client.create(parameters=box(3), objectives=[objective], seed=1)
    rounds(session, with_noise(lambda p: 4 + 5 * p["x0"] + p["x1"], 0.02, 1), 5)
    assert session.status()["recommended"]["value"] == pytest.approx(7.4, abs=0.1)
    curve = [point["value"] for point in session.get("/model")["profiles"]["x0"]]
    assert curve == sorted(curve)
    assert curve[-1] - curve[0] == pytest.approx(5, abs=0.5)


def test_the_outlook_runs_from_too_early_to_settled(client):
    session = WAY.create(client, box(3))
    measure = measured_yield()
    codes = [session.status()["outlook"]["code"]]
    for _ in range(12):
        rounds(session, measure, 1)
        codes.append(session.status()["outlook"]["code"])
    assert list(dict.fromkeys(codes)) == ["too_early", "improving", "settled"]
    assert codes[-1] == "settled"


def test_pure_noise_is_not_called_improving(client):
    codes = []
    for seed in range(10):
        session = client.create(f"s{seed}", parameters=box(3), seed=seed)
        rounds(session, with_noise(lambda _: 50, 1, seed), 8)
        codes.append(session.status()["outlook"]["code"])
        assert (session.get("/model")["trust"]["code"] == "poor") == (codes[-1] == "no_signal")
    assert codes.count("no_signal") >= 9


def test_a_recommendation_at_a_limit_names_it(client):
    session = WAY.create(client, [*box(2), {"name": "on", "type": "boolean"}])
    rounds(session, lambda p: p["x0"] - (p["x1"] - 0.4) ** 2 + p["on"], 6)
    assert session.status()["recommended"]["at_limits"] == ["x0"]


@pytest.mark.parametrize("unit", [1e-18, 1e15])
def test_answers_follow_the_unit(client, unit):
    models = []
    for name, factor in (("plain", 1), ("scaled", unit)):
        session = WAY.create(client, box(3), name=name)
        measure = measured_yield()
        bring(session, lambda p, measure=measure, factor=factor: factor * measure(p), 30)
        models.append(session.get("/model"))
    assert models[1]["noise"] / unit == pytest.approx(models[0]["noise"], rel=1e-3)
    assert models[1]["importance"] == pytest.approx(models[0]["importance"], rel=1e-3)


def test_thousands_of_results_give_a_model(client):
    session = client.create(dimension=3, lower=0, upper=1, algorithm="random", seed=1)
    noise = random.Random(1)
    for _ in range(3):
        results = [
            (t["id"], math.sin(3 * t["x"][0]) + noise.gauss(0, 0.1)) for t in session.ask(700)
        ]
        session.tell([{"id": number, "value": value} for number, value in results])
    model = session.get("/model")
    assert 2100 * 15 / 16 < model["results"] <= 2100
    assert model["noise"] == pytest.approx(0.1, rel=0.3)
    assert model["importance"]["x[0]"] > 0.9


@pytest.mark.parametrize("algorithm", ["auto", "cma-es"])
def test_an_exact_search_that_has_converged_leaves_a_true_model(client, algorithm):
    session = client.create(dimension=2, seed=2, algorithm=algorithm)
    for _ in range(50):
        if trials := session.ask(6):
            session.tell([{"id": t["id"], "value": math.dist(t["x"], [1, 0]) ** 2} for t in trials])
    model = session.get("/model")
    assert model["suspects"] == []
    # A stray trial may stretch the profile far beyond where the search has been.
    searched = [point for point in model["profiles"]["x[0]"] if abs(point["setting"]) < 3]
    assert [point["value"] for point in searched] == pytest.approx(
        [(point["setting"] - 1) ** 2 for point in searched], rel=0.1, abs=0.05
    )
    assert len(searched) >= 5


def with_three_results(client):
    session = WAY.create(client, box(3))
    bring(session, true_yield, 3)
    return session


def with_equal_results(client):
    session = WAY.create(client, box(3))
    bring(session, lambda _: 1, 30)
    return session


def with_rankings(client):
    session = WAY.create(client, box(3))
    session.tell({"ranking": [trial["id"] for trial in session.ask(8)]})
    return session


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (with_three_results, "too few"),
        (with_equal_results, "all equal"),
        (with_rankings, "rankings"),
        (lambda client: client.create(dimension=31), "limited to 30"),
    ],
)
def test_without_a_model_the_refusal_says_why(client, make, reason):
    session = make(client)
    for request in (("GET", "/model"), ("POST", "/predict", {"points": []})):
        problem = session.request(*request).expect(409)
        assert problem["code"] == "no_model"
        assert reason in problem["detail"]
    assert [session.status()["recommended"][key] for key in ("value", "low", "high")] == [None] * 3


@pytest.mark.parametrize(
    ("points", "field"),
    [
        (None, "/points"),
        ([{}], "/points/0"),
        ([{"x": [0.5]}], "/points/0/x"),
        ([{"x": [0, 0, 0]}, {"params": {"x0": 0, "x1": 0}}], "/points/1/params/x2"),
        ([{"params": {"x0": 0, "x1": 0, "x2": "hot"}}], "/points/0/params/x2"),
        ([{"params": {"x0": 0, "x1": 0, "x2": 0, "x3": 0}}], "/points/0/params/x3"),
        ([{"x": [0, 0, 0]}] * 2001, "/points"),
    ],
)
def test_a_bad_point_is_named(client, points, field):
    session = WAY.create(client, box(3))
    bring(session, true_yield, 10)
    assert session.request("POST", "/predict", {"points": points}).expect(400)["field"] == field
