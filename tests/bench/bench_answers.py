"""Whether intervals, importance, suspects and the outlook can be believed, on the real daemon."""

import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np

from bench import comparison, experiments, report
from support.daemon import Daemon

ROUND = 5
RESULTS = (30, 60)
NOISE_SHARES = (0.05, 0.2)  # by turns
COVERAGE = (0.85, 0.95)
MOST_IDLE_IMPORTANCE = 0.05
MOST_IMPROVING = 0.1
COLUMNS = {
    "space": "Across the space",
    "recommended": "At `recommended`",
    "result": "A new result there",
    "idle": "Importance of `idle`",
    "suspects": "Has a false suspect",
}


def run_rounds(session, measure, until):
    while session.status()["evaluations"] < until and (trials := session.ask(ROUND)):
        session.tell([{"id": t["id"], "value": measure(t["params"])} for t in trials])


def holds(interval, value, prefix=""):
    return interval[f"{prefix}low"] <= value <= interval[f"{prefix}high"]


def judge(session, experiment, recommended):
    points = [{"params": params} for params in (recommended, *experiment.points)]
    best, *others = session.post("/predict", {"points": points})["predictions"]
    model = session.get("/model")
    truths = map(experiment.truth, experiment.points)
    return {
        "space": np.mean([holds(*pair) for pair in zip(others, truths, strict=True)]),
        "recommended": holds(best, experiment.truth(recommended)),
        "result": np.mean(
            [holds(best, experiment.measure(recommended), "result_") for _ in range(50)]
        ),
        "idle": model["importance"]["idle"],
        "suspects": bool(model["suspects"]),
    }


def study(client, name, seeds):
    figures = defaultdict(list)
    for seed in seeds:
        experiment = experiments.Experiment(name, seed, NOISE_SHARES[seed % len(NOISE_SHARES)])
        session = client.create(parameters=experiment.parameters, direction="maximize", seed=seed)
        for results in RESULTS:
            run_rounds(session, experiment.measure, results)
            recommended = session.status()["recommended"]["params"]
            for key, value in judge(session, experiment, recommended).items():
                figures[key].append(value)
        session.request("DELETE").expect(204)
    return [np.mean(figures[key]) for key in COLUMNS]


def outlooks_on_pure_noise(client, seeds):
    """The share of sessions that are called improving, by their results."""
    shares = defaultdict(list)
    for seed in seeds:
        random = np.random.default_rng(seed)
        name = experiments.NAMES[seed % len(experiments.NAMES)]
        session = client.create(
            parameters=experiments.Experiment(name, seed, 0).parameters, seed=seed
        )
        for results in (15, 20, 30, 45, 60):
            run_rounds(session, lambda _, random=random: random.normal(), results)
            shares[results].append(session.status()["outlook"]["code"] == "improving")
        session.request("DELETE").expect(204)
    return {results: np.mean(found) for results, found in shares.items()}


def run():
    report.heading("Answers")
    names = comparison.problems(experiments.NAMES[::2], experiments.NAMES)
    with tempfile.TemporaryDirectory() as folder, Daemon(Path(folder)) as daemon:
        client = daemon.client()
        table = np.array([study(client, name, comparison.seeds(20, 20)) for name in names])
        improving = outlooks_on_pure_noise(client, comparison.seeds(100, 100))
    means = dict(zip(COLUMNS, table.mean(axis=0), strict=True))
    rows = [*zip(names, table, strict=True), ("All", means.values())]
    report.paragraph("How often 90% intervals hold the truth, and what else the model says:")
    report.table(
        ["Experiment", *COLUMNS.values()],
        [[name, *(f"{figure:.1%}" for figure in row)] for name, row in rows],
    )
    shares = ", ".join(f"{share:.0%} at {results}" for results, share in improving.items())
    report.paragraph(f"Sessions of pure noise that are called improving, by results: {shares}.")
    missed = [
        f"{COLUMNS[key].lower()}: {means[key]:.1%}"
        for key in ("space", "recommended")
        if not COVERAGE[0] <= means[key] <= COVERAGE[1]
    ]
    if (idle := table[:, list(COLUMNS).index("idle")].max()) >= MOST_IDLE_IMPORTANCE:
        missed.append(f"a parameter without effect gets {idle:.1%}")
    if max(improving.values()) > MOST_IMPROVING:
        missed.append(f"pure noise is called improving: {shares}")
    return missed
