"""The daemon's processor time for large fronts. From tests/: python -m bench.time_front"""

import math
import os
import random
import tempfile
from pathlib import Path

from support.daemon import Daemon

CASES = [(2, 100_000, 10_000), (4, 100_000, 2_000), (4, 50_000, 50_000)]
BATCH = 5000


def on_sphere(rng, objectives):
    point = [abs(rng.gauss(0, 1)) for _ in range(objectives)]
    return [value / math.hypot(*point) for value in point]


def behind(rng, point):
    factor = 1 + 1e-9 + rng.random() ** 3
    return [factor * value for value in point]


def tell_new(session, rows):
    trials = zip(session.ask(len(rows)), rows, strict=True)
    session.tell([{"id": trial["id"], "objectives": row} for trial, row in trials])


def processor_seconds(daemon):
    fields = Path(f"/proc/{daemon.process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def measure(daemon, objectives, trials, members):
    rng = random.Random(1)
    session = daemon.client().create(
        f"s{objectives}-{members}",
        parameters=[{"name": name, "min": 0, "max": 1} for name in "ab"],
        objectives=[{"name": name} for name in "pqrs"[:objectives]],
        algorithm="random",
    )
    front = [on_sphere(rng, objectives) for _ in range(members)]
    rows = front + [behind(rng, rng.choice(front)) for _ in range(trials - members)]
    rng.shuffle(rows)
    for first in range(0, trials, BATCH):
        tell_new(session, rows[first : first + BATCH])

    def timed(route):
        before = processor_seconds(daemon)
        session.get(route)
        return f"{route} {processor_seconds(daemon) - before:.2f}"

    first_reads = [timed(route) for route in ("/status", "/front", "/hypervolume")]
    tell_new(session, [on_sphere(rng, objectives)])
    later_reads = [timed(route) for route in ("/status", "/front?after=900")]
    print(objectives, trials, members, *first_reads, "and after a result", *later_reads)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, Daemon(folder) as started:
        for case in CASES:
            measure(started, *case)
