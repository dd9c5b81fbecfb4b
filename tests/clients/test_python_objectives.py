"""The Python package in sessions with several objectives."""

import ast
import collections
import math
import pickle
import re
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import cmaesd
from support.daemon import ROOT

pytestmark = pytest.mark.unsanitized

OBJECTIVES = [{"name": "gain", "direction": "maximize", "unit": "%"}, {"name": "cost"}]
SPEC = {"parameters": [{"name": "time", "min": 1, "max": 10}], "objectives": OBJECTIVES, "seed": 1}
PURITY = [{"name": "purity", "min": 95}]

Swapped = collections.namedtuple("Swapped", "cost gain")
Pair = collections.namedtuple("Pair", "first second")

FORMS = [
    ((81, 3.2), (81, 3.2)),
    ([np.float32(0.5), np.int64(3)], (0.5, 3)),
    (np.array([81, 3.2]), (81, 3.2)),
    (np.array([[81, 3.2]]), (81, 3.2)),
    ((np.array([81]), np.array([3.2])), (81, 3.2)),
    ({"cost": 3.2, "gain": 81}, (81, 3.2)),
    ({"objectives": np.array([81, 3.2])}, (81, 3.2)),
    (Swapped(3.2, 81), (81, 3.2)),
    ({"objectives": Swapped(3.2, 81)}, (81, 3.2)),
    (Pair(81, 3.2), (81, 3.2)),
    ({"gain": np.array([80, 81, 90]), "cost": (3, 4)}, (81, 3.5)),
    ((81, None), (81, None)),
    ({"gain": math.nan, "cost": 3.2}, (None, 3.2)),
    ((math.inf, 3.2), (None, 3.2)),
    ((None, math.nan), None),
    (math.nan, None),
    ({"status": "failed"}, None),
    ({"value": None}, None),
]
MISTAKES = [
    (81, r"\['gain', 'cost'\]. Give 2 numbers .* not 81"),
    ((1, 2, 3), r"Give 2 numbers .* not \[1, 2, 3\]"),
    (("81", 3), "Give 2 numbers"),
    ({1, 2}, "Give 2 numbers"),
    (([81, 3], [-1, -2]), "lists of replicates by name"),
    ({"value": 81}, "Give 2 numbers"),
    ({"gain": 81}, "lacks 'cost'. Give None"),
    ({"gain": 81, "cost": "3"}, "'cost' takes a number"),
    ({"objectives": {"gain": 81, "price": 3}}, "no objective 'price'"),
]


@pytest.fixture
def api(daemon):
    with cmaesd.Client(daemon.url) as client:
        yield client


def readings(session):
    return [tuple(t.objectives.values()) if t.objectives else None for t in session.trials()]


def record(session, rows):
    session.tell_many({"params": {"time": time}, "objectives": rest} for time, *rest in rows)


def react(params):
    time = params["time"]
    return {"gain": 10 * time, "cost": time**2, "purity": 103 - time, "metrics": {"rpm": time}}


@pytest.mark.parametrize("way", ["tell", "tell_many", "optimize"])
def test_each_form_of_a_result(api, way):
    session = api.create("s", SPEC, algorithm="random", stop={"max_evaluations": len(FORMS)})
    outcomes = (outcome for outcome, _ in FORMS)
    if way == "optimize":
        session.optimize(lambda _: next(outcomes))
        assert session.trial(15).note == "The function returned (None, nan)."
        assert session.trial(1).note is None
    elif way == "tell_many":
        session.tell_many((session.ask(), outcome) for outcome in outcomes)
    else:
        for trial in pickle.loads(pickle.dumps(session)).ask_many(len(FORMS)):
            api.open("s").tell(trial, next(outcomes))
    assert readings(session) == [expected for _, expected in FORMS]
    assert session.status().trials["failed"] == 4
    assert session.trial(11).replicates == {"gain": [80, 81, 90], "cost": [3, 4]}
    assert session.trial(11).value is None


def test_a_mistake_is_named_and_records_nothing(api):
    session = api.create("s", SPEC)
    trial = session.ask()
    for outcome, message in MISTAKES:
        with pytest.raises(cmaesd.InvalidError, match=message):
            session.tell(trial, outcome)
    session.tell(trial, status="skipped")
    for outcome, message in [*MISTAKES, (None, "not None")]:
        with pytest.raises(cmaesd.ObjectiveError, match=message) as caught:
            session.optimize(lambda _, outcome=outcome: outcome)
        assert caught.value.code == "bad_return"
    assert {trial.status for trial in session.trials()} == {"skipped"}


def test_objectives_may_have_the_names_of_fields(api):
    session = api.create("s", SPEC, objectives=[{"name": "objectives"}, {"name": "metrics"}])
    session.tell(session.ask(), {"metrics": 2, "objectives": 1}, metrics={"rpm": 300})
    session.tell(session.ask(), (3, 4))
    assert readings(session) == [(1, 2), (3, 4)]
    assert session.trial(1).metrics == {"rpm": 300}


