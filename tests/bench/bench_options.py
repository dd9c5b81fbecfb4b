"""Each option of `cma-es` on the problem that it is for, beside the same feature of pycma."""

import math
import statistics
from contextlib import closing, suppress
from functools import partial

import cma
import cocoex
import numpy as np

from bench import report
from bench.cache import cached
from bench.contenders import Pycma, Task, evaluations_to
from bench.functions import summed_rosenbrock
from bench.in_process import Core, CoreSession

SEEDS = range(101, 112)
SLOW_SEEDS = range(101, 106)
ONE_RUN = {"restarts": {"strategy": "none"}}
# Medians of so few runs differ by about this much between equals.
LEVEL = 1.05


class Solved(Exception):
    pass


def ellipsoid(n, condition=1e6, rotated=False):
    scales = np.geomspace(1, condition, n)
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(n, n)))[0] if rotated else np.eye(n)
    return lambda x: float(scales @ (turn @ x) ** 2)


def to_target(contender, function, n, seed):
    return evaluations_to([1e-9], contender, Task(function, n * [-1.0], 1, 2000 * n, seed))[0]


def noisy_run(ours, function, seed, n=20, budget=150_000):
    """Evaluations until the true value at the mean is below 1e-9, with IPOP restarts."""
    random = np.random.default_rng(seed)
    count = 0
    mean = None

    def objective(x):
        nonlocal count
        count += 1
        if count % 25 == 0 and (function(mean()) < 1e-9 or count >= budget):
            raise Solved
        e = (random.normal(size=2) + random.standard_cauchy(2) / 10) / (2 * n)
        return function(np.asarray(x)) * (math.exp(min(e[0], 50)) + e[1])

    with suppress(Solved):
        if ours:
            stop = {"max_evaluations": budget, "tol_value": 0}
            with closing(CoreSession(n, x0=-1, seed=seed, stop=stop, options={"noise": True})) as s:
                mean = s.recommended
                s.optimise(objective)
        else:
            latest = [np.full(n, -1.0)]
            mean = lambda: latest[0]  # noqa: E731
            cma.fmin2(
                objective,
                n * [-1],
                1,
                {"seed": 1000 * seed, "verbose": -9, "tolfun": 0},
                restarts=9,
                noise_handler=cma.NoiseHandler(n),
                callback=lambda es: latest.__setitem__(0, es.mean),
            )
    return count if count < budget else math.inf


def constrained_run(ours, make_problem, seed, budget=30_000):
    """`make_problem` gives the start, f, g, and a test of whether a result is the answer."""
    x0, function, constraints, is_solved = make_problem(seed)
    count = 0

    def objective(x):
        nonlocal count
        count += 1
        value = function(np.asarray(x))
        if is_solved(x, value) or count >= budget:
            raise Solved
        return value

    with suppress(Solved):
        if ours:
            spec = {
                "x0": x0,
                "seed": seed,
                "constraints": len(constraints(np.array(x0))),
                **ONE_RUN,
            }
            with closing(
                CoreSession(len(x0), algorithm="cma-es", stop={"tol_value": 0}, **spec)
            ) as s:
                s.optimise(objective, constraints)
        else:
            fitness = cma.ConstrainedFitnessAL(
                objective, lambda x: list(constraints(np.asarray(x))), logging=0
            )
            options = {"seed": 1000 * seed, "verbose": -9, "tolfun": 0, "tolstagnation": 0}
            cma.fmin2(fitness, x0, 1, options, callback=fitness.update)
        return math.inf
    return count if count < budget else math.inf


def bounded_below(n, active, condition, _seed):
    function = ellipsoid(n, condition)
    least = function(np.arange(n) < active)
    return (
        n * [3.0],
        function,
        lambda x: 1 - x[:active],
        lambda x, value: value <= least + 1e-6 and min(x[:active]) >= 1,
    )


def bbob_constrained(function, seed):
    suite = cocoex.Suite("bbob-constrained", "", "")
    problem = suite.get_problem_by_function_dimension_instance(function, 5, 1 + seed % 15)
    return (
        list(problem.initial_solution),
        problem,
        problem.constraint,
        lambda _x, _value, _suite=suite: problem.final_target_hit,
    )


def cases():
    """A name, the seeds, the most ratio, and a function of (ours, seed)."""

    def pair(options, peer, function, n):
        ours = Core("cmaesd", {"options": options})
        return lambda is_ours, seed: to_target(ours if is_ours else peer, function, n, seed)

    surrogate = partial(
        pair, {"surrogate": True}, Pycma("lq", fmin="fmin_lq_surr2"), summed_rosenbrock
    )
    decoding = partial(
        pair, {"diagonal_decoding": True}, Pycma("dd", options={"CMA_diagonal_decoding": 1})
    )
    for n in (5, 10):
        yield f"`surrogate`: Rosenbrock {n}", SEEDS, 1, surrogate(n)
    yield "`diagonal_decoding`: ellipsoid 20", SEEDS, 1, decoding(ellipsoid(20), 20)
    plain = partial(pair, {"diagonal_decoding": True}, Pycma("plain"))
    yield (
        "The same, rotated, against pycma without it",
        SEEDS,
        LEVEL,
        plain(ellipsoid(20, rotated=True), 20),
    )
    for name, function, ratio in [
        ("ellipsoid", ellipsoid(20), LEVEL),
        ("Rosenbrock", summed_rosenbrock, math.inf),
    ]:
        yield (
            f"`noise`: {name} 20",
            SLOW_SEEDS,
            ratio,
            lambda ours, seed, f=function: noisy_run(ours, f, seed),
        )
    problems = {
        f"{name} 10, {active} active": partial(bounded_below, 10, active, condition)
        for name, condition in [("sphere", 1), ("ellipsoid", 1e6)]
        for active in (1, 3, 5)
    } | {f"bbob-constrained f{f}, 5-D": partial(bbob_constrained, f) for f in (1, 2, 7, 13)}
    for name, problem in problems.items():
        yield (
            f"`constraints`: {name}",
            SLOW_SEEDS,
            1.2,
            lambda ours, seed, p=problem: constrained_run(ours, p, seed),
        )


def peer_counts(name, seeds, measure):
    return [cached(("options", name, seed), partial(measure, False, seed)) for seed in seeds]


def run():
    report.heading("Options")
    rows, missed = [], []
    for name, seeds, most_ratio, measure in report.progress("options", list(cases())):
        ours = [measure(True, seed) for seed in seeds]
        theirs = peer_counts(name, seeds, measure)
        ratio = statistics.median(ours) / statistics.median(theirs)
        rows.append(
            [name, report.median_and_solved(ours), report.median_and_solved(theirs), f"{ratio:.2f}"]
        )
        if not (ratio <= most_ratio and math.isfinite(statistics.median(ours))):
            missed.append(f"{name}: {ratio:.2f} times pycma")
    report.paragraph("Median evaluations, and runs solved:")
    report.table(["Case", "cmaesd", "pycma", "Ratio"], rows)
    return missed
