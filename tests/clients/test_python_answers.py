"""The Python package's predictions, steered asks and named results."""

import random

import numpy as np
import pytest

import cmaesd
from support.proxy import DROP_REPLY, Proxy, first

pytestmark = pytest.mark.unsanitized

PARAMETERS = [{"name": "time", "min": 1, "max": 10}, {"name": "solvent", "choices": ["A", "B"]}]


@pytest.fixture
def api(daemon):
    with cmaesd.Client(daemon.url) as client:
        yield client


@pytest.fixture
def session(api):
    """Its value is 50 + 4 * time, with noise."""
    session = api.create("s", parameters=PARAMETERS, direction="maximize", seed=1)
    noise = random.Random(1)
    session.tell_many(
        {"params": {"time": time, "solvent": solvent}, "value": 50 + 4 * time + noise.gauss(0, 0.5)}
        for solvent in "ABA"
        for time in range(1, 11)
    )
    return session


def test_the_recommendation_and_the_model(session):
    status = session.status()
    recommended = status.recommended
    assert recommended.low < recommended.value < recommended.high
    assert recommended.value == pytest.approx(90, abs=1)
    assert recommended.at_limits == ["time"]
    assert status.outlook.code == status.raw["outlook"]["code"]
    assert session.predict(recommended).value == pytest.approx(recommended.value, abs=0.5)

    session.tell_many([{"params": {"time": 5.5, "solvent": "A"}, "value": 7.2}])
    model = session.model()
    assert (model.results, model.trust.code, model.confirmation) == (31, "good", None)
    assert model.quality > 0.9 < model.importance["time"]
    assert model.noise == pytest.approx(0.5, abs=0.25)
    assert [(s.id, s.value, round(s.expected)) for s in model.suspects] == [(31, 7.2, 72)]
    assert [point.setting for point in model.profiles["solvent"]] == ["A", "B"]
    for point in model.profiles["time"]:
        assert point.low < point.value < point.high
        assert point.value == pytest.approx(50 + 4 * point.setting, abs=1)


def test_without_a_model_and_from_an_older_daemon(api):
    session = api.create("s", dimension=2)
    for call in (session.model, lambda: session.predict([0, 0])):
        with pytest.raises(cmaesd.ConflictError) as refusal:
            call()
        assert (refusal.value.code, refusal.value.errors) == ("no_model", [])
    raw = session.status().raw
    del raw["outlook"]
    older = cmaesd.Status({**raw, "recommended": {"x": [1, 2]}})
    assert isinstance(older.recommended, cmaesd.Point)
    assert list(older.recommended.x) == [1, 2]
    assert (older.outlook, older.recommended.value, older.recommended.at_limits) == (None, None, [])


def test_any_number_of_predictions_come_in_order_and_only_read(daemon, session):
    before = session.status()
    times = np.linspace(1, 10, 2003)
    with Proxy(daemon.port, first(1, "/predict", DROP_REPLY)) as proxy:
        distant = cmaesd.Client(proxy.url).open("s")
        predictions = distant.predict_many({"time": time, "solvent": "B"} for time in times)
        assert len(proxy.seen("/predict")) == 3
        assert not any("Idempotency-Key" in request.headers for request in proxy.seen())
    assert [p.value for p in predictions] == pytest.approx(50 + 4 * times, abs=1)
    assert all(p.result_low < p.low < p.high < p.result_high for p in predictions)
    assert predictions[0].failure < 0.1
    assert predictions[0].outside is False
    assert session.predict({"time": 11, "solvent": "B"}).outside is True
    assert session.predict_many([]) == []
    assert session.status() == before


def test_steered_asks_and_confirmation_runs(session):
    assert session.ask(given={"time": np.float32(2.5)}).params["time"] == 2.5
    trials = session.ask_many(3, given={"solvent": "B"}, same={"time"})
    assert [trial.params for trial in trials] == [{**trials[0].params, "solvent": "B"}] * 3

    recommended = session.status().recommended
    runs = session.ask_many(2, given=recommended)
    assert session.model().confirmation.agrees is None
    session.tell_many(zip(runs, (89.8, 90.2), strict=True))
    confirmation = session.model().confirmation
    assert (confirmation.ids, confirmation.params) == ([r.id for r in runs], recommended.params)
    assert confirmation.low < confirmation.expected < confirmation.high
    assert (confirmation.pending, confirmation.mean, confirmation.agrees) == (0, 90, True)


def test_a_steered_ask_waits_without_spinning(daemon, api):
    session = api.create("s", dimension=3, stop={"max_evaluations": 2})
    one, other = session.ask_many(2, given=[None, 0.5, None], same=[0])
    assert list(one.x[:2]) == [other.x[0], 0.5]
    with Proxy(daemon.port) as proxy:
        assert cmaesd.Client(proxy.url).open("s").ask(given=[1, None, None], wait=0.4) is None
        assert len(proxy.seen("/ask")) <= 4


def test_optimize_matches_a_target_under_a_named_constraint(api, capsys):
    session = api.create(
        "s",
        parameters=[{"name": "base", "min": 0, "max": 10}],
        objectives=[{"name": "pH", "direction": "match", "target": 7.4}],
        constraints=[{"name": "purity", "min": 95}],
        stop={"max_evaluations": 25},
        seed=1,
    )
    session.tell(session.ask(given={"base": 9}), 7.4, constraints={"purity": np.float64(80)})

    def measure(params):
        return {"value": 4 + params["base"], "constraints": {"purity": 100 - params["base"]}}

    best = session.optimize(measure, progress=True).best
    assert best.value == pytest.approx(7.4, abs=0.2)
    assert best.constraints == measure(best.params)["constraints"]
    assert f"best pH {best.value:.6g} (target 7.4)" in capsys.readouterr().err


def test_choices_are_added_and_dropped(session):
    spec = session.patch(parameters={"solvent": {"choices": ["B", "C"]}})
    assert spec["parameters"][1]["choices"] == ["B", "C"]
    assert {trial.params["solvent"] for trial in session.ask_many(8)} <= {"B", "C"}
    assert session.ask(given={"solvent": "C"}).params["solvent"] == "C"
    assert session.trial(1).params["solvent"] == "A"
