"""The Python package's types. `make lint` checks this file with mypy, and pytest runs it."""

from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from typing import Any

import numpy as np
import pytest
from numpy.typing import NDArray

import cmaesd

pytestmark = pytest.mark.unsanitized


def sphere(x: NDArray[np.float64]) -> np.float64:
    return np.sum(x * x)


def test_typed_use_of_several_objectives(daemon: Any) -> None:
    spec = {"dimension": 2, "objectives": [{"name": "near"}, {"name": "far"}]}
    session = cmaesd.Client(daemon.url).create("s", spec, seed=1, stop={"max_evaluations": 20})
    first, second, third = session.ask_many(3)
    session.tell(first, [sphere(first.x), None])
    session.tell(second, np.array([sphere(second.x), sphere(second.x - 1)]))
    session.tell(third, {"near": sphere(third.x), "far": [sphere(third.x - 1)]})
    status = session.optimize(lambda x: (sphere(x), sphere(x - 1)))
    front: cmaesd.Front = session.front()
    assert status.front
    assert status.front.count == len(front.trials)
    steps: list[cmaesd.HypervolumeStep] = session.hypervolume().progress
    assert steps[-1].hypervolume == pytest.approx(front.hypervolume)
    estimate: cmaesd.Estimate | None = status.recommended.estimates["far"]
    model: cmaesd.Model | None = session.model().objectives["far"]
    assert estimate
    assert model
    assert estimate.low <= estimate.high
    assert model.results == 19


def test_typed_use(daemon: Any) -> None:
    session = cmaesd.Client(daemon.url).create("s", dimension=2, stop={"max_evaluations": 20})
    trials: list[cmaesd.Trial] = session.ask_many(3)
    session.tell_many((trial, sphere(trial.x)) for trial in trials)
    with ThreadPoolExecutor(2) as pool:
        status: cmaesd.Status = session.optimize(sphere, executor=pool)
    created: datetime = status.created_at
    assert created.tzinfo
    assert status.best
    assert status.best.value == sphere(status.best.x)

    prediction: cmaesd.Prediction = session.predict(status.recommended.x)
    assert prediction.result_low <= prediction.low <= prediction.value
    profile: list[cmaesd.ProfilePoint] = session.model().profiles["x[0]"]
    assert profile[0].low <= profile[0].high

    # Strict mypy refuses an `ignore` that is not needed, so these must stay errors.
    with pytest.raises(TypeError):
        len(status.evaluations)  # type: ignore[arg-type]
    with pytest.raises(TypeError):
        session.tell(session.ask(), 1.0)  # type: ignore[arg-type]
