"""The default search in the situations that real experiments bring."""

import itertools
import math
import random
import statistics
from dataclasses import replace

import pytest

from api.checks import expire, ids
from api.searches import recommended
from api.studies import (
    PASSES,
    SOLVENT,
    WAYS,
    Way,
    box,
    cliff,
    corner,
    lost_yield,
    reals,
    repeats,
    squared_distance,
    stop_reasons,
    uniform,
    warnings,
    ways,
    with_noise,
)

# These judge where long searches end. Shorter tests take the same code through the sanitizers.
pytestmark = pytest.mark.unsanitized

TWO_CATEGORIES = [{"name": name, "choices": list("012345")} for name in "ab"]
BEST_PAIR = {"a": "5", "b": "5"}


def minus_sum(params):
    return -int(params["a"]) - int(params["b"])


def basin(params):
    """Smooth and not quadratic, with a least value of 0."""
    return math.log1p(4 * squared_distance(params, [0.7, 0.25, 0.6]))


@ways()
@pytest.mark.parametrize("others", [[], [SOLVENT, PASSES]], ids=["reals", "mixed"])
def test_an_optimum_at_the_edge_of_failure_is_approached_from_the_safe_side(client, way, others):
    session = way.create(client, box(3) + others, 60)
    failures = [cliff(params) for params in way.run(session, cliff)].count(None)
    assert cliff(recommended(session)) is not None
    assert cliff(recommended(session)) < -0.6
    assert failures < 20


@ways()
@pytest.mark.parametrize("others", [[], [SOLVENT, PASSES]], ids=["reals", "mixed"])
def test_a_constraint_that_opposes_the_objective_is_met_closely(client, way, others):
    session = way.create(client, box(3) + others, 60, constraints=1)
    way.run(session, corner)
    assert 2.1 <= sum(reals(recommended(session))) < 2.15


@ways()
def test_a_budget_the_size_of_the_grid_tries_all_of_it(client, way):
    session = way.create(client, TWO_CATEGORIES, 36)
    tried = way.run(session, minus_sum)
    assert (len(tried), repeats(tried)) == (36, 0)
    assert recommended(session) == BEST_PAIR


@ways("singly", "fours")
def test_an_exhausted_grid_warns_and_repeats_its_best_few(client, way):
    session = way.create(client, TWO_CATEGORIES, 48)
    way.spend(session, minus_sum, 32)
    assert "exhausted" not in warnings(session)
    way.spend(session, minus_sum, 4)
    assert "exhausted" in warnings(session)
    again = way.spend(session, minus_sum, 12)
    assert BEST_PAIR in again
    assert max(map(minus_sum, again)) <= -8


@ways("singly", "fours")
def test_without_a_budget_an_exhausted_grid_stops_once_its_best_agree(client, way):
    session = way.create(client, TWO_CATEGORIES)
    tried = way.spend(session, minus_sum, 36)
    assert repeats(tried) == 0
    while session.status()["state"] == "running" and len(tried) < 60:
        tried += way.spend(session, minus_sum, 1)
    assert stop_reasons(session) == ["exhausted"]
    assert tried.count(BEST_PAIR) > 1
    assert recommended(session) == BEST_PAIR


@ways()
def test_integers_are_not_repeated_without_noise(client, way):
    parameters = [{**parameter, "type": "integer"} for parameter in box(3, 1, 100)]
    session = way.create(client, parameters, 100)
    tried = way.run(session, lambda params: squared_distance(params, [37, 62, 15]))
    assert (len(tried), repeats(tried)) == (100, 0)
    assert reals(recommended(session)) == [37, 62, 15]
    assert "noisy" not in warnings(session)


@ways()
def test_a_warm_start_with_two_peaks_leads_to_the_higher(client, way):
    def peaks(params):
        higher, lower = (squared_distance(params, c) for c in ([0.2, 0.25], [0.8, 0.75]))
        return -math.exp(-higher / 0.03) - 0.85 * math.exp(-lower / 0.03)

    session = way.create(client, box(2), 15)
    way.warm_start(session, peaks, uniform(2, 100, way.seed))
    assert peaks(recommended(session)) < -0.7
    way.run(session, peaks)
    assert peaks(recommended(session)) < -0.99


@ways()
def test_the_box_is_filled_evenly_while_all_results_are_equal(client, way):
    session = way.create(client, box(2), 48)
    tried = way.run(session, lambda _: 0)
    assert len(tried) == 48
    # No disc of 7% of the box, whose radius is 0.15, is left without a trial.
    for centre in itertools.product([0.15 + 0.05 * i for i in range(15)], repeat=2):
        assert min(squared_distance(params, centre) for params in tried) < 0.15**2, centre


@ways()
def test_a_small_patch_in_a_flat_box_is_found(client, way):
    def patch(params):
        return min(0, squared_distance(params, [0.72, 0.27, 0.7]) / 0.256**2 - 1)

    session = way.create(client, box(3), 60)
    way.run(session, patch)
    assert patch(recommended(session)) < -0.5


