"""Two-point step-size adaptation when its pairs do not come back as they were asked."""

import random
import time

import pytest

from api.checks import codes, sphere

# These judge where long searches end. Shorter tests take the same code through the sanitizers.
pytestmark = pytest.mark.unsanitized

POPULATION = 8
MOST_GENERATIONS = 400
AHEAD, BACK, BOTH = {0}, {1}, {0, 1}


def create(client, name="s", **spec):
    """Sigma must first grow a thousandfold, and then shrink as much. For that, csa takes up to
    about 380 generations if 3 in 8 fail."""
    return client.create(
        name,
        x0=[3] * 5,
        sigma0=0.001,
        seed=1,
        options={"step_size": "tpa", "population": POPULATION},
        stop={"target": 1e-6},
        restarts={"strategy": "none"},
        **spec,
    )


def evaluated(trial):
    return {"id": trial["id"], "value": sphere(trial["x"])}


def skipped(trial):
    return {"id": trial["id"], "status": "skipped"}


def failed(trial):
    return {"id": trial["id"], "status": "failed"}


def moved(trial):
    x = [v + 0.5 for v in trial["x"]]
    return {"id": trial["id"], "x": x, "value": sphere(x)}


def never_told(_trial):
    return None


def run_generation(session, fate, places):
    """The trials at these places meet the fate. Returns False once the session has stopped."""
    replacements = len(places) if fate in (skipped, never_told) else 0
    trials = session.ask(POPULATION + replacements)
    results = [(fate if k in places else evaluated)(trial) for k, trial in enumerate(trials)]
    if told := [result for result in results if result]:
        session.tell(told)
    return bool(trials)


def assert_converged(session):
    assert codes(session.status()["stop_reasons"]) == ["target"]
    # C can make up for a frozen sigma, slowly, so sigma itself must have risen and fallen.
    course = [row["sigma"] for row in session.get("/history")["generations"]]
    assert max(course) > 10 * max(course[0], course[-1])


@pytest.mark.parametrize("places", [AHEAD, BACK, {0, 1, 2}], ids=["ahead", "back", "first_three"])
@pytest.mark.parametrize("fate", [skipped, never_told, failed, moved])
@pytest.mark.parametrize("share", [1, 0.8])
def test_it_converges_when_pairs_are_lost(client, share, fate, places):
    session, draw = create(client), random.Random(1)
    for _ in range(MOST_GENERATIONS):
        if not run_generation(session, fate, places if draw.random() < share else set()):
            break
    assert_converged(session)


def test_it_converges_when_every_pair_expires(client):
    session = create(client)
    for _ in range(MOST_GENERATIONS):
        if not session.ask(2, lease=0.001):
            break
        while session.status()["trials"]["pending"]:
            time.sleep(0.001)
        run_generation(session, evaluated, set())
    assert_converged(session)


def test_it_converges_when_a_generational_session_replaces_every_pair(client):
    session = create(client, parallel="generational")
    for _ in range(MOST_GENERATIONS):
        if not (pair := session.ask(2)):
            break
        session.tell([skipped(trial) for trial in pair])
        for _ in range(2):
            session.tell([skipped(trial) for trial in session.ask(2)])
        run_generation(session, evaluated, set())
    assert_converged(session)


def sigmas(session, lost):
    """After each generation. `lost` says of each whether its pair is skipped."""
    found = []
    for is_lost in lost:
        run_generation(session, skipped, BOTH if is_lost else set())
        found.append(session.status()["sigma"])
    return found


def test_lost_pairs_are_borne_while_the_credit_lasts(client):
    session = create(client)
    good = sigmas(session, [False] * 12)
    # The first is awaited for 8 generations, and then 8 lost pairs use up the credit.
    lost = sigmas(session, [True] * 18)
    assert lost[:16] == [good[-1]] * 16
    assert len(set(lost[15:])) == 3


@pytest.mark.parametrize("crash", [False, True])
def test_a_restart_of_the_daemon_keeps_the_credit_and_the_failures(daemon, crash):
    fates = [evaluated] * 10 + [failed] * 35
    courses = []
    for name in ("unbroken", "restarted"):
        session, course = create(daemon.client(), name), []
        for generation, fate in enumerate(fates):
            if name == "restarted" and generation == 18:
                daemon.restart(crash=crash)
                session = daemon.client().session(name)
            run_generation(session, fate, AHEAD)
            course.append(session.status()["sigma"])
        courses.append(course)
    assert courses[0] == courses[1]
