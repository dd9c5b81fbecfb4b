"""The 24 noiseless BBOB functions: the share of targets reached within a budget."""

import inspect
from functools import partial

import cocoex
import numpy as np

from bench import contenders, report
from bench.cache import cached
from bench.contenders import Cmaesd, Pycma, Task, daemon_client, evaluations_to

DIMENSIONS = (5, 10)
FUNCTIONS = range(1, 25)
INSTANCES = range(1, 11)
PRECISIONS = np.logspace(2, -8, 51)
BUDGETS = (10, 100, 1000)  # evaluations per variable
# Chance alone puts an equal contender this far behind in one of six comparisons 4% of the time.
LEVEL_WITHIN_ERRORS = 2.5

PYCMA_IPOP = Pycma("pycma IPOP")
# A name, the fields that it adds to the spec, and the peer that it must be level with.
ENTRIES = [("cmaesd IPOP", {}, PYCMA_IPOP)]


def make_task(function, dimension, instance):
    seed = (dimension * 100 + function) * 100 + instance
    return Task(
        cocoex.BareProblem("bbob", function, dimension, instance),
        # Not the origin, which on f19 meets many targets before any search.
        x0=np.random.default_rng(seed).uniform(-4, 4, dimension).tolist(),
        sigma0=2,
        budget=BUDGETS[-1] * dimension,
        seed=seed,
        bounds=(-5, 5),
        restarts=True,
    )


def run_tasks(contender, tasks):
    return [
        evaluations_to(task.function.best_value() + PRECISIONS, contender, task)
        for task in report.progress(f"{contender.name}, {len(tasks[0].x0)}-D", tasks)
    ]


def measure(contender, dimension):
    """The percentage of targets reached, indexed by budget, function and instance."""
    tasks = [make_task(f, dimension, i) for f in FUNCTIONS for i in INSTANCES]
    compute = partial(run_tasks, contender, tasks)
    if isinstance(contender, Cmaesd):
        hits = compute()
    else:
        hits = cached((contender, tasks, list(PRECISIONS), inspect.getsource(contenders)), compute)
    hits = np.reshape(hits, (len(FUNCTIONS), len(INSTANCES), len(PRECISIONS)))
    return np.array([100 * np.mean(hits <= budget * dimension, axis=2) for budget in BUDGETS])


def mean_and_error(differences):
    """Of paired differences by function and instance. The functions are fixed, not a sample."""
    functions, instances = differences.shape
    variance = differences.var(axis=1, ddof=1).mean() / (functions * instances)
    return differences.mean(), np.sqrt(variance)


def verdict(mean, error):
    if abs(mean) <= LEVEL_WITHIN_ERRORS * error:
        return "level"
    return "ahead" if mean > 0 else "behind"


def describe(differences):
    mean, error = mean_and_error(differences)
    return f"{mean:+.2f} ± {error:.2f} {verdict(mean, error)}"


def print_shares(shares):
    report.table(
        ["n", "Contender", *(f"{budget}n" for budget in BUDGETS)],
        [
            [dimension, name, *(f"{share.mean():.1f}%" for share in by_budget)]
            for (dimension, name), by_budget in shares.items()
        ],
    )


def print_differences(differences):
    report.paragraph("Paired differences in percentage points, ± one standard error:")
    report.table(
        ["n", "Comparison", *(f"{budget}n" for budget in BUDGETS)],
        [[*key, *map(describe, by_budget)] for key, by_budget in differences.items()],
    )


def print_functions_apart(differences):
    rows = [
        [*key, f"f{function}", f"{budget}n", describe(row)]
        for key, by_budget in differences.items()
        for budget, by_function in zip(BUDGETS, by_budget, strict=True)
        for function, row in zip(FUNCTIONS, by_function[:, np.newaxis], strict=True)
        if verdict(*mean_and_error(row)) != "level"
    ]
    if rows:
        report.paragraph("Single functions that are not level (chance alone lists 1 in 40):")
        report.table(["n", "Comparison", "Function", "Budget", "Difference"], rows)


def run():
    report.heading("BBOB")
    report.paragraph(
        f"Share of {len(PRECISIONS)} targets reached on {len(FUNCTIONS)} functions with "
        f"{len(INSTANCES)} instances each, by evaluations spent:"
    )
    shares, differences = {}, {}
    with daemon_client() as client:
        for dimension in DIMENSIONS:
            for name, spec, peer in ENTRIES:
                ours = shares[dimension, name] = measure(Cmaesd(name, client, spec), dimension)
                theirs = shares[dimension, peer.name] = measure(peer, dimension)
                differences[dimension, f"{name} - {peer.name}"] = ours - theirs
    print_shares(shares)
    print_differences(differences)
    print_functions_apart(differences)
    return [
        f"{comparison}, {dimension}-D, {budget}n: {describe(difference)}"
        for (dimension, comparison), by_budget in differences.items()
        for budget, difference in zip(BUDGETS, by_budget, strict=True)
        if verdict(*mean_and_error(difference)) == "behind"
    ]
