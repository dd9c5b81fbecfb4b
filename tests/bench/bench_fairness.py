"""A small session's latency while others keep the daemon busy with long computations."""

import statistics
import time
from concurrent.futures import ThreadPoolExecutor

from bench import report, serving
from bench.serving import Figure

ROUNDS = 5
SECONDS = 4
LEAD = 0.5  # by which the others start sooner and end later
SESSIONS = {
    "small": {},
    "long": {},
    "large": {"dimension": 2000},
    "fit": {"options": {"surrogate": True, "surrogate_model": "gaussian-process"}},
}


def small_session(daemon):
    return serving.load(daemon.port, "small", "joined", SECONDS)


def export_for(daemon, seconds):
    """Bytes a second."""
    size, started = 0, time.monotonic()
    while (elapsed := time.monotonic() - started) < seconds:
        size += serving.export(daemon, "long0")
    return size / elapsed


def beside_others(daemon):
    seconds = SECONDS + 2 * LEAD
    with ThreadPoolExecutor() as pool:
        large = pool.submit(serving.load, daemon.port, "large", "joined", seconds)
        fit = pool.submit(serving.load, daemon.port, "fit", "joined", seconds)
        export = pool.submit(export_for, daemon, seconds)
        time.sleep(LEAD)
        small = small_session(daemon)
    return small | {
        "large": large.result()["rate"],
        "fit": fit.result()["rate"],
        "export": export.result() / 2**20,
    }


def run():
    report.heading("Fairness")
    with serving.watching_the_host(), serving.fresh_daemon() as daemon:
        for name, spec in SESSIONS.items():
            serving.create(daemon, name, **spec)
        serving.fill(daemon, "long", 50_000)
        rounds = [(small_session(daemon), beside_others(daemon)) for _ in range(ROUNDS)]
    quiet, busy = zip(*rounds, strict=True)

    def row(name, runs):
        kinds = ["median", "p99", "longest"]
        times = [statistics.median(run["tell"][kind] for run in runs) / 1000 for kind in kinds]
        return [name, *(f"{ms:.2f} ms" for ms in times)]

    report.table(
        ["Small session", "Median", "99th percentile", "Longest"],
        [row("Alone", quiet), row("Beside the others", busy)],
    )
    others = {k: statistics.median(run[k] for run in busy) for k in ["large", "fit", "export"]}
    report.paragraph(
        "Meanwhile, a second: {large:.0f} trials at n = 2,000, {fit:.0f} with a surrogate, and "
        "{export:.0f} MiB of CSV.".format(**others)
    )
    ratio = statistics.median(b["tell"]["p99"] / q["tell"]["p99"] for q, b in rounds)
    return serving.judge([Figure("99th percentile beside the others, to alone", ratio, most=5)])
