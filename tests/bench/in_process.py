"""The daemon's own core without HTTP and storage, one trial at a time. Its points are the same."""

import ctypes
import json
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
    library.bench_ask.argtypes, library.bench_ask.restype = [pointer, pointer], count
    library.bench_tell.argtypes = [pointer, count, ctypes.c_double, pointer]
    library.bench_recommend.argtypes = [pointer, pointer]
    library.driver_free.argtypes = [pointer]
    return library


class CoreSession:
    def __init__(self, count, **spec):
        """`count` is the number of variables, which the spec need not repeat."""
        self.point = np.zeros(count)
        space = {} if "parameters" in spec else {"dimension": count}
        self.driver = _library().bench_open(json.dumps(space | spec).encode())

    def optimise(self, objective, constraints=None):
        library, address = _library(), self.point.ctypes.data
        while trial := library.bench_ask(self.driver, address):
            measured = constraints and np.asarray(constraints(self.point), dtype=float)
            value = objective(self.point)
            library.bench_tell(self.driver, trial, value, constraints and measured.ctypes.data)

    def recommended(self):
        point = np.zeros_like(self.point)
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
