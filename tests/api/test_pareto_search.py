"""The search for a front finds it, together with everything else that a session can have."""

import random
import statistics

import pytest

from api.checks import codes
from api.searches import in_batches, result, with_workers
from api.two_bowls import OBJECTIVES, box, create, distances, missing_share, off_line, outcome

pytestmark = pytest.mark.unsanitized


def run(session, function, count, size=5):
    handed_out = []
    while len(handed_out) < count:
        trials = session.ask(size)
        session.tell([result(trial, function) for trial in trials])
        handed_out += trials
    return handed_out


def test_the_first_phase_leaves_a_fifth_of_what_random_search_does(client):
    ours = in_batches(create(client, 50), outcome, 5)
    blind = in_batches(create(client, 50, "blind", algorithm="random"), outcome, 5)
    assert missing_share(ours) < min(0.02, missing_share(blind) / 5)


def test_the_second_phase_keeps_closing_in_with_many_workers(client):
    trials = with_workers(create(client, 900, parameters=box(5)), outcome, 32)
    assert missing_share(trials) < min(0.002, missing_share(trials[:200]) / 3)


def test_units_and_directions_do_not_matter(client):
    def turned(params):
        near, far = distances(params)
        return {"objectives": [near * 2.0**-60, -far * 2.0**60]}

    objectives = [{"name": "near"}, {"name": "far", "direction": "maximize"}]
    trials = in_batches(create(client, 50, objectives=objectives), turned, 5)
    assert missing_share(trials) < 0.02


@pytest.mark.parametrize("count", [3, 4])
def test_each_of_more_objectives_gets_its_best(client, count):
    def corners(params):
        xs = list(params.values())
        centres = [[0.8 if i == k else 0.2 for i in range(3)] for k in range(count)]
        return {
            "objectives": [sum((x - c) ** 2 for x, c in zip(xs, at, strict=True)) for at in centres]
        }

    session = create(client, 200, objectives=[{"name": f"f{k}"} for k in range(count)])
    readings = [corners(t["params"])["objectives"] for t in in_batches(session, corners, 20)]
    assert max(map(min, zip(*readings, strict=True))) < 0.005
    assert session.status()["front"]["count"] > 130


def test_limits_focus_the_search_and_can_move(client):
    session = create(client, objectives=[{"name": "near", "limit": 0.1}, {"name": "far"}])
    later = run(session, outcome, 40)[20:]
    assert sum(distances(t["params"])[0] <= 0.1 for t in later) >= 18
    moved = {"near": {"limit": None}, "far": {"limit": 0.1}}
    session.request("PATCH", "", {"objectives": moved}).expect()
    assert sum(distances(t["params"])[1] <= 0.1 for t in run(session, outcome, 20)) >= 16


def test_limits_that_cannot_be_met_lead_to_the_nearest_trade_off(client):
    session = create(client, 40, objectives=[o | {"limit": 0.1} for o in OBJECTIVES])
    in_batches(session, outcome, 5)
    status = session.status()
    assert "beyond_limits" in codes(status["warnings"])
    assert off_line(status["recommended"]["params"]) < 0.02


