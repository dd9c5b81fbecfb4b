"""Nelder-Mead, BFGS and differential evolution beside SciPy's, with matching settings."""

import math
import statistics
from contextlib import closing, suppress
from functools import partial

import numpy as np
from scipy import optimize

from bench import report
from bench.cache import cached
from bench.functions import sphere, summed_rosenbrock
from bench.in_process import CoreSession

SEEDS = range(1, 12)
SLOW_SEEDS = range(1, 6)
TARGET = 1e-8
BUDGET = 30_000
MOST_RATIO = 1.3
BOUND = 5
WEIGHT, CROSSOVER, MEMBERS_PER_VARIABLE = 0.6, 0.9, 10


class Finished(Exception):
    pass


def ellipsoid(n):
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(n, n)))[0]
    matrix = np.geomspace(1, 100, n)[:, None] * turn
    return lambda x: sphere(matrix @ x)


def ackley(x):
    ripple = np.mean(np.cos(2 * np.pi * x))
    return 20 + math.e - 20 * math.exp(-0.2 * math.sqrt(x @ x / len(x))) - math.exp(ripple)


def ours(algorithm, objective, start, seed):
    spec = {"x0": list(start), "sigma0": 1}
    if algorithm == "differential-evolution":
        population = MEMBERS_PER_VARIABLE * len(start)
        options = {"population": population, "weight": WEIGHT, "crossover": CROSSOVER}
        spec = {"lower": -BOUND, "upper": BOUND, "options": options}
    spec |= {"stop": {"tol_x": 0, "tol_value": 0}, "restarts": {"strategy": "none"}}
    with closing(CoreSession(len(start), algorithm=algorithm, seed=seed, **spec)) as session:
        session.optimise(objective)


def theirs(algorithm, objective, start, seed):
    n = len(start)
    if algorithm == "nelder-mead":
        simplex = np.vstack([start, start + np.eye(n)])
        options = {"initial_simplex": simplex, "xatol": 0, "fatol": 0, "maxfev": BUDGET}
        optimize.minimize(objective, start, method="Nelder-Mead", options=options)
    elif algorithm == "bfgs":
        optimize.minimize(objective, start, method="BFGS", options={"gtol": 0})
    else:
        optimize.differential_evolution(
            objective,
            n * [(-BOUND, BOUND)],
            strategy="rand1bin",
            popsize=MEMBERS_PER_VARIABLE,
            mutation=WEIGHT,
            recombination=CROSSOVER,
            init="random",
            updating="deferred",
            polish=False,
            tol=0,
            maxiter=BUDGET,
            rng=seed,
        )


def evaluations(minimise, algorithm, function, n, seed):
    values = []

    def objective(x):
        values.append(function(x))
        if values[-1] <= TARGET or len(values) >= BUDGET:
            raise Finished
        return values[-1]

    with suppress(Finished):
        minimise(algorithm, objective, np.random.default_rng(seed).uniform(-2, 2, n), seed)
    return len(values) if values[-1] <= TARGET else math.inf


CASES = [
    ("nelder-mead", "sphere", sphere, 2),
    ("nelder-mead", "Rosenbrock", summed_rosenbrock, 2),
    ("nelder-mead", "Rosenbrock", summed_rosenbrock, 3),
    ("nelder-mead", "ellipsoid", ellipsoid(5), 5),
    ("bfgs", "sphere", sphere, 10),
    ("bfgs", "Rosenbrock", summed_rosenbrock, 2),
    ("bfgs", "Rosenbrock", summed_rosenbrock, 10),
    ("bfgs", "ellipsoid", ellipsoid(10), 10),
    ("differential-evolution", "sphere", sphere, 5),
    ("differential-evolution", "Rosenbrock", summed_rosenbrock, 2),
    ("differential-evolution", "ellipsoid", ellipsoid(3), 3),
    ("differential-evolution", "Ackley", ackley, 3),
]


def run():
    report.heading("Against SciPy")
    settings = ("scipy", TARGET, BUDGET, BOUND, WEIGHT, CROSSOVER, MEMBERS_PER_VARIABLE)
    rows, missed = [], []
    for algorithm, name, function, n in report.progress("scipy", CASES):
        seeds = SLOW_SEEDS if algorithm == "differential-evolution" else SEEDS
        own = [evaluations(ours, algorithm, function, n, seed) for seed in seeds]
        peer = [
            cached(
                (settings, algorithm, name, n, seed),
                partial(evaluations, theirs, algorithm, function, n, seed),
            )
            for seed in seeds
        ]
        ratio = statistics.median(own) / statistics.median(peer)
        rows.append(
            [
                f"`{algorithm}`",
                f"{name} {n}",
                report.median_and_solved(own),
                report.median_and_solved(peer),
                f"{ratio:.2f}",
            ]
        )
        if not ratio <= MOST_RATIO:
            missed.append(f"{algorithm}, {name} {n}: {ratio:.2f} times SciPy")
    report.paragraph("Median evaluations, and runs solved:")
    report.table(["Method", "Function", "cmaesd", "SciPy", "Ratio"], rows)
    return missed
