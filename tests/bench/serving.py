"""The daemon on the build folder's disk, the load on it, and what the kernel says of it."""

import contextlib
import http.client
import json
import math
import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from bench import report
from support.daemon import BUILD, Daemon

PROGRAMS = BUILD / "tests/bench"
# It runs for ever at the default population, whatever values it is told.
ENDLESS = {
    "dimension": 10,
    "algorithm": "cma-es",
    "seed": 1,
    "restarts": {"strategy": "local"},
    "stop": {"max_evaluations": 10**12},
}


def scratch():
    """Not in /tmp, which may be memory."""
    return tempfile.TemporaryDirectory(dir=BUILD)


@contextlib.contextmanager
def fresh_daemon():
    with scratch() as folder, Daemon(folder) as daemon:
        yield daemon


def create(daemon, name, sessions=1, **spec):
    """The sessions that `load` knows by this name."""
    client = daemon.client()
    return [client.create(f"{name}{i}", **ENDLESS | spec) for i in range(sessions)]


def load(port, name, work, seconds, *, connections=1, sessions=1, pace=0):
    """See load.c."""
    arguments = map(str, [port, seconds, connections, name, sessions, work, pace])
    return json.loads(subprocess.check_output([PROGRAMS / "load", *arguments]))


def skip_pending(session):
    """The load leaves one behind per connection."""
    pending = session.get("/trials?status=pending")["trials"]
    session.tell([{"id": trial["id"], "status": "skipped"} for trial in pending])


def fill(daemon, name, trials):
    """As evaluators would, so that the history has its full share of generations and restarts."""
    session = daemon.client().session(f"{name}0")
    while session.status()["evaluations"] < trials:
        load(daemon.port, name, "joined", 0.5, connections=16)
        skip_pending(session)


def export(daemon, name):
    """The number of bytes, read a piece at a time."""
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", daemon.port)) as connection:
        connection.request("GET", f"/v1/sessions/{name}/trials.csv")
        reply = connection.getresponse()
        assert reply.status == 200
        return sum(map(len, iter(lambda: reply.read(1 << 20), b"")))


def process_figure(daemon, file, name):
    text = Path(f"/proc/{daemon.process.pid}/{file}").read_text()
    return int(re.search(rf"^{name}:\s*(\d+)", text, re.MULTILINE)[1])


def memory(daemon, kind="VmRSS"):
    return 1024 * process_figure(daemon, "status", kind)


def forget_peak_memory(daemon):
    Path(f"/proc/{daemon.process.pid}/clear_refs").write_text("5")


def bytes_written(daemon):
    """To its files, the WAL and the checkpoints alike. Sockets do not count."""
    return process_figure(daemon, "io", "wchar")


@contextlib.contextmanager
def watching_the_host():
    """On a virtual machine, others can take the processor, which spoils the times."""

    def ticks():
        return [int(word) for word in Path("/proc/stat").read_text().split()[1:9]]

    before = ticks()
    yield
    spent = [now - then for now, then in zip(ticks(), before, strict=True)]
    report.paragraph(f"The host withheld {spent[-1] / sum(spent):.1%} of the processor's time.")


@dataclass
class Figure:
    name: str
    value: float
    least: float | None = None
    most: float | None = None

    @property
    def target(self):
        return f"≥ {self.least}" if self.least else f"≤ {self.most}" if self.most else ""

    @property
    def is_met(self):
        return (self.least or -math.inf) <= self.value <= (self.most or math.inf)

    def __str__(self):
        return f"{self.value:,.{0 if self.value >= 100 else 1 if self.value >= 10 else 2}f}"


def judge(figures):
    """Prints them, and returns the misses."""
    rows = [[f.name, f if f.is_met else f"**{f}**", f.target] for f in figures]
    report.table(["Figure", "Measured", "Target"], rows)
    return [f"{f.name} is {f}, not {f.target}" for f in figures if not f.is_met]
