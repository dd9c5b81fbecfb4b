"""Models of the function save evaluations, however the results come and whatever they hold."""

import itertools
import math
import random

import pytest

from api.checks import column, distinct, patch, results, sphere
from api.searches import (
    assert_same_for_any_number_of_workers,
    bowl,
    in_batches,
    recommended,
    with_workers,
)

# These judge where long searches end. Shorter tests take the same code through the sanitizers.
pytestmark = pytest.mark.unsanitized

BOX = {"dimension": 3, "lower": -5, "upper": 5}


@pytest.fixture(params=["auto", "gaussian-process", "quadratic"])
def options(request):
    return {"surrogate": True, "surrogate_model": request.param}


@pytest.fixture
def create(client, options):
    def created(budget, **space):
        spec = {"seed": 1, "stop": {"max_evaluations": budget}, "restarts": {"strategy": "none"}}
        return client.create(options=options, **spec, **(space or BOX))

    return created


def best_value(session):
    return session.status()["best"]["value"]


@pytest.mark.parametrize(
    ("drive", "width"), [(in_batches, 1), (in_batches, "generation"), (with_workers, 8)]
)
def test_a_model_beats_the_textbook(client, options, drive, width):
    gains = []
    for seed in range(3):
        spec = {**BOX, "seed": seed, "stop": {"max_evaluations": 80}}
        plain = client.create(f"plain{seed}", algorithm="cma-es", **spec)
        assisted = client.create(f"assisted{seed}", options=options, **spec)
        for session in (plain, assisted):
            drive(session, bowl, width)
        gains.append(bowl(recommended(assisted)) / best_value(plain))
    assert sorted(gains)[1] < 0.2, gains


def test_the_status_names_the_model_in_use(create, options):
    session = create(40)
    seen = [session.status()["surrogate"]]
    while trials := session.ask():
        session.tell(results(trials, bowl))
        seen.append(session.status()["surrogate"])
    assert seen[0] is None
    assert any(seen)
    if options["surrogate_model"] != "auto":
        assert set(seen) == {None, options["surrogate_model"]}


def test_generational_mode_depends_on_the_seed_alone(client, options):
    stop = {"max_evaluations": 75}
    session = assert_same_for_any_number_of_workers(client, bowl, options=options, stop=stop, **BOX)
    assert bowl(recommended(session)) < 0.1


def test_more_workers_than_the_model_can_keep_in_mind(create):
    session = create(400)
    trials = with_workers(session, bowl, 100)
    assert distinct(trials) == len(trials)
    assert best_value(session) < 0.1


def test_steps_and_a_category(create):
    numbers = [{"name": name, "min": -4, "max": 4, "step": 0.5} for name in "ab"]
    session = create(80, parameters=[*numbers, {"name": "kind", "choices": ["p", "q", "r"]}])
    trials = in_batches(session, lambda p: bowl([p["a"], p["b"]]) + 3 * (p["kind"] != "q"), 1)
    assert all(2 * a == int(2 * a) for a in column(trials, "a"))
    assert recommended(session) == {"a": 1, "b": 1, "kind": "q"}


def test_categories_only(create):
    session = create(120, parameters=[{"name": name, "choices": [0, 1, 2, 3]} for name in "abcde"])
    in_batches(session, bowl, 1)
    assert best_value(session) == 0


def test_a_mixture(create):
    session = create(
        80,
        parameters=[{"name": name, "min": 0, "max": 3} for name in "abc"],
        linear_constraints=[{"coefficients": {"a": 1, "b": 1, "c": 1}, "min": 3, "max": 3}],
    )
    trials = in_batches(session, lambda p: sphere([p["a"] - 2, p["b"] - 0.7, p["c"] - 0.3]), 1)
    for point in [recommended(session), *(trial["params"] for trial in trials)]:
        assert sum(point.values()) == pytest.approx(3)
        assert min(point.values()) >= 0
    assert best_value(session) < 1e-3


def test_log_scales_beside_a_fixed_variable_when_maximising(create):
    rates = [{"name": name, "min": 1e-8, "max": 1, "scale": "log"} for name in "ab"]
    session = create(
        60, parameters=[{"name": "held", "min": 2, "max": 2}, *rates], direction="maximize"
    )
    in_batches(session, lambda p: -bowl([math.log10(p["a"]) + 7, math.log10(p["b"]) + 3]), 1)
    assert recommended(session) == pytest.approx({"held": 2, "a": 1e-6, "b": 1e-2}, rel=0.2)


def test_one_variable(create):
    session = create(40, dimension=1, lower=-5, upper=5)
    in_batches(session, bowl, 1)
    assert recommended(session) == pytest.approx([1], abs=0.02)


@pytest.mark.parametrize(("first", "then"), [(5, 0.5), (0.5, 5)])
def test_bounds_that_change(create, first, then):
    session = create(25, dimension=2, lower=-5, upper=first)
    in_batches(session, bowl, 1)
    patch(session, upper=then, stop={"max_evaluations": 120})
    assert max(recommended(session)) <= then
    assert all(max(trial["x"]) <= then for trial in in_batches(session, bowl, 1))
    assert recommended(session) == pytest.approx([min(1, then)] * 2, abs=0.05)


def test_a_warm_start_feeds_the_model(create):
    session, draw = create(10), random.Random(1)
    points = [[draw.uniform(-3, 3) for _ in range(3)] for _ in range(30)]
    session.tell([{"x": x, "value": bowl(x)} for x in points])
    before = best_value(session)
    in_batches(session, bowl, 1)
    assert best_value(session) < before / 10


@pytest.mark.parametrize("outcome", [{"status": "failed"}, 1e30, 1.7e308], ids=str)
def test_a_region_without_useful_values(create, outcome):
    session = create(120)
    in_batches(session, lambda x: outcome if x[0] < -0.5 or x[1] > 2 else bowl(x), 1)
    assert bowl(recommended(session)) < 0.02


def test_skipped_trials(create):
    session, turns = create(80), itertools.cycle([True, False, False])
    in_batches(session, lambda x: {"status": "skipped"} if next(turns) else bowl(x), 1)
    assert bowl(recommended(session)) < 0.02


@pytest.mark.parametrize(("scale", "offset"), [(1e90, 0), (1e300, 0), (1e-200, 0), (1, 1e9)])
def test_the_size_of_the_values(create, scale, offset):
    session = create(200)
    patch(session, stop={"tol_value": 0})
    in_batches(session, lambda x: offset + scale * bowl(x), 1)
    assert bowl(recommended(session)) < 0.05


@pytest.mark.parametrize(("value", "code"), [(7, "flat"), (None, "all_failed")])
def test_values_that_say_nothing(create, value, code):
    session = create(1000)
    in_batches(session, lambda _: value)
    status = session.status()
    assert [reason["code"] for reason in status["stop_reasons"]] == [code]
    assert status["surrogate"] is None


def test_it_stands_aside_with_rankings(create):
    session = create(280)
    while trials := session.ask("generation"):
        session.tell({"ranking": [t["id"] for t in sorted(trials, key=lambda t: bowl(t["x"]))]})
        assert session.status()["surrogate"] is None
    assert bowl(recommended(session)) < 0.01
