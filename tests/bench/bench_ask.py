"""What the surrogates cost: processor time from one result to the next point."""

import time
from contextlib import closing

import numpy as np

from bench import report
from bench.in_process import CoreSession

# By dimension. The largest that has a surrogate is shown without a limit.
MOST_MILLISECONDS = {3: 50, 10: 50, 30: np.inf}
BUDGET = 3000


def milliseconds(n):
    """Rastrigin's function keeps a run going through both models and its restarts."""
    times = []

    def objective(x):
        times.append(time.thread_time())
        return float(np.sum(x * x + 10 - 10 * np.cos(2 * np.pi * x)))

    spec = {"algorithm": "auto", "x0": 3, "seed": 1, "stop": {"max_evaluations": BUDGET}}
    with closing(CoreSession(n, **spec)) as session:
        session.optimise(objective)
    return 1000 * np.diff(times)


def run():
    report.heading("Time per ask")
    spent = {n: milliseconds(n) for n in MOST_MILLISECONDS}
    rows = [[n, f"{np.mean(ms):.2f} ms", f"{ms.max():.1f} ms"] for n, ms in spent.items()]
    report.table(["n", "Mean", "Longest"], rows)
    return [
        f"n = {n}: {ms.max():.0f} ms" for n, ms in spent.items() if ms.max() > MOST_MILLISECONDS[n]
    ]
