"""Every algorithm follows a change of bounds to the new optimum."""

import pytest

from api.checks import patch, results
from support.daemon import setting
from support.openapi import DOCUMENT

ALGORITHMS = DOCUMENT["components"]["schemas"]["Algorithm"]["enum"]
NAMES = [name for name in ALGORITHMS if name != "pareto"]  # those for a single objective
# These two never converge, and their last digits come by luck.
SLACK = {"random": 0.5, "genetic": 0.01}
ALL = (-5, 5)
CHANGES = {
    "narrowed": (ALL, (-5, 1)),
    "narrowed-to-a-sliver": (ALL, (0.999, 1)),
    "moved-elsewhere": ((-5, 1), (4.5, 7)),
    "widened": ((-5, 1), ALL),
    "widened-a-little": ((-5, 1), (-5, 1.5)),
    "held": (ALL, (1, 1)),
    "let-go": ((1, 1), ALL),
}

# These judge where long searches end. Shorter tests take the same code through the sanitizers.
pytestmark = [pytest.mark.parametrize("name", NAMES), pytest.mark.unsanitized]


def cost(point):
    """y must follow x, so a bound on x moves the optimum of both."""
    x, y = point
    return (x - 4) ** 2 + (y - x) ** 2


def least_cost(bounds):
    x = min(max(4, bounds[0]), bounds[1])
    return cost([x, x])


def create(client, name, **spec):
    """One run, so that no restart does the method's work. EMNA travels only a few sigma0."""
    return client.create(
        algorithm=name,
        seed=1,
        restarts={"strategy": "none"},
        **{"dimension": 2, "lower": -5, "upper": 5, "sigma0": 5 if name == "emna" else 2.5, **spec},
    )


def bound_x(session, bounds):
    patch(session, lower=[bounds[0], -5], upper=[bounds[1], 5])


def search(session, trials, target=None):
    """Whole batches, until there were so many trials, one met the target, or the session stops."""
    points = []
    while len(points) < trials and (batch := session.ask("generation")):
        session.tell(results(batch, cost))
        points += map(setting, batch)
        if target is not None and min(map(cost, map(setting, batch))) <= target:
            break
    return points


def recommended_cost(session):
    return cost(setting(session.status()["recommended"]))


def assert_reaches_the_optimum(session, name, bounds):
    assert session.status()["state"] == "running"
    least, slack = least_cost(bounds), SLACK.get(name, 1e-4)
    points = search(session, 4000, least + slack / 100)
    assert all(bounds[0] <= x <= bounds[1] for x, _ in points)
    assert min(map(cost, points)) == pytest.approx(least, abs=slack)
    assert recommended_cost(session) == pytest.approx(least, abs=10 * slack)


def test_the_optimum_is_cut_off_after_300_trials(client, name):
    session = client.create(algorithm=name, dimension=2, seed=1)
    search(session, 300)
    patch(session, upper=[1, None])
    assert_reaches_the_optimum(session, name, (float("-inf"), 1))


@pytest.mark.parametrize("change", CHANGES)
def test_a_run_that_has_ended_resumes(client, name, change):
    before, after = CHANGES[change]
    session = create(client, name, stop={"tol_x": 1e-6, "tol_value": 1e-9})
    bound_x(session, before)
    search(session, 300 if name in SLACK else 10_000)
    assert name in SLACK or session.status()["state"] == "stopped"
    bound_x(session, after)
    assert_reaches_the_optimum(session, name, after)


@pytest.mark.parametrize("change", ["narrowed", "widened", "held"])
def test_results_from_before_the_change_do_not_mislead(client, name, change):
    before, after = CHANGES[change]
    session = create(client, name)
    bound_x(session, before)
    search(session, 10 if name in ("bfgs", "newton") else 60)
    out = session.ask("generation")
    if early := out[: len(out) // 2]:
        session.tell(results(early, cost))
    bound_x(session, after)
    session.tell(results(out[len(early) :], cost))
    assert {t["status"] for t in session.all_trials()} == {"completed"}
    assert_reaches_the_optimum(session, name, after)


def test_the_same_bounds_again_change_nothing(client, name):
    runs = []
    for again in (False, True):
        session = client.create(f"s{again}", algorithm=name, dimension=2, upper=5, seed=1)
        points = search(session, 10)
        if again:
            patch(session, upper=[5, 5])
        runs.append(points + search(session, 20))
    assert runs[0] == runs[1]
