"""Median evaluations to solve the textbook functions, beside pycma."""

import math
from dataclasses import dataclass, replace
from statistics import median

from bench import functions, report
from bench.contenders import Cmaesd, Pycma, Task, daemon_client, evaluations_to

SEEDS = range(1, 16)
BUDGET = 1_000_000


@dataclass(frozen=True)
class Case:
    name: str
    task: Task
    target: float = 1e-9
    largest_ratio: float = 1.1
    always_solved: bool = False


def make_task(function, n, x0=-1, sigma0=1, **settings):
    return Task(function, [x0] * n, sigma0, BUDGET, SEEDS[0], **settings)


UNIMODAL = {
    "sphere": functions.sphere,
    "ellipsoid": functions.ellipsoid,
    "rotated ellipsoid": functions.rotated_ellipsoid,
    "Rosenbrock": functions.rosenbrock,
    "cigar": functions.cigar,
    "discus": functions.discus,
}
CASES = [
    *(Case(name, make_task(function, n)) for n in (10, 20) for name, function in UNIMODAL.items()),
    Case("ellipsoid, not active", make_task(functions.ellipsoid, 20, active=False)),
    Case("Rosenbrock, not active", make_task(functions.rosenbrock, 20, active=False)),
    Case(
        "Rastrigin, IPOP",
        make_task(functions.rastrigin, 10, x0=3, sigma0=2, restarts=True),
        target=1e-8,
        largest_ratio=1.3,
    ),
    Case(
        "sphere on the bounds",
        make_task(functions.half_outside_sphere, 10, x0=2.5, bounds=(0, 5)),
        largest_ratio=1.3,
        always_solved=True,
    ),
]


def measure(contender, case):
    """The median evaluations, with an unsolved run as infinity, and the number of runs solved."""
    runs = [
        evaluations_to([case.target], contender, replace(case.task, seed=seed))[0] for seed in SEEDS
    ]
    return median(runs), sum(map(math.isfinite, runs))


def run():
    report.heading("Classic functions")
    report.paragraph(f"Median evaluations to the target over {len(SEEDS)} seeds:")
    rows, missed = [], []
    with daemon_client() as client:
        for case in report.progress("classic", CASES):
            ours, solved = measure(Cmaesd("cmaesd", client), case)
            theirs, peer_solved = measure(Pycma("pycma"), case)
            n, ratio, limit = len(case.task.x0), ours / theirs, case.largest_ratio
            figures = [f"{ours:,}", f"{theirs:,}", f"{ratio:.2f}", limit]
            rows.append([case.name, n, *figures, f"{solved}, {peer_solved}"])
            if not ratio <= limit:  # two infinite medians make NaN, which is a miss too
                missed.append(f"{case.name}, {n}-D: {ratio:.3f} times pycma, above {limit}")
            if case.always_solved and solved < len(SEEDS):
                missed.append(f"{case.name}, {n}-D: {solved} of {len(SEEDS)} runs solved")
    report.table(["Function", "n", "cmaesd", "pycma", "Ratio", "Limit", "Solved by each"], rows)
    return missed
