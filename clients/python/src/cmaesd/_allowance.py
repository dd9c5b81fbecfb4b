"""What ends one call of `optimize` before the session stops."""

import math
import operator
import time
from collections.abc import Callable

from ._records import Trial


class Allowance:
    """How many more trials may be started, under `max_trials`, `timeout` and `callback`."""

    def __init__(
        self,
        max_trials: int | None,
        timeout: float | None,
        callback: Callable[[Trial], object] | None,
    ) -> None:
        if max_trials is not None and operator.index(max_trials) < 0:
            raise ValueError("max_trials must be at least 0, or None.")
        if timeout is not None and not timeout >= 0:
            raise ValueError("timeout must be at least 0 seconds, or None.")
        if callback is not None and not callable(callback):
            raise TypeError("callback must be a function that takes a trial.")
        self.callback = callback
        self.started = 0
        self._most = math.inf if max_trials is None else operator.index(max_trials)
        self._deadline = time.monotonic() + (math.inf if timeout is None else timeout)

    @property
    def seconds(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    @property
    def trials(self) -> float:
        return max(0, self._most - self.started) if self.seconds else 0

    def report(self, trial: Trial) -> None:
        """Only True stops, also numpy's: a callback such as `file.write` returns a count."""
        answer = self.callback(trial) if self.callback else None
        if getattr(answer, "tolist", lambda: answer)() is True:
            self._most = 0
