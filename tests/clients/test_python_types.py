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

    # Strict mypy refuses an `ignore` that is not needed, so these must stay errors.
    with pytest.raises(TypeError):
        len(status.evaluations)  # type: ignore[arg-type]
    with pytest.raises(TypeError):
        session.tell(session.ask(), 1.0)  # type: ignore[arg-type]
