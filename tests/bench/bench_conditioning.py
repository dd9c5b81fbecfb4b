"""Evaluations against the condition number of a 20-D ellipsoid, after Auger and others 2009."""

import ctypes
import json
import math
import statistics
from contextlib import suppress
from functools import partial

import nlopt
import numpy as np
from matplotlib.figure import Figure

from bench import report
from bench.cache import cached
from support.daemon import BUILD

N = 20
EXPONENTS = range(0, 11, 2)
SEEDS = (1, 2, 3)
TARGET = 1e-9
SIGMA0 = 100 / 3
BUDGET = 1_000_000
# Its own arithmetic costs many times more per evaluation.
NEWUOA_BUDGET = 30_000
# Whether it is rotated, and its power.
FUNCTIONS = {"Separable": (False, 1), "Rotated": (True, 1), "Rotated, power 1/4": (True, 0.25)}
METHODS = ("cma-es", "bfgs", "differential-evolution", "particle-swarm")
PLOT = BUILD / "conditioning.png"


def problem(rotated, exponent, seed):
    """A matrix A, for the ellipsoid |Ax|², and a start."""
    random = np.random.default_rng(seed)
    start = random.uniform(-20, 80, N)
    turn = np.linalg.qr(random.normal(size=(N, N)))[0] if rotated else np.eye(N)
    return np.ascontiguousarray(np.logspace(0, exponent / 2, N)[:, None] * turn), start


def ours(algorithm, rotated, power, exponent, seed):
    matrix, start = problem(rotated, exponent, seed)
    spec = {
        "dimension": N,
        "algorithm": algorithm,
        "x0": list(start),
        "sigma0": SIGMA0,
        "seed": seed,
        "stop": {"max_evaluations": BUDGET, "tol_x": 0, "tol_value": 0},
        "restarts": {"strategy": "none"},
    }
    solve = ctypes.CDLL(str(BUILD / "pic/libbench.so")).bench_ellipsoid
    solve.argtypes = [ctypes.c_char_p, ctypes.c_void_p, ctypes.c_double, ctypes.c_double]
    solve.restype = ctypes.c_double
    return solve(json.dumps(spec).encode(), matrix.ctypes.data, power, TARGET)


def newuoa(rotated, power, exponent, seed):
    def compute():
        matrix, start = problem(rotated, exponent, seed)
        values = []

        def objective(x, _gradient):
            parts = matrix @ x
            values.append(float(parts @ parts))
            return values[-1] ** power

        optimiser = nlopt.opt(nlopt.LN_NEWUOA, N)
        optimiser.set_min_objective(objective)
        optimiser.set_initial_step(SIGMA0)
        optimiser.set_stopval(TARGET**power)
        optimiser.set_maxeval(NEWUOA_BUDGET)
        with suppress(nlopt.RoundoffLimited):
            optimiser.optimize(start)
        return next((k + 1 for k, value in enumerate(values) if value <= TARGET), math.inf)

    settings = (N, TARGET, SIGMA0, NEWUOA_BUDGET, rotated, power, exponent, seed)
    return cached(("newuoa", settings), compute)


def curve(measure):
    """The median at each condition number, up to the first where most runs fail."""
    medians = []
    for exponent in EXPONENTS:
        counts = []
        for seed in SEEDS:
            counts.append(measure(exponent, seed))
            if counts.count(math.inf) > len(SEEDS) / 2:
                return [*medians, math.inf]
        medians.append(statistics.median(counts))
    return medians


def plot(curves):
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    panels = figure.subplots(1, len(curves), sharex=True, sharey=True)
    for panel, (title, lines) in zip(panels, curves.items(), strict=True):
        for (name, medians), marker in zip(lines.items(), "osD^v", strict=True):
            conditions = [10.0**exponent for exponent in EXPONENTS][: len(medians)]
            panel.loglog(conditions, medians, marker=marker, markersize=4, label=name)
        panel.set(title=title, xlabel="Condition number")
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("Evaluations (median)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    figure.savefig(PLOT, dpi=80)


def misses(curves):
    for title, lines in curves.items():
        for name in ("cma-es", "bfgs"):
            if math.inf in lines[name]:
                yield f"{title}: {name} does not solve every condition number"
    for name, medians in curves["Separable"].items():
        if name in METHODS and math.inf in medians[:1]:
            yield f"{name} does not solve the sphere"


def run():
    report.heading("Conditioning")
    contenders = {name: partial(ours, name) for name in METHODS} | {"NEWUOA": newuoa}
    curves = {}
    for title, shape in report.progress("conditioning", list(FUNCTIONS.items())):
        curves[title] = {name: curve(partial(one, *shape)) for name, one in contenders.items()}
        report.table(
            [title, *(f"1e{exponent}" for exponent in EXPONENTS)],
            [
                [name, *(f"{m:,.0f}" if math.isfinite(m) else "fails" for m in medians)]
                + (len(EXPONENTS) - len(medians)) * [""]
                for name, medians in curves[title].items()
            ],
        )
    plot(curves)
    report.paragraph(f"The plot is {PLOT.name} in the build folder.")
    return list(misses(curves))