WELL = [0.3, 0.7, 0.45, 0.6, 0.25, 0.55, 0.8, 0.35]
GOOD_START = {f"x{i}": c + 0.02 * (-1) ** i for i, c in enumerate(WELL)}
STARTED_BOX = [{**p, "initial": GOOD_START[p["name"]]} for p in box(8)]


@ways("singly", "fours")
def test_a_good_start_in_a_narrow_well_is_not_given_up(client, way):
    def well(params):
        return -math.exp(-squared_distance(params, WELL) / 0.02)

    session = way.create(client, STARTED_BOX, 50)
    way.warm_start(session, well, [GOOD_START])
    for _ in range(5):
        way.spend(session, well, 10)
        assert well(recommended(session)) < 0.9 * well(GOOD_START)


@pytest.mark.parametrize("count", [1, 4])
def test_a_start_that_the_user_gave_is_tried_first(client, count):
    vector = client.create("vector", x0=WELL, lower=0, upper=1, seed=1)
    assert vector.ask(count)[0]["x"] == pytest.approx(WELL)
    mixed = [*STARTED_BOX, {**SOLVENT, "initial": "acetone"}, {**PASSES, "initial": 2}]
    middle = client.create("middle", x0=[0, 0], lower=-1, upper=1, seed=1)
    assert middle.ask(count)[0]["x"] == [0, 0]
    first = client.create(parameters=mixed, seed=1).ask(count)[0]["params"]
    assert first == pytest.approx({**GOOD_START, "solvent": "acetone", "passes": 2})


@ways("singly", "fours")
def test_tiny_values_are_not_taken_for_convergence(client, way):
    def rosenbrock(params):
        pairs = itertools.pairwise(reals(params))
        return sum(100 * (b - a * a) ** 2 + (1 - a) ** 2 for a, b in pairs)

    regrets = []
    for name, unit in (("plain", 1), ("tiny", 1e-18)):
        session = way.create(client, box(4, -2, 2), name=name)
        way.spend(session, lambda params, unit=unit: unit * rosenbrock(params), 100)
        assert session.status()["state"] == "running"
        regrets.append(rosenbrock(recommended(session)))
    assert regrets[1] == pytest.approx(regrets[0], rel=0.5, abs=0.5)


@pytest.mark.parametrize(
    ("direction", "seed"), [("maximize", 1), ("maximize", 2), ("minimize", 3), ("minimize", 4)]
)
def test_a_slip_of_the_pen_is_doubted_and_tried_again(client, direction, seed):
    way = Way(direction, 8, seed)
    session = way.create(client, box(3))
    measure = with_noise(lost_yield, 1, seed)
    way.spend(session, measure, 16)
    before = lost_yield(recommended(session))
    trials = session.ask(8)
    # The round's worst run must be a poor one, or the slip would contradict nothing.
    trials[-1]["params"] = poor = {"x0": 0.4, "x1": 0.55, "x2": 0.35}
    costs = [measure(trial["params"]) for trial in trials]
    costs[-1] = min(costs) - 5
    session.tell(
        [
            {"id": trial["id"], "params": trial["params"], **way.outcome(float, cost)}
            for trial, cost in zip(trials, costs, strict=True)
        ]
    )
    assert lost_yield(recommended(session)) < before + 3
    following = way.spend(session, measure, 8)
    assert lost_yield(recommended(session)) < before + 3
    assert pytest.approx(poor, abs=1e-4) in following


@ways("singly", "fours")
@pytest.mark.parametrize("fate", ["skipped", "expired"])
def test_trials_that_were_never_run_do_no_harm(client, way, fate):
    regrets = []
    for name, rounds in (("calm", 0), ("troubled", 8)):
        session = way.create(client, box(3), name=name)
        way.spend(session, basin, 8)
        for _ in range(rounds):
            lost = ids(session.ask(8))
            if fate == "skipped":
                session.tell([{"id": i, "status": "skipped"} for i in lost])
            else:
                expire(session, *lost)
        way.spend(session, basin, 24)
        regrets.append(basin(recommended(session)))
    assert regrets[1] < max(10 * regrets[0], 1e-3)


@ways("singly", "fours")
def test_a_manual_restart_keeps_all_that_is_known(client, way):
    session = way.create(client, box(3))
    way.spend(session, basin, 28)
    before = basin(recommended(session))
    session.post("/restart")
    assert basin(recommended(session)) < before + 0.01
    assert min(map(basin, way.spend(session, basin, 8))) < 0.01


@ways()
def test_a_long_warm_start_guides_the_first_trials(client, way):
    session = way.create(client, box(3), 10)
    rows = uniform(3, 80, way.seed)
    way.warm_start(session, basin, rows)
    assert min(map(basin, way.run(session, basin))) < min(map(basin, rows)) / 10


