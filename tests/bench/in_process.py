"""The daemon's own core without HTTP and storage. Its points are the same."""

import ctypes
import json
import math
from contextlib import closing
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from bench.contenders import spec_for
from support.daemon import BUILD


@cache
def _library():
    library = ctypes.CDLL(str(BUILD / "pic/libbench.so"))
    pointer, count = ctypes.c_void_p, ctypes.c_uint64
    library.bench_open.restype = pointer
    library.bench_ask.argtypes, library.bench_ask.restype = (
        [pointer, count, pointer, pointer],
        count,
    )
    library.bench_tell.argtypes = [pointer, count, pointer, ctypes.c_double, pointer]
    library.bench_tell_readings.argtypes = [pointer, count, pointer]
    library.bench_recommend.argtypes = [pointer, pointer]
    library.driver_free.argtypes = [pointer]
    return library


def _doubles(numbers):
    return None if numbers is None else (ctypes.c_double * len(numbers))(*numbers)


class CoreSession:
    """In a point, a category is the index of its choice. A value of NaN is a failure."""

    def __init__(self, count, **spec):
        """`count` is the number of variables, which the spec need not repeat."""
        self.count, self.evaluations = count, 0
        space = {} if "parameters" in spec else {"dimension": count}
        self.driver = _library().bench_open(json.dumps(space | spec).encode())

    def ask(self, batch=1):
        """Pairs of an id and a point; none once the session has stopped."""
        ids, points = (ctypes.c_uint64 * batch)(), np.empty((batch, self.count))
        given = _library().bench_ask(self.driver, batch, ids, points.ctypes.data)
        return [(ids[i], points[i]) for i in range(given)]

    def tell(self, trial, value, constraints=None):
        self.evaluations += 1
        _library().bench_tell(self.driver, trial, None, value, _doubles(constraints))

    def tell_objectives(self, trial, objectives, constraints=()):
        self.evaluations += 1
        _library().bench_tell_readings(self.driver, trial, _doubles([*constraints, *objectives]))

    def tell_unasked(self, point, value, constraints=None):
        _library().bench_tell(self.driver, 0, _doubles(point), value, _doubles(constraints))

    def optimise(self, objective, constraints=None, batch=1, until=math.inf):
        """Goes on until the session stops, or has had `until` evaluations in all."""
        while self.evaluations < until and (
            trials := self.ask(min(batch, until - self.evaluations))
        ):
            for trial, point in trials:
                measured = constraints and constraints(point)
                self.tell(trial, objective(point), measured)

    def recommended(self):
        point = np.zeros(self.count)
        _library().bench_recommend(self.driver, point.ctypes.data)
        return point

    def close(self):
        _library().driver_free(self.driver)


@dataclass(frozen=True)
class Core:
    """A contender. `spec` overrides fields of the spec."""

    name: str
    spec: dict = field(default_factory=dict)

    def minimise(self, objective, task):
        with closing(CoreSession(len(task.x0), **spec_for(task) | self.spec)) as session:
            session.optimise(objective)


def objectives_spec(count):
    return [{"name": f"f{k}", "direction": "minimize"} for k in range(count)]


def default_session(count, seed, budget, **spec):
    """For a `with`: the default algorithm, told only the space and the budget."""
    stop = {"max_evaluations": budget}
    return closing(CoreSession(count, algorithm="auto", seed=seed, stop=stop, **spec))
