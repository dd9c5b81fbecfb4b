"""A small session's latency while others keep the daemon busy with long computations."""

import contextlib
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor

from bench import report, serving
from bench.serving import Figure

# Long enough for the large session to write snapshots.
SECONDS = 45
LEAD = 0.5  # by which the others start sooner and end later
# Requests a second. Back to back, a stall delays one request; at a pace, all that fall due in it.
PACES = {"Back to back": 0, "200 a second": 200}
SESSIONS = {
    "small": {},
    "long": {},
    "large": {"dimension": 2000},
    "fit": {"options": {"surrogate": True, "surrogate_model": "gaussian-process"}},
}


def small_session(daemon, pace, seconds):
    return serving.load(daemon.port, "small", "joined", seconds, pace=pace)["tell"]


def export_for(daemon, seconds):
    """MiB a second."""
    size, started = 0, time.monotonic()
    while (elapsed := time.monotonic() - started) < seconds:
        size += serving.export(daemon, "long0")
    return size / elapsed / 2**20


def last_large_snapshot(daemon):
    with contextlib.closing(sqlite3.connect(daemon.db)) as db:
        query = "SELECT at FROM snapshots JOIN sessions ON id = session WHERE name = 'large0'"
        return db.execute(query).fetchall()


def beside_others(daemon, pace):
    """The small session's latencies, and what the others got done."""
    seconds = SECONDS + 2 * LEAD
    snapshot = last_large_snapshot(daemon)
    with ThreadPoolExecutor() as pool:
        large = pool.submit(serving.load, daemon.port, "large", "joined", seconds)
        fit = pool.submit(serving.load, daemon.port, "fit", "joined", seconds)
        export = pool.submit(export_for, daemon, seconds)
        time.sleep(LEAD)
        latencies = small_session(daemon, pace, SECONDS)
    done = f"{large.result()['rate']:.0f}, {fit.result()['rate']:.0f}, {export.result():.0f}"
    return latencies, done + ("" if last_large_snapshot(daemon) != snapshot else "; no snapshot")


def row(name, latencies, others=""):
    return [name, *(f"{latencies[k] / 1000:.2f}" for k in ["median", "p99", "longest"]), others]


def run():
    report.heading("Fairness")
    rows, figures = [], []
    with serving.watching_the_host(), serving.fresh_daemon() as daemon:
        for name, spec in SESSIONS.items():
            serving.create(daemon, name, **spec)
        serving.fill(daemon, "long", 50_000)
        for name, pace in PACES.items():
            quiet = small_session(daemon, pace, SECONDS / 3)
            busy, others = beside_others(daemon, pace)
            rows += [row(f"{name}, alone", quiet), row(f"{name}, beside the others", busy, others)]
            ratio = busy["p99"] / quiet["p99"]
            figures.append(Figure(f"{name}: 99th percentile, to that alone", ratio, most=5))
    others = "Others a second: large trials, fitted ones, MiB of CSV"
    report.table(["Small session", "Median, ms", "99th percentile", "Longest", others], rows)
    return serving.judge(figures)
