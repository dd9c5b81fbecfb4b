"""`genetic` on One-Max, on Ackley's function, and choosing the features of a regression."""

import math
import statistics
from contextlib import closing

import numpy as np

from bench import report
from bench.bench_scipy import ackley
from bench.in_process import CoreSession

SEEDS = range(1, 12)
SLOW_SEEDS = range(1, 6)
ROWS, FEATURES, INFLUENTIAL = 1000, 50, 8
BIC_BUDGET = 5000


def booleans(count):
    return [{"name": f"b{i}", "type": "boolean"} for i in range(count)]


def history(function, n, seed, **spec):
    """Each value with its point, in the order of the trials."""
    seen = []

    def objective(x):
        seen.append((function(x), tuple(x)))
        return seen[-1][0]

    spec |= {"algorithm": "genetic", "seed": seed, "restarts": {"strategy": "none"}}
    with closing(CoreSession(n, **spec)) as session:
        session.optimise(objective)
    return seen


def evaluations_to(target, seen):
    return next((k + 1 for k, (value, _) in enumerate(seen) if value <= target), math.inf)


def one_max(seed):
    stop = {"target": 0, "max_evaluations": 2000}
    seen = history(lambda x: 15 - x.sum(), 15, seed, parameters=booleans(15), stop=stop)
    return evaluations_to(0, seen)


def ackley_1d(seed):
    stop = {"target": 1e-3, "max_evaluations": 10_000}
    return evaluations_to(
        1e-3, history(ackley, 1, seed, dimension=1, lower=-30, upper=30, stop=stop)
    )


def regression(seed):
    """The BIC of a least-squares fit as a function of its features, and the true ones."""
    random = np.random.default_rng(seed)
    data = random.normal(size=(ROWS, FEATURES))
    truth = random.permutation(FEATURES) < INFLUENTIAL
    outcome = data @ (truth * random.uniform(0.5, 2, FEATURES)) + random.normal(size=ROWS)
    # Centring fits the intercept.
    data, outcome = data - data.mean(axis=0), outcome - outcome.mean()
    gram, moments, total = data.T @ data, data.T @ outcome, outcome @ outcome

    def bic(bits):
        used = np.flatnonzero(bits)
        explained = moments[used] @ np.linalg.solve(gram[np.ix_(used, used)], moments[used])
        return ROWS * math.log((total - explained) / ROWS) + (len(used) + 1) * math.log(ROWS)

    return bic, truth


def select_features(seed):
    """A row of the table, and whether the run met the target."""
    bic, truth = regression(seed)
    seen = history(
        bic,
        FEATURES,
        seed,
        parameters=booleans(FEATURES),
        options={"parents": 100, "population": 50},
        stop={"max_evaluations": BIC_BUDGET},
    )
    best, bits = min(seen)
    found = int(np.dot(bits, truth))
    needed = evaluations_to(bic(truth), seen)
    row = [seed, found, int(sum(bits)) - found, f"{best:.2f}", f"{bic(truth):.2f}", f"{needed:,}"]
    return row, found == INFLUENTIAL and best <= bic(truth)


def run():
    report.heading("Genetic algorithm")
    rows, missed = [], []
    for name, measure in [("One-Max, 15 bits", one_max), ("Ackley, 1-D, to 1e-3", ackley_1d)]:
        counts = [measure(seed) for seed in SEEDS]
        solved = f"{sum(map(math.isfinite, counts))}/{len(counts)}"
        rows.append([name, solved, f"{statistics.median(counts):,}", f"{max(counts):,}"])
        if math.inf in counts:
            missed.append(f"{name}: {solved} solved")
    report.table(["Problem", "Solved", "Median evaluations", "Most"], rows)
    runs = [select_features(seed) for seed in SLOW_SEEDS]
    report.table(
        ["Seed", "Found of 8", "Others", "BIC", "BIC of the 8", "Evaluations to that"],
        [row for row, _ in runs],
    )
    return missed + [f"features, seed {row[0]}" for row, is_met in runs if not is_met]
