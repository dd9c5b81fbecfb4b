"""`auto` on the BBOB functions, against the better of pycma's BIPOP and lq-CMA-ES in every cell."""

from dataclasses import replace
from functools import partial

import numpy as np

from bench import report
from bench.bench_bbob import BUDGETS, FUNCTIONS, PRECISIONS, make_task
from bench.cache import cached
from bench.contenders import Pycma, evaluations_to
from bench.in_process import Core
from support.daemon import BUILD

# By dimension. Few, because lq-CMA-ES is slow.
INSTANCES = {5: (11, 12, 13), 10: (11, 12, 13), 20: (11,)}
OURS = Core("cmaesd auto", {"algorithm": "auto"})
PEERS = [Pycma("pycma BIPOP", arguments={"bipop": True}), Pycma("pycma lq", fmin="fmin_lq_surr2")]

# In evaluations per variable. lq-CMA-ES would need hours for more.
SHORT_RUNS = {("pycma lq", 20): 100}


def reach(name, dimension):
    return SHORT_RUNS.get((name, dimension), BUDGETS[-1])


def hits(contender, function, dimension, instance):
    budget = dimension * reach(contender.name, dimension)
    task = replace(make_task(function, dimension, instance), budget=budget)
    compute = partial(evaluations_to, task.function.best_value() + PRECISIONS, contender, task)
    if contender is OURS:
        return compute()
    return cached(("auto", contender.name, function, dimension, instance, budget), compute)


def measure(contender, dimension):
    """Evaluations per variable to each target of each problem."""
    problems = [(f, dimension, i) for f in FUNCTIONS for i in INSTANCES[dimension]]
    label = f"{contender.name}, {dimension}-D"
    return np.ravel([hits(contender, *p) for p in report.progress(label, problems)]) / dimension


def share(costs, budget):
    return 100 * np.mean(costs <= budget)


def plot(results, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3), layout="constrained")
    for axes, (dimension, by_name) in zip(
        figure.subplots(1, 3, sharey=True), results.items(), strict=True
    ):
        for name, costs in by_name.items():
            budgets = np.geomspace(1, reach(name, dimension), 120)
            axes.semilogx(budgets, [share(costs, budget) for budget in budgets], label=name)
        axes.set(title=f"n = {dimension}", xlabel="Evaluations per variable")
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("Targets reached, %")
    figure.axes[0].legend(frameon=False)
    figure.savefig(path, dpi=100)


def run():
    report.heading("`auto` on BBOB")
    results = {n: {c.name: measure(c, n) for c in [OURS, *PEERS]} for n in INSTANCES}
    rows, missed = [], []
    for dimension, by_name in results.items():
        shares = {name: [share(costs, b) for b in BUDGETS] for name, costs in by_name.items()}
        for name, row in shares.items():
            cells = [
                f"{value:.1f}%" if budget <= reach(name, dimension) else "not run"
                for budget, value in zip(BUDGETS, row, strict=True)
            ]
            rows.append([dimension, name, *cells])
        missed += [
            f"{dimension}-D, {budget}n: {ours:.1f}% against {max(theirs):.1f}%"
            for budget, ours, *theirs in zip(BUDGETS, *shares.values(), strict=True)
            if ours < max(theirs)
        ]
    report.table(["n", "Contender", *(f"{budget}n" for budget in BUDGETS)], rows)
    plot(results, BUILD / "bbob.png")
    report.paragraph(f"The plot is {BUILD.name}/bbob.png.")
    return missed