def test_one_objective_takes_what_it_always_did(api):
    session = api.create("s", dimension=2, objectives=OBJECTIVES[:1], stop={"max_evaluations": 2})
    with pytest.raises(cmaesd.ObjectiveError, match="must return a number"):
        session.optimize(lambda _: (81, 3.2))
    with pytest.raises(cmaesd.InvalidError):
        session.optimize(lambda _: {"gain": 81})
    outcomes = iter([(81,), {"value": 82}])
    status = session.optimize(lambda _: next(outcomes))
    assert [trial.value for trial in session.trials("completed")] == [81, 82]
    assert (status.front, status.best.objectives, status.recommended.estimates) == (None, None, {})
    for call in (session.front, session.hypervolume):
        with pytest.raises(cmaesd.ConflictError) as refusal:
            call()
        assert refusal.value.code == "single_objective"


def check_reactions(session, status):
    trials = list(session.trials())
    assert status.trials["completed"] == len(trials) == 12
    for trial in trials:
        told = {**trial.objectives, **trial.constraints, "metrics": trial.metrics}
        assert told == react(trial.params)
    assert session.front().trials == [trial for trial in trials if trial.params["time"] <= 8]


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_optimize_on_a_pool_with_constraints_and_metrics(api, pool, capsys):
    session = api.create("s", SPEC, constraints=PURITY, stop={"max_evaluations": 12})
    with pool(2) as executor:
        status = session.optimize(react, executor, progress=True)
    check_reactions(session, status)
    best = "best gain {gain:.6g} %, cost {cost:.6g}".format(**status.best.objectives)
    assert f"front {status.front.count}, {best}" in capsys.readouterr().err


def test_optimize_on_dask(api, tmp_path):
    import distributed

    session = api.create("s", SPEC, constraints=PURITY, stop={"max_evaluations": 12})
    with distributed.Client(
        n_workers=1,
        threads_per_worker=2,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        local_directory=tmp_path,
    ) as cluster:
        check_reactions(session, session.optimize(react, cluster.get_executor()))


def test_the_front_follows_preferences_and_corrections(api):
    session = api.create("s", SPEC)
    empty = session.front()
    assert (empty.trials, empty.reference, empty.hypervolume) == ([], None, 0)
    record(session, [(1, 50, 1), (2, 90, 9), (3, 80, 3), (4, 70, 5)])
    front = session.front()
    assert ([trial.id for trial in front.trials], front.count) == ([1, 2, 3], 3)
    assert (front.reference, front.hypervolume) == ({"gain": 10, "cost": 17}, 1140)
    growth = {step.id: step.hypervolume for step in session.hypervolume().progress}
    assert [growth[1], growth[2], growth[4]] == [640, 960, 1140]
    assert session.status().best.objectives == {"gain": 80, "cost": 3}

    status = session.prefer(limits={"cost": np.float64(2)}, weights={"cost": 3, "gain": 2})
    assert (status.best.id, status.recommended.id, status.front.within_limits) == (1, 1, 1)
    assert status.recommended.objectives == {"gain": 50, "cost": 1}
    assert session.prefer(limits={"cost": None}, weights={"cost": 0}).best.id == 2
    assert [entry["weight"] for entry in session.spec()["objectives"]] == [2, 0]
    with pytest.raises(TypeError, match="weights must be a dict"):
        session.prefer(weights=[1, 2])
    with pytest.raises(cmaesd.InvalidError, match="price"):
        session.prefer(limits={"price": 1})

    corrected = session.correct(front.trials[2], objectives={"cost": 30})
    assert corrected.objectives == {"gain": 80, "cost": 30}
    assert [trial.id for trial in session.front().trials] == [1, 2, 4]


def test_the_front_has_all_its_pages(api):
    session = api.create("s", SPEC, algorithm="random")
    record(session, [(1 + i / 200, i, i) for i in range(1100)])
    assert [trial.id for trial in session.front().trials] == list(range(1, 1101))


def test_answers_are_by_objective(api):
    session = api.create("s", SPEC, objectives=[*OBJECTIVES, {"name": "haze"}])
    times = [1 + i / 2 for i in range(19)]
    record(session, [(t, 50 + 4 * t, t * t, 1 if t == 5 else None) for t in times])
    model, prediction = session.model(), session.predict({"time": 6})
    estimates = session.status().recommended.estimates
    assert model.objectives["cost"].importance == pytest.approx({"time": 1})
    assert prediction.objectives["gain"].value == pytest.approx(74, abs=0.5)
    assert prediction.failure < 0.5
    assert estimates["cost"].value == pytest.approx(25, abs=0.5)
    assert model.objectives["haze"] is prediction.objectives["haze"] is estimates["haze"] is None
    with pytest.raises(AttributeError, match=r"objectives\[name\].quality"):
        _ = model.quality
    with pytest.raises(AttributeError, match=r"objectives\[name\].value"):
        _ = prediction.value


def test_the_manuals_example(daemon, monkeypatch, capsys):
    manual = (ROOT / "docs/python.md").read_text()
    example = re.search(r"## Several objectives\n\n```python\n(.*?)```", manual, re.S)[1]
    monkeypatch.setenv("CMAESD_URL", daemon.url)
    exec(example.replace("stop=", "seed=1, stop="), {})
    *front, last = capsys.readouterr().out.splitlines()
    best = ast.literal_eval(last)
    assert len(front) == 30
    assert best["cost"] <= 20
    assert best["yield"] == pytest.approx(100 * best["cost"] / (best["cost"] + 10))
