"""What differs between executors."""

import os
import pickle
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

# On a future, these mean that no later call would fare better: all but the first come of pickling.
LASTING_FAILURES = (BrokenExecutor, pickle.PickleError, TypeError, AttributeError, ImportError)

RECOUNT_SECONDS = 2.0


class Inline(Executor):
    """Runs each call at once, in the caller's thread."""

    _max_workers = 1

    def submit(self, fn: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
        future: Future[T] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


class Slots:
    """How many calls an executor runs at once. A cluster grows and shrinks, so it is recounted."""

    def __init__(self, executor: Executor, jobs: int | None) -> None:
        self._executor = executor
        self._jobs = jobs
        self._count = 0
        self._counted_at = 0.0

    def count(self) -> int:
        if not self._count or time.monotonic() - self._counted_at >= RECOUNT_SECONDS:
            self._count = self._jobs or max(1, _count_slots(self._executor))
            self._counted_at = time.monotonic()
        return self._count


def _count_slots(executor: Any) -> int:
    # The Executor interface does not say. These are mpi4py, the standard pools and loky, and dask.
    for name in ("num_workers", "_max_workers"):
        if isinstance(count := getattr(executor, name, None), int):
            return count
    if nthreads := getattr(getattr(executor, "_client", None), "nthreads", None):
        return int(sum(nthreads().values()))
    return os.cpu_count() or 1
