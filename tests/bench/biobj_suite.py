"""coco's bbob-biobj on [-5, 5]ⁿ, with the best hypervolumes that coco knows."""

import contextlib
import re
import tempfile
from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement
from pathlib import Path

import cocoex
import moocore
import numpy as np

BOUND = 5
INSTANCES_PER_PART = 5
BASES = ["sphere", "ellipsoid", "sector", "Rosenbrock", "ridge", "powers", "Rastrigin"]
BASES += ["Schaffer", "Schwefel", "Gallagher"]
PAIRS = list(combinations_with_replacement(BASES, 2))


def coco_problem(function, n, instance):
    options = f"dimensions: {n} function_indices: {function}"
    return cocoex.Suite("bbob-biobj", f"instances: {instance}", options).get_problem(0)


def observed_log(problem, points):
    """What coco's observer writes about the hypervolume of these points. Frees the problem."""
    cocoex.log_level("warning")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        problem.observe_with(cocoex.Observer("bbob-biobj", "result_folder: run"))
        for point in points:
            problem(point)
        problem.free()
        return next(Path(folder).rglob("*_hyp.dat")).read_text()


class Instance:
    """Objectives are scaled so that the ideal point is 0 and the nadir, which is public, is 1."""

    def __init__(self, function, n, instance):
        log = observed_log(coco_problem(function, n, instance), [np.zeros(n)])
        self.best_volume = float(re.search(r"reference value = (\S+)", log)[1])
        self.problem = coco_problem(function, n, instance)
        self.public_reference = list(self.problem.largest_fvalues_of_interest)
        parts = re.findall(r"bbob_f(\d+)_i(\d+)", self.problem.name)
        bases = [cocoex.BareProblem("bbob", int(f), n, int(i)) for f, i in parts]
        self.ideal = [base.best_value() for base in bases]
        self.optima = [base.best_parameter() for base in bases]

    def evaluate(self, point):
        return self.problem(point), []

    def gap(self, front):
        scaled = np.subtract(front, self.ideal) / np.subtract(self.public_reference, self.ideal)
        return self.best_volume - float(moocore.hypervolume(scaled, ref=[1, 1]))


_instance = cache(Instance)


@dataclass(frozen=True)
class Pair:
    """Each seed has an instance of its own, until those of its part run out."""

    function: int
    n: int
    first_instance: int

    objectives, constraints = 2, 0

    def __str__(self):
        return f"f{self.function}: {', '.join(PAIRS[self.function - 1])} ({self.n})"

    @property
    def parameters(self):
        return [{"name": f"x{i}", "min": -BOUND, "max": BOUND} for i in range(self.n)]

    def fingerprint(self, seed):
        return self.function, self.n, self.first_instance + (seed - 1) % INSTANCES_PER_PART

    def instance(self, seed):
        return _instance(*self.fingerprint(seed))


def _part(functions, first_instance):
    return [Pair(function, n, first_instance) for n in (5, 10) for function in functions]


# In each part, each of the ten base functions occurs twice.
TUNING = _part([4, 8, 14, 18, 23, 27, 31, 38, 44, 49], 1)
REPORTED = _part([2, 10, 12, 21, 29, 36, 42, 47, 51, 54], 1 + INSTANCES_PER_PART)