@pytest.mark.parametrize("budget", [50, 400])
def test_a_target_is_matched_from_either_side(client, budget):
    def acidity(params):
        return {"objectives": [4 + 6 * params["x0"], params["x0"] + (params["x1"] - 0.5) ** 2]}

    objectives = [{"name": "pH", "direction": "match", "target": 7.4}, {"name": "cost"}]
    session = create(client, budget, objectives=objectives)
    tried = [t["params"] for t in in_batches(session, acidity, 10)]
    later = tried[budget // 2 :]
    assert min(abs(4 + 6 * p["x0"] - 7.4) for p in tried) < 0.01
    assert statistics.mean(4 + 6 * p["x0"] < 7.45 for p in later) > 0.8
    assert statistics.median(abs(p["x1"] - 0.5) for p in later) < 0.05


@pytest.mark.parametrize("budget", [60, 400])
def test_a_small_feasible_region_is_found_and_its_edge_followed(client, budget):
    def tilted(params):
        return outcome(params) | {"constraints": {"tilt": params["x0"] - params["x1"]}}

    session = create(client, budget, constraints=[{"name": "tilt", "min": 0.7}])
    in_batches(session, tilted, 5)
    front = session.get("/front?limit=1000")["trials"]
    assert len(front) > budget / 5
    assert statistics.median(t["constraints"]["tilt"] for t in front) < 0.71


@pytest.mark.parametrize("budget", [60, 400])
def test_a_region_of_failures_is_avoided(client, budget):
    def cliff(params):
        return {"status": "failed"} if params["x0"] > 0.5 else outcome(params)

    session = create(client, budget)
    trials = in_batches(session, cliff, 5)
    assert session.status()["trials"]["failed"] < budget / 4
    assert missing_share([t for t in trials if t["params"]["x0"] <= 0.5], (0.24, 1)) < 0.04


def test_a_huge_penalty_counts_as_a_failure(client):
    def penalised(params):
        return {"objectives": [1e30, 1e30]} if params["x2"] > 0.85 else outcome(params)

    assert missing_share(in_batches(create(client, 60), penalised, 5)) < 0.03


def test_results_that_all_lack_a_reading_still_teach_the_other(client):
    draw = random.Random(1)
    session = create(client, 12)
    rows = [{f"x{i}": draw.random() for i in range(3)} for _ in range(60)]
    session.tell(
        [
            {"params": p, "objectives": [d if k == i % 2 else None for k, d in enumerate(both)]}
            for i, (p, both) in enumerate((p, distances(p)) for p in rows)
        ]
    )
    assert statistics.median(off_line(t["params"]) for t in in_batches(session, outcome, 4)) < 0.01


def test_an_objective_that_never_varies_leaves_the_other_to_optimise(client):
    session = create(client, 40)
    in_batches(session, lambda params: {"objectives": [distances(params)[0], 7]}, 5)
    assert session.status()["best"]["objectives"]["near"] < 1e-3


@pytest.mark.parametrize("budget", [70, 400])
def test_all_types_of_parameter_under_a_linear_constraint(client, budget):
    parameters = [
        *box(2),
        {"name": "rate", "min": 1e-4, "max": 1, "scale": "log"},
        {"name": "passes", "type": "integer", "min": 1, "max": 9},
        {"name": "stirred", "type": "boolean"},
        {"name": "solvent", "type": "categorical", "choices": ["water", "ethanol", "toluene"]},
    ]

    def mixed(p):
        loss = (p["passes"] - 6) ** 2 / 20 + p["rate"] / 5
        loss += 0.3 * (not p["stirred"]) + 0.3 * (p["solvent"] != "ethanol")
        return {"objectives": [distance + loss for distance in distances(p)]}

    rule = {"coefficients": {"x0": 1, "x1": 1}, "max": 1.3}
    session = create(client, budget, parameters=parameters, linear_constraints=[rule])
    tried = [t["params"] for t in in_batches(session, mixed, 5)]
    assert max(p["x0"] + p["x1"] for p in tried) <= 1.3 + 1e-9
    best = session.status()["best"]["params"]
    assert (best["passes"], best["stirred"], best["solvent"]) == (6, True, "ethanol")


def test_a_grid_is_tried_without_repeats_until_it_is_exhausted(client):
    session = create(client, parameters=[p | {"step": 0.2} for p in box(2)])
    tried = [tuple(t["params"].values()) for t in in_batches(session, outcome, 4)]
    assert len(set(tried[:36])) == 36
    assert codes(session.status()["stop_reasons"]) == ["exhausted"]


def test_without_a_budget_it_stops_once_the_front_no_longer_grows(client):
    session = create(client, parameters=box(2))
    trials = in_batches(session, outcome, 50)
    assert codes(session.status()["stop_reasons"]) == ["tol_value"]
    assert len(trials) < 5000
    assert missing_share(trials) < 5e-4
    session.request("PATCH", "", {"objectives": {"far": {"limit": 0.01}}}).expect()
    assert session.status()["state"] == "running"


def test_noise_is_noticed_and_seen_through(client):
    draw = random.Random(1)

    def noisy(params):
        return {"objectives": [d + draw.gauss(0, 0.05) for d in distances(params)]}

    session = create(client, 120)
    trials = in_batches(session, noisy, 5)
    assert "noisy" in codes(session.status()["warnings"])
    assert statistics.median(off_line(t["params"]) for t in trials[60:]) < 0.03


def test_a_corrected_slip_leaves_no_trace(client):
    session = create(client)
    slip = run(session, outcome, 15)[3]
    route = f"/trials/{slip['id']}"
    session.request("PATCH", route, {"objectives": [-50, -50]}).expect()
    run(session, outcome, 5)
    session.request("PATCH", route, outcome(slip["params"])).expect()
    assert missing_share(run(session, outcome, 35)) < 0.03
    assert session.status()["warnings"] == []


def test_narrower_bounds_and_a_restart_keep_what_is_known(client):
    session = create(client)
    run(session, outcome, 30)
    session.request("PATCH", "", {"parameters": {"x0": {"max": 0.5}}}).expect()
    session.post("/restart", {})
    later = [t["params"] for t in run(session, outcome, 10)]
    assert max(p["x0"] for p in later) <= 0.5
    assert statistics.median(map(off_line, later)) < 0.06


@pytest.mark.parametrize("known", [30, 200])
def test_the_other_settings_suit_a_given_one(client, known):
    session = create(client)
    run(session, outcome, known, 10)
    for trial in session.ask(2, given={"x0": 0.5}):
        assert trial["params"]["x0"] == 0.5
        assert trial["params"]["x1"] == pytest.approx(trial["params"]["x2"], abs=0.1)


def test_generations_do_not_depend_on_the_workers(client):
    runs = [
        with_workers(create(client, 200, f"w{n}", parallel="generational"), outcome, n)
        for n in (1, 16)
    ]
    assert runs[0] == runs[1]


def test_more_parameters_than_the_processes_take(client):
    trials = in_batches(create(client, 1500, parameters=box(40)), outcome, 20)
    assert missing_share(trials) < 0.05


@pytest.mark.parametrize("fate", ["as made", "skipped", "failed"])
def test_probes_for_noise_end_whatever_becomes_of_them(client, fate):
    draw, seen, repeats = random.Random(1), [], 0

    def noisy(params):
        nonlocal repeats
        is_repeat = any(params == pytest.approx(other, abs=2e-3) for other in seen)
        repeats += is_repeat
        if is_repeat and fate != "as made":
            return {"status": fate}
        made = {name: abs(x - draw.uniform(0, 1e-3)) for name, x in params.items()}
        seen.append(made)
        return {"params": made, "objectives": [d + draw.gauss(0, 0.2) for d in distances(made)]}

    session = create(client)
    run(session, noisy, 50, 2)
    assert 1 <= repeats <= 5
    assert ("noisy" in codes(session.status()["warnings"])) == (fate == "as made")


def test_a_region_that_never_gives_a_reading_is_avoided(client):
    def blind_spot(params):
        near, far = distances(params)
        return {"objectives": [None if params["x0"] > 0.5 else near, far]}

    trials = in_batches(create(client, 60), blind_spot, 5)
    assert sum(t["params"]["x0"] > 0.5 for t in trials) < 20


def test_an_objective_that_is_never_read_is_named(client):
    session = create(client)
    run(session, lambda params: {"objectives": [distances(params)[0], None]}, 10)
    (warning,) = session.status()["warnings"]
    assert warning["code"] == "missing_objective"
    assert '"far"' in warning["detail"]


def test_a_penalty_on_the_front_misleads_neither_the_search_nor_the_user(client):
    def free_crash(params):
        return {"objectives": [1e10, 0]} if params["x0"] > 0.85 else outcome(params)

    session = create(client, 60)
    assert missing_share(in_batches(session, free_crash, 5)) < 0.03
    assert "lopsided_front" in codes(session.status()["warnings"])
    session.request("PATCH", "", {"objectives": {"near": {"limit": 5}}}).expect()
    assert "lopsided_front" not in codes(session.status()["warnings"])


def test_a_restart_looks_where_it_is_told_to(client):
    session = create(client)
    run(session, outcome, 20)
    place = {"x0": 0.9, "x1": 0.1, "x2": 0.9}
    session.post("/restart", {"params": place, "sigma0": 0.01})
    assert sum(t["params"] == pytest.approx(place, abs=0.05) for t in session.ask(10)) >= 5
