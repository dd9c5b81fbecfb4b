"""Sixty evaluations of smooth functions: how good is the point that each contender ends with?"""

import warnings
from contextlib import closing

import cma
import numpy as np

from bench import lab_functions, report
from bench.cache import cached
from bench.in_process import CoreSession

BUDGET = 60
SEEDS = range(101, 104)
NOISE_LEVELS = (0, 0.02)  # standard deviations, as a share of the regret at the start
# One lucky function must not carry a geometric mean.
LEAST_REGRET = 1e-6
# How many times lower our regret must be.
LEAST_LEAD = {"pycma": 10, "Optuna TPE": 5, "scikit-optimize GP": 1}


def with_cmaesd(objective, n, seed):
    spec = {"lower": 0, "upper": 1, "seed": seed, "stop": {"max_evaluations": BUDGET}}
    with closing(CoreSession(n, algorithm="auto", **spec)) as session:
        session.optimise(objective)
        return session.recommended()


def with_pycma(objective, n, seed):
    search = cma.CMAEvolutionStrategy(
        n * [0.5], 0.25, {"bounds": [0, 1], "seed": seed, "verbose": -9}
    )
    seen = []
    while len(seen) < BUDGET:
        points = search.ask()
        values = [objective(x) for x in points]
        seen += zip(values, map(tuple, points), strict=True)
        search.tell(points, values)
    return min(seen[:BUDGET])[1]


def with_tpe(objective, n, seed):
    import optuna

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(
        lambda trial: objective([trial.suggest_float(str(i), 0, 1) for i in range(n)]), BUDGET
    )
    return list(study.best_params.values())


def with_gaussian_process(objective, n, seed):
    """Like ours, it ends with the optimum of its model, and not with its best point."""
    import skopt

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        result = skopt.gp_minimize(
            objective,
            n * [(0.0, 1.0)],
            n_calls=BUDGET,
            acq_func="EI",
            random_state=seed,
            n_points=2000,
            n_restarts_optimizer=2,
        )
        return skopt.expected_minimum(result, n_random_starts=5, random_state=seed)[0]


PEERS = {"pycma": with_pycma, "Optuna TPE": with_tpe, "scikit-optimize GP": with_gaussian_process}


def regret(optimise, name, noise, seed):
    n, function = lab_functions.make(name, seed)
    at_start = function(np.full(n, 0.5))
    random = np.random.default_rng(seed)
    point = optimise(
        lambda x: float(function(np.asarray(x)) + noise * at_start * random.normal()), n, seed
    )
    return max(function(np.asarray(point)) / at_start, LEAST_REGRET)


def regrets(contender, noise):
    """By function and seed."""

    def one(name, seed):
        if contender not in PEERS:
            return regret(with_cmaesd, name, noise, seed)
        settings = ("few", contender, name, noise, seed, BUDGET)
        return cached(settings, lambda: regret(PEERS[contender], name, noise, seed))

    names = report.progress(contender, list(lab_functions.DIMENSIONS))
    return np.array([[one(name, seed) for seed in SEEDS] for name in names])


def geometric_mean(values):
    return float(np.exp(np.log(values).mean()))


def run():
    report.heading("Few evaluations")
    missed = []
    for noise in NOISE_LEVELS:
        table = {name: regrets(name, noise) for name in ["cmaesd", *PEERS]}
        rows = [
            [
                f"{name} ({n})",
                *(f"{geometric_mean(by_function[i]):.1e}" for by_function in table.values()),
            ]
            for i, (name, n) in enumerate(lab_functions.DIMENSIONS.items())
        ]
        overall = {name: geometric_mean(values) for name, values in table.items()}
        rows.append(["All", *(f"{value:.1e}" for value in overall.values())])
        report.paragraph(f"Regret after {BUDGET} evaluations with {noise:.0%} noise:")
        report.table(["Function (n)", *table], rows)
        missed += [
            f"{noise:.0%} noise: {lead:.1f} times below {peer}, not {wanted}"
            for peer, wanted in LEAST_LEAD.items()
            if (lead := overall[peer] / overall["cmaesd"]) < wanted
        ]
    return missed
