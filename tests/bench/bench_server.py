"""Durable trials a second, beside the limits of the machine and beside Optuna."""

import contextlib
import statistics
import subprocess
import time
from functools import partial

import optuna
from optuna.storages.journal import JournalFileBackend, JournalStorage

from bench import report, serving
from bench.serving import Figure

ROUNDS = 9
SECONDS = 1

COMMIT = "SQLite alone, one row per commit"
FLOOR = "libmicrohttpd with one such commit per request, 1 connection"
EMPTY = "libmicrohttpd with an empty handler, 64 connections"
ON_SQLITE = "Optuna on SQLite"
ON_JOURNAL = "Optuna on its journal"
ONE = "cmaesd, 1 connection"
MANY = "cmaesd, 64 connections on one session"
SPREAD = "cmaesd, 64 connections on 64 sessions"
# The work, the connections and the sessions.
LOADS = {
    ONE: ("joined", 1, 1),
    MANY: ("joined", 64, 1),
    SPREAD: ("joined", 64, 64),
    f"{MANY}, with leases and keys": ("guarded", 64, 1),
    f"{SPREAD}, with leases and keys": ("guarded", 64, 64),
}
# A rate, the one that it is divided by, and the least ratio.
RATIOS = {
    "1 connection, to the commit rate": (ONE, COMMIT, 0.7),
    "The bare server's, to the commit rate": (FLOOR, COMMIT, None),
    "1 connection, to Optuna on SQLite": (ONE, ON_SQLITE, 100),
    "1 connection, to Optuna on its journal": (ONE, ON_JOURNAL, 10),
    "64 on one session, to the commit rate": (MANY, COMMIT, 5),
    "64 on one session, to the empty handler": (MANY, EMPTY, 0.35),
    "64 on 64 sessions, to the commit rate": (SPREAD, COMMIT, 5),
    "64 on 64 sessions, to the empty handler": (SPREAD, EMPTY, 0.35),
}


def commit_rate(folder):
    command = [serving.PROGRAMS / "bare", "commit", f"{folder}/commit.db", str(SECONDS)]
    return float(subprocess.check_output(command))


def served_rate(port, work, connections, sessions=1):
    figures = serving.load(port, "s", work, SECONDS, connections=connections, sessions=sessions)
    return figures["rate"]


def bare_server(stack, connections, *file):
    command = [serving.PROGRAMS / "bare", "serve", *file]
    pipe = subprocess.PIPE
    process = stack.enter_context(subprocess.Popen(command, stdin=pipe, stdout=pipe))
    return partial(served_rate, int(process.stdout.readline()), "joined", connections)


def daemon_under(stack, work, connections, sessions):
    daemon = stack.enter_context(serving.fresh_daemon())
    created = serving.create(daemon, "s", sessions)

    def rate():
        try:
            return served_rate(daemon.port, work, connections, sessions)
        finally:
            for session in created:
                serving.skip_pending(session)

    return rate


def optuna_rate(storage):
    """In the same process, and with a new study each time, as it slows down with its history."""
    study = optuna.create_study(storage=storage, sampler=optuna.samplers.CmaEsSampler(seed=1))
    space = {f"x{i}": optuna.distributions.FloatDistribution(-5, 5) for i in range(10)}
    trials, started = 0, time.monotonic()
    while (elapsed := time.monotonic() - started) < SECONDS:
        trial = study.ask(space)
        study.tell(trial, sum(v * v for v in trial.params.values()))
        trials += 1
    return trials / elapsed


def measure():
    """They take turns, so that a slow spell of the machine meets all alike. One round warms up."""
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(serving.scratch())
        contenders = {
            COMMIT: partial(commit_rate, folder),
            FLOOR: bare_server(stack, 1, f"{folder}/floor.db"),
            EMPTY: bare_server(stack, 64),
            **{name: daemon_under(stack, *load) for name, load in LOADS.items()},
            ON_SQLITE: partial(optuna_rate, f"sqlite:///{folder}/optuna.db"),
            ON_JOURNAL: partial(optuna_rate, JournalStorage(JournalFileBackend(f"{folder}/log"))),
        }
        rounds = report.progress("server", range(ROUNDS + 1))
        return [{name: rate() for name, rate in contenders.items()} for _ in rounds][1:]


def run():
    report.heading("Server")
    with serving.watching_the_host():
        rounds = measure()
    rows = []
    for name in rounds[0]:
        rates = [rates[name] for rates in rounds]
        rows.append(
            [name, f"{statistics.median(rates):,.0f}", f"{min(rates):,.0f} to {max(rates):,.0f}"]
        )
    report.table(["Work", "A second", "Range"], rows)
    return serving.judge(
        [
            Figure(name, statistics.median(r[top] / r[bottom] for r in rounds), least=least)
            for name, (top, bottom, least) in RATIOS.items()
        ]
    )
