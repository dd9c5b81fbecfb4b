"""Other implementations of CMA-ES on Rosenbrock's function, from 0 with steps of 0.5.

Each function makes one run and returns its processor time per evaluation, without the objective's.
"""

import math
from functools import cache, partial
from time import process_time

import cma
import numpy as np
import pygmo
import threadpoolctl
from fcmaes.cmaescpp import ACMA_C
from modcma import c_maes
from scipy.optimize import rosen

SIGMA0 = 0.5


def population(n):
    return 4 + int(3 * math.log(n))


def numpy_kernels():
    pools = threadpoolctl.threadpool_info()
    return {pool["architecture"] for pool in pools if pool["internal_api"] == "openblas"}


def _ask_and_tell(ask, tell, generations):
    seconds = evaluations = 0
    for _ in range(generations):
        started = process_time()
        points = ask()
        asked = process_time()
        values = rosen(np.transpose(points))
        evaluated = process_time()
        tell(points, values)
        told = process_time()
        # Each of the two spans holds one reading of the clock.
        reading = process_time() - told
        seconds += asked - started + told - evaluated - 2 * reading
        evaluations += len(values)
    return seconds / evaluations


def _pycma(n, generations):
    strategy = cma.CMAEvolutionStrategy(np.zeros(n), SIGMA0, {"verbose": -9, "seed": 1})

    def tell(points, values):
        strategy.tell(points, values.tolist())
        strategy.stop()

    return _ask_and_tell(strategy.ask, tell, generations)


def _fcmaes(n, generations):
    settings = {"popsize": population(n), "rg": np.random.default_rng(1)}
    strategy = ACMA_C(n, x0=np.zeros(n), input_sigma=SIGMA0, **settings)
    return _ask_and_tell(strategy.ask, lambda _, values: strategy.tell(values), generations)


def _run_modcma(adaptation, n, generations, objective):
    c_maes.utils.set_seed(1)
    modules = c_maes.parameters.Modules()
    modules.matrix_adaptation = getattr(c_maes.options.MatrixAdaptationType, adaptation)
    size = population(n)
    settings = c_maes.parameters.Settings(
        n, modules, budget=generations * size, sigma0=SIGMA0, lambda0=size, x0=np.zeros(n)
    )
    strategy = c_maes.ModularCMAES(c_maes.Parameters(settings))
    started = process_time()
    strategy.run(objective)
    return process_time() - started


@cache
def _modcma_values(adaptation, n, generations):
    values = []
    _run_modcma(adaptation, n, generations, lambda x: values.append(rosen(x)) or values[-1])
    return values


def _modcma(adaptation, n, generations):
    """It only takes a callback. That one replays an earlier run, and its cost is taken off."""
    values = _modcma_values(adaptation, n, generations)
    seconds = _run_modcma(adaptation, n, generations, partial(next, iter(values)))
    replay, point = partial(next, iter(values)), np.zeros(n)
    started = process_time()
    for _ in values:
        replay(point.copy())
    return (seconds - (process_time() - started)) / len(values)


def _pygmo(n, generations):
    """With its own compiled objective. At large n a generation takes seconds, so it gets few."""
    generations = min(generations, max(1, 10**6 // n**2))
    problem = pygmo.problem(pygmo.rosenbrock(n))
    low, high = problem.get_bounds()
    start = pygmo.population(problem)
    for _ in range(population(n)):
        start.push_back(np.zeros(n))
    method = pygmo.cmaes(generations, sigma0=SIGMA0 / (high[0] - low[0]), ftol=0, xtol=0, seed=1)
    algorithm = pygmo.algorithm(method)
    started = process_time()
    end = algorithm.evolve(start)
    return (process_time() - started) / (end.problem.get_fevals() - len(start))


PEERS = {
    "pycma": _pycma,
    "modcma": partial(_modcma, "COVARIANCE"),
    "modcma, Cholesky": partial(_modcma, "CHOLESKY"),
    "modcma, MA-ES": partial(_modcma, "MATRIX"),
    "fcmaes": _fcmaes,
    "pygmo": _pygmo,
}


def seconds_per_evaluation(peer, n, generations, least_seconds):
    """The mean of as many runs as fill the time."""
    runs, started = [], process_time()
    while not runs or process_time() - started < least_seconds:
        runs.append(PEERS[peer](n, generations))
    return sum(runs) / len(runs)
