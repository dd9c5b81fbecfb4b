"""Markdown on standard output, ready for docs/; progress on standard error."""

import math
import os
import platform
import re
import statistics
import subprocess
import sys
from importlib import metadata
from pathlib import Path

from support.daemon import CMAESD, ROOT


def paragraph(text):
    print(text, end="\n\n", flush=True)


def heading(text):
    paragraph(f"## {text}")


def table(header, rows):
    lines = [[str(cell) for cell in line] for line in [header, *rows]]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    paragraph("\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines))


def median_cell(median, solved):
    return (f"{median:,.0f}" if math.isfinite(median) else "-") + f" ({solved})"


def median_and_solved(counts):
    """A cell for the evaluations of several runs, in which an unsolved one is infinite."""
    solved = sum(map(math.isfinite, counts))
    return median_cell(statistics.median(counts), f"{solved}/{len(counts)}")


def progress(label, items):
    """Yields the items, and counts them off if a person is watching."""
    watched = sys.stderr.isatty()
    for done, item in enumerate(items):
        if watched:
            print(f"{label}: {done}/{len(items)}\033[K", end="\r", file=sys.stderr, flush=True)
        yield item
    if watched:
        print("\033[K", end="", file=sys.stderr, flush=True)


def package_versions():
    requirements = (ROOT / "tests/requirements-bench.txt").read_text()
    names = re.findall(r"^[\w.-]+", requirements, re.MULTILINE)
    return {name: metadata.version(name) for name in names}


def _processor():
    model = re.search(r"^model name\s*: (.+)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return f"{model[1]}, {platform.machine()}" if model else platform.machine()


def environment():
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    packages = ", ".join(f"{name} {version}" for name, version in package_versions().items())
    heading("Machine")
    table(
        ["Part", "Used"],
        [
            ["Hardware", f"{_processor()}, {os.cpu_count()} cores, {memory:.0f} GiB"],
            ["System", platform.freedesktop_os_release()["PRETTY_NAME"]],
            ["Daemon", subprocess.check_output([CMAESD, "--version"], text=True).strip()],
            ["Python", f"{platform.python_version()}, {packages}"],
            ["BLAS threads", os.environ["OPENBLAS_NUM_THREADS"]],
        ],
    )
