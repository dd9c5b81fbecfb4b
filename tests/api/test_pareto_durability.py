"""kill -9 changes nothing in the search for a front, in either of its phases."""

import random

import pytest

from api.searches import result
from api.studies import PASSES, SOLVENT
from api.two_bowls import OBJECTIVES, box, create, distances, outcome
from support.daemon import Daemon


def steps(session, function, count, width):
    """Yields after each request. Some results come late, and the session is changed on the way."""
    draw, out, asked = random.Random(1), [], 0
    changes = [
        ("PATCH", "/trials/2", {"objectives": {"near": 0.01}}),
        ("PATCH", "", {"objectives": {"far": {"limit": 0.9}}}),
        ("PATCH", "", {"parameters": {"x0": {"max": 0.7}}}),
        ("POST", "/restart", {}),
    ]
    due = [count * share for share in (0.6, 0.7, 0.9, 0.95)]
    while asked < count:
        trials = session.ask(draw.choice([1, width]))
        yield trials
        asked += len(trials)
        out += trials
        draw.shuffle(out)
        late = draw.randrange(3) if len(out) > 2 else 0
        back, out = out[late:], out[:late]
        yield session.tell([result(trial, function) for trial in back])
        if due and asked > due[0]:
            due.pop(0)
            yield session.request(*changes.pop(0)).status
    status = session.status()
    yield [status[key] for key in ("best", "recommended", "front", "warnings")]


def messy(params):
    if params["x1"] > 0.9:
        return {"status": "failed"}
    near, far = distances(params)
    loss = params["passes"] / 10 + SOLVENT["choices"].index(params["solvent"]) / 10
    third = None if 0.4 < params["x0"] < 0.45 else loss + params["x1"]
    return {"objectives": [near, far + loss, third], "constraints": [0.3 - params["x0"]]}


MESSY = {
    "parameters": [*box(2), PASSES, SOLVENT],
    "objectives": [*OBJECTIVES, {"name": "pH", "direction": "match", "target": 0.6}],
    "constraints": 1,
}


@pytest.mark.parametrize(
    ("function", "spec", "count", "width"),
    [(messy, MESSY, 40, 4), (messy, MESSY, 330, 30), (outcome, {}, 700, 60)],
    ids=["first phase", "both phases", "starts of the weighted sum"],
)
def test_the_same_trials_are_handed_out(tmp_path, client, function, spec, count, width):
    draw = random.Random(2)
    (tmp_path / "killed").mkdir()
    with Daemon(tmp_path / "killed") as killed:
        sessions = [create(owner, **spec) for owner in (client, killed.client())]
        runs = [steps(session, function, count, width) for session in sessions]
        for step, (wanted, found) in enumerate(zip(*runs, strict=True)):
            assert found == wanted, step
            if draw.random() < 0.3:
                killed.restart(crash=draw.random() < 0.7)
        assert "rebuilding" not in killed.log
        assert "carr" not in killed.log
