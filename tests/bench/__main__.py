"""Runs benchmarks, prints their tables as Markdown, and fails if a target is missed."""

import argparse
import importlib
import signal
import sys
import time
from pathlib import Path

from bench import report


def main():
    files = sorted(Path(__file__).parent.glob("bench_*.py"))
    known = [file.stem.removeprefix("bench_") for file in files]
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"{', '.join(known)}; default all")
    names = parser.parse_args().names or known
    for name in names:
        if name not in known:
            parser.error(f"there is no benchmark {name!r}; choose from {', '.join(known)}")

    # Unwinding stops the daemon and removes its folder.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    report.environment()
    missed = []
    for name in names:
        started = time.monotonic()
        missed += [
            f"{name}: {miss}" for miss in importlib.import_module(f"bench.bench_{name}").run()
        ]
        report.paragraph(f"`{name}` took {time.monotonic() - started:.0f} s.")
    print("\n".join(f"MISSED {miss}" for miss in missed) or "Every target is met.")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
