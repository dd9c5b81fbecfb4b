"""Runs contenders on the part of a benchmark that is for tuning, or on the part that is reported.

The two parts never share a seed. Choose constants by the first alone, or the second says nothing.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from bench import report
from bench.cache import GP_SAMPLER_PACKAGES, cached

OURS = "cmaesd"
GP_SAMPLER = "Optuna GP"
FIRST_TUNING_SEED = 1
FIRST_REPORTED_SEED = 100_001
# One lucky problem must not carry a geometric mean.
LEAST_REGRET = 1e-6


@dataclass(frozen=True)
class Scope:
    """What the command line chose."""

    tune: bool = False
    peers: bool = True
    seeds: int | None = None
    only: str = ""
    short: bool = False
    serial: bool = False


scope = Scope()


def problems(tuning, reported):
    part = tuning if scope.tune else reported
    chosen = [problem for problem in part if scope.only in str(problem)]
    if not chosen:
        raise SystemExit(f"No problem has {scope.only!r} in its name: {', '.join(map(str, part))}")
    return chosen


def seeds(tuning, reported):
    """The arguments are the usual counts."""
    first, count = (FIRST_TUNING_SEED, tuning) if scope.tune else (FIRST_REPORTED_SEED, reported)
    return range(first, first + (scope.seeds or count))


def budgets(both):
    return both[:1] if scope.short else both


def contenders(peers):
    return [OURS, *peers] if scope.peers else [OURS]


def measure(contender, outcome, problems, seeds, settings, uses=()):
    """outcome(contender, problem, seed), as an array by problem and seed.

    A peer's is cached under `settings` and the problem's fingerprint(seed), which changes with it.
    """

    def one(problem, seed):
        compute = partial(outcome, contender, problem, seed)
        if contender == OURS:
            return compute()
        key = (settings, contender, str(problem), problem.fingerprint(seed), seed)
        return cached(key, compute, uses + (GP_SAMPLER_PACKAGES if contender == GP_SAMPLER else ()))

    by_seed = [[one(p, seed) for p in problems] for seed in report.progress(contender, seeds)]
    return np.swapaxes(np.array(by_seed, dtype=float), 0, 1)


def geometric_mean(regrets):
    return float(np.exp(np.log(np.maximum(regrets, LEAST_REGRET)).mean()))


def rows(problems, columns, summarise, form):
    """A row for each problem, and one for all. Each column is an array by problem and seed."""
    parts = [*((str(problem), i) for i, problem in enumerate(problems)), ("All", slice(None))]
    return [
        [label, *(format(summarise(column[part]), form) for column in columns.values())]
        for label, part in parts
    ]
