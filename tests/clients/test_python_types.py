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
