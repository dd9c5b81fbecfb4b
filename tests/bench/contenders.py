"""Optimisers behind one interface, and the one counter of evaluations that judges them all."""

import math
import tempfile
from collections.abc import Callable
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

import cma
import numpy as np

from support.daemon import Client, Daemon


@dataclass(frozen=True)
class Task:
    """What a contender is given. It learns neither the optimum nor the targets."""

    function: Callable[[np.ndarray], float]
    x0: list[float]
    sigma0: float
    budget: int
    seed: int  # from 1, since pycma takes 0 to mean the clock
    bounds: tuple[float, float] | None = None
    restarts: bool = False
    active: bool = True


def spec_for(task):
    spec = {
        "algorithm": "cma-es",
        "x0": task.x0,
        "sigma0": task.sigma0,
        "seed": task.seed,
        "stop": {"max_evaluations": task.budget},
        "restarts": {"strategy": "ipop" if task.restarts else "none"},
    }
    if task.bounds:
        spec["lower"], spec["upper"] = task.bounds
    if not task.active:
        spec["options"] = {"active": False}
    return spec


@contextmanager
def daemon_client():
    with tempfile.TemporaryDirectory(prefix="cmaesd-bench-") as folder, Daemon(folder) as daemon:
        yield daemon.client()


@dataclass(frozen=True)
class Cmaesd:
    """The daemon over HTTP, at one request per generation. `spec` overrides fields of the spec."""

    name: str
    client: Client
    spec: dict = field(default_factory=dict)

    def minimise(self, objective, task):
        session = self.client.create("bench", **spec_for(task) | self.spec)
        try:
            trials = session.ask("generation")
            while trials:
                results = [{"id": t["id"], "value": objective(t["x"])} for t in trials]
                reply = session.tell({"results": results, "ask": {"count": "generation"}})
                trials = reply["trials"]
        finally:
            session.request("DELETE").expect(204)
            # The daemon would drop a connection that idles through a peer's turn.
            self.client.close()


@dataclass(frozen=True)
class Pycma:
    """pycma with its defaults. `fmin` is a function like cma.fmin2, and gets `arguments` too."""

    name: str
    fmin: str = "fmin2"
    arguments: dict = field(default_factory=dict)
    options: dict = field(default_factory=dict)

    def minimise(self, objective, task):
        options = {
            # Each restart adds 1 to the seed, which must not give it the stream of another task.
            "seed": 1000 * task.seed,
            "bounds": list(task.bounds or (None, None)),
            "CMA_active": task.active,
            "verbose": -9,  # also keeps it from writing files
        } | self.options
        restarts = 20 if task.restarts else 0  # the budget ends long before 20 doublings
        fmin = getattr(cma, self.fmin)
        fmin(objective, task.x0, task.sigma0, options, restarts=restarts, **self.arguments)


class _RunOver(Exception):
    pass


def evaluations_to(targets, contender, task):
    """The number of the first evaluation at or below each of the falling targets, else infinity."""
    hits = []
    evaluations = 0

    def objective(x):
        nonlocal evaluations
        evaluations += 1
        value = float(task.function(np.asarray(x, dtype=float)))
        while len(hits) < len(targets) and value <= targets[len(hits)]:
            hits.append(evaluations)
        if len(hits) == len(targets) or evaluations == task.budget:
            raise _RunOver
        return value

    with suppress(_RunOver):
        contender.minimise(objective, task)
    return hits + [math.inf] * (len(targets) - len(hits))
