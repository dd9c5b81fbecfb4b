"""Ways to drive a session, for the tests of its algorithms."""

import random

from api.checks import sphere
from support.daemon import setting


def bowl(point):
    """Smooth and not quadratic, with its least value of 0 where every variable is 1."""
    values = point.values() if isinstance(point, dict) else point
    distance = sphere([(1 + i / 2) * (v - 1) for i, v in enumerate(values)])
    return distance + distance**2 / 100


def result(trial, function):
    """The function gives a value, or the fields of a result."""
    outcome = function(setting(trial))
    return {"id": trial["id"], **(outcome if isinstance(outcome, dict) else {"value": outcome})}


def in_batches(session, function, size="generation"):
    """Until the session stops. Returns the trials that were handed out."""
    handed_out = []
    while trials := session.ask(size):
        handed_out += trials
        session.tell([result(trial, function) for trial in trials])
    return handed_out


def with_workers(session, function, workers):
    """Likewise, with so many trials out at once, which come back in any order."""
    draw, handed_out, out = random.Random(workers), [], []
    while True:
        while len(out) < workers and (trials := session.ask()):
            handed_out += trials
            out += trials
        if not out:
            return handed_out
        session.tell(result(out.pop(draw.randrange(len(out))), function))


def recommended(session):
    return setting(session.status()["recommended"])


def assert_same_for_any_number_of_workers(client, function, **spec):
    runs = []
    for workers in (1, 16):
        session = client.create(f"w{workers}", seed=1, parallel="generational", **spec)
        runs.append((with_workers(session, function, workers), recommended(session)))
    assert runs[0] == runs[1]
    return session
