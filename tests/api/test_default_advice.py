"""`recommended` under the default search: what it must not be misled by."""

import math

import pytest

from api.searches import recommended
from api.studies import (
    SOLVENT,
    Way,
    box,
    lost_yield,
    reals,
    repeats,
    squared_distance,
    warnings,
    ways,
    with_noise,
)

# These judge where long searches end. Shorter tests take the same code through the sanitizers.
pytestmark = pytest.mark.unsanitized

POOR = {"x0": 0.3, "x1": 0.6, "x2": 0.25}
STEPPED = [{**parameter, "step": 0.01} for parameter in box(3)]


def slip(session, way, outcome):
    """Tells a round whose last trial is a poor one, entered as 5 better than all the others."""
    trials = session.ask(way.width)
    trials[-1]["params"] = POOR
    results = [outcome(trial["params"]) for trial in trials]
    results[-1]["value"] = min(-92, *(result["value"] for result in results)) - 5
    session.tell(
        [
            {"id": trial["id"], "params": trial["params"], **way.outcome(dict, result)}
            for trial, result in zip(trials, results, strict=True)
        ]
    )


@pytest.mark.parametrize("after", [40, 96, 160])
@pytest.mark.parametrize("kind", ["reals", "steps", "constraint"])
def test_a_slip_of_the_pen_misleads_at_no_stage(client, kind, after):
    way = Way("maximize", 8, seed=after)
    spec = {"constraints": 1} if kind == "constraint" else {}
    session = way.create(client, STEPPED if kind == "steps" else box(3), 1000, **spec)
    measure = with_noise(lost_yield, 1, way.seed)

    def outcome(params):
        return {"value": measure(params), **({"constraints": [params["x1"] - 0.9]} if spec else {})}

    way.spend(session, outcome, after)
    slip(session, way, outcome)
    following = []
    for _ in range(8):
        assert lost_yield(recommended(session)) < -85
        following += way.spend(session, outcome, 8)
    assert pytest.approx(POOR, abs=0.011) in following
    session.post("/restart")
    way.spend(session, outcome, 8)
    assert lost_yield(recommended(session)) < -85


@pytest.mark.parametrize("seed", range(4))
def test_a_good_run_with_its_decimal_point_slipped_is_doubted_too(client, seed):
    way = Way("maximize", 4, seed)
    session = way.create(client, box(3))
    measure = with_noise(lost_yield, 1, seed)
    way.spend(session, measure, 28)
    setting = recommended(session)
    session.tell({"params": setting, "value": -measure(setting) / 10})
    assert lost_yield(recommended(session)) < lost_yield(setting) + 1
    assert session.ask(1)[0]["params"] == pytest.approx(setting, abs=1e-4)


def test_a_retest_that_is_skipped_is_handed_out_again(client):
    way = Way("minimize", 8, seed=1)
    session = way.create(client, box(3))
    measure = with_noise(lost_yield, 1, way.seed)
    way.spend(session, measure, 40)
    slip(session, way, lambda params: {"value": measure(params)})
    for _ in range(2):
        [trial] = session.ask(1)
        assert trial["params"] == pytest.approx(POOR, abs=1e-4)
        session.tell({"id": trial["id"], "status": "skipped"})


@ways("singly", "fours")
def test_the_recommended_choice_is_never_one_that_did_badly(client, way):
    def cost(params):
        return squared_distance(params, [0.3, 0.6]) + (params["solvent"] != "ethanol") / 2

    session = way.create(client, [*box(2), SOLVENT], 100)
    least = min(map(cost, way.spend(session, cost, 20)))
    for _ in range(20):
        least = min(least, *map(cost, way.spend(session, cost, 4)))
        assert cost(recommended(session)) < least + 0.05


@pytest.mark.parametrize("seed", range(4))
def test_the_recommendation_does_not_run_over_the_edge_of_a_patch(client, seed):
    def patch(params):
        x0, x1, x2 = reals(params)
        return -(1 + x2) if x0 > 0.5 and x1 < 0.4 and 0.25 < x2 < 0.6 else 0

    way = Way("maximize", 8, seed, out_of_order=seed % 2 == 1)
    session = way.create(client, box(3), 80)
    best = min(map(patch, way.run(session, patch)))
    assert best < -1
    assert patch(recommended(session)) < best + 0.1


def test_noise_does_not_cost_a_good_start_in_a_narrow_well(client):
    centre = [0.3, 0.7, 0.45, 0.6, 0.25, 0.55, 0.8, 0.35]

    def well(params):
        return -100 * math.exp(-squared_distance(params, centre) / 0.02)

    way = Way("maximize", 6, seed=1)
    started = [{**p, "initial": c + 0.01} for p, c in zip(box(8), centre, strict=True)]
    session = way.create(client, started, 1000)
    measure = with_noise(well, 1, way.seed)
    for _ in range(10):
        way.spend(session, measure, 60)
        assert well(recommended(session)) < -88
    assert "noisy" in warnings(session)


@pytest.mark.parametrize("deviation", [0, 3])
def test_noise_on_a_fine_grid_is_detected_without_a_repeat(client, deviation):
    way = Way("maximize", 6, seed=1)
    session = way.create(client, STEPPED, 600)
    tried = way.run(session, with_noise(lost_yield, deviation, way.seed))
    assert ("noisy" in warnings(session)) == (deviation > 0)
    assert repeats(tried) == 0
    assert lost_yield(recommended(session)) < -91.5


def test_noise_under_a_constraint_is_detected(client):
    way = Way("minimize", 7, seed=1)
    session = way.create(client, box(3), 1000, constraints=1)
    measure = with_noise(lost_yield, 3, way.seed)
    way.run(session, lambda p: {"value": measure(p), "constraints": [p["x0"] - 0.5]})
    assert "noisy" in warnings(session)
    assert recommended(session)["x0"] <= 0.5
    assert lost_yield(recommended(session)) < lost_yield({"x0": 0.5, "x1": 0.3, "x2": 0.55}) + 1