@pytest.mark.slow
def test_three_plates_do_as_well_as_60_single_trials(client):
    def response(params):
        return -1 / (1 + 3 * squared_distance(params, [0.65, 0.3, 0.55, 0.2]))

    def regret(width, count, seed):
        way = Way("maximize", width, seed)
        session = way.create(client, box(4), count, name=f"s{width}-{seed}")
        way.run(session, with_noise(response, 0.02, seed))
        return 1 + response(recommended(session))

    plates = statistics.median(regret(96, 288, seed) for seed in range(5))
    singly = statistics.median(regret(1, 60, seed) for seed in range(5))
    assert plates <= singly


def offset_sphere(params):
    return squared_distance(params, [1, -2, 0.5, 1.5, -1])


@ways("singly", "fours")
def test_noise_is_detected_with_no_option_set(client, way):
    session = way.create(client, box(5, -5, 5))
    measure = with_noise(offset_sphere, 1, way.seed)
    way.spend(session, measure, 100)
    for _ in range(15):
        if "noisy" not in warnings(session):
            way.spend(session, measure, 20)
    assert "noisy" in warnings(session)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "budget"), [("singly", 5000), ("fours", None)])
def test_regret_keeps_falling_under_noise(client, name, budget):
    regrets = []
    for seed in random.Random(name).sample(range(1000), 3):
        way = replace(WAYS[name], seed=seed)
        session = way.create(client, box(5, -5, 5), budget, name=f"s{seed}")
        measure = with_noise(offset_sphere, 1, seed)
        regrets.append([])
        for count in (85, 915, 4000):
            way.spend(session, measure, count)
            regrets[-1].append(offset_sphere(recommended(session)))
    early, middle, late = map(statistics.median, zip(*regrets, strict=True))
    assert early > middle > late
    assert late < 0.02


def test_rankings_steer_a_coarse_space_from_the_first_rounds(client):
    levels = [{"name": name, "type": "integer", "min": 0, "max": 10} for name in "abcd"]
    session = client.create(algorithm="auto", parameters=levels, seed=1)

    def cost(trial):
        return sum((value - 8) ** 2 for value in trial["params"].values())

    for _ in range(10):
        trials = sorted(session.ask(8), key=cost)
        assert (
            session.request("POST", "/tell", {"ranking": [t["id"] for t in trials]}).status == 200
        )
    # Random settings cost 76 on average.
    assert statistics.mean(map(cost, trials)) < 25


def test_a_grid_with_nothing_feasible_stops_when_it_is_exhausted(client):
    levels = [{"name": name, "type": "integer", "min": 0, "max": 2} for name in "ab"]
    session = client.create(algorithm="auto", parameters=levels, constraints=1, seed=1)
    for _ in range(9):
        [trial] = session.ask(1)
        session.tell([{"id": trial["id"], "value": trial["params"]["a"], "constraints": [1]}])
    assert [reason["code"] for reason in session.status()["stop_reasons"]] == ["exhausted"]


@pytest.mark.parametrize(
    ("method", "route", "body"), [("PATCH", "", {"upper": 6}), ("POST", "/restart", {})]
)
def test_under_noise_a_new_beginning_does_not_recommend_the_luckiest_trial(
    client, method, route, body
):
    session = client.create(
        algorithm="auto", dimension=2, lower=-5, upper=5, seed=1, stop={"max_evaluations": 5000}
    )
    noise = random.Random(1)
    for _ in range(100):
        trials = session.ask(6)
        costs = [math.dist(trial["x"], [1, 1]) ** 2 + noise.gauss(0, 1) for trial in trials]
        session.tell([{"id": t["id"], "value": c} for t, c in zip(trials, costs, strict=True)])
    assert "noisy" in warnings(session)
    assert session.request(method, route, body).status == 200
    status = session.status()
    assert status["recommended"]["x"] != status["best"]["x"]
    assert math.dist(status["recommended"]["x"], [1, 1]) < 0.2


def test_many_workers_do_not_make_the_search_run_away(client):
    def rosenbrock(params):
        pairs = itertools.pairwise(reals(params))
        return sum(100 * (b - a * a) ** 2 + (1 - a) ** 2 for a, b in pairs)

    way = Way("minimize", 40, seed=1, out_of_order=True)
    parameters = [{"name": f"x{i}", "initial": 0, "sigma0": 0.5} for i in range(10)]
    session = way.create(client, parameters, 1500)
    tried = way.run(session, rosenbrock)
    assert statistics.median(map(rosenbrock, tried[-100:])) < 9


@ways("singly", "fours")
def test_a_reading_is_matched_within_its_noise_in_30_trials(client, way):
    def acidity(params):
        x0, x1, x2 = reals(params)
        return 4 + 5 / (1 + math.exp(-8 * (x0 - x1 / 2 - 0.3))) + 0.6 * x2**2

    objective = {"name": "pH", "direction": "match", "target": 7.4}
    session = client.create(parameters=box(3), objectives=[objective], seed=way.seed)
    replace(way, direction="minimize").spend(session, with_noise(acidity, 0.03, way.seed), 30)
    assert acidity(recommended(session)) == pytest.approx(7.4, abs=0.03)
