"""Runs benchmarks, prints their tables as Markdown, and fails if a target is missed."""

import argparse
import importlib
import signal
import sys
import time
from pathlib import Path

from bench import comparison, report

TUNABLE = ["answers", "biobj", "designs", "failures", "fronts", "noise", "plates", "tables"]


def parse_arguments():
    files = sorted(Path(__file__).parent.glob("bench_*.py"))
    known = [file.stem.removeprefix("bench_") for file in files]
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"{', '.join(known)}; default all")
    add = parser.add_argument_group(f"options of {', '.join(TUNABLE)}").add_argument
    add("--tune", action="store_true", help="run the part to tune on, without peers or targets")
    add("--no-peers", action="store_true", help="leave out the peers, and targets that name one")
    add("--seeds", type=positive, metavar="N", help="run N seeds")
    add("--only", default="", metavar="TEXT", help="run the problems with TEXT in their names")
    add("--short", action="store_true", help="stop at the smaller of two budgets")
    add("--serial", action="store_true", help="leave out the runs of biobj with many workers")
    arguments = parser.parse_args()
    for name in arguments.names:
        if name not in known:
            parser.error(f"there is no benchmark {name!r}; choose from {', '.join(known)}")
        if arguments.tune and name not in TUNABLE:
            parser.error(f"{name!r} has no part to tune on; choose from {', '.join(TUNABLE)}")
    arguments.names = arguments.names or (TUNABLE if arguments.tune else known)
    return arguments


def positive(text):
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be 1 or more")
    return int(text)


def main():
    arguments = parse_arguments()
    comparison.scope = comparison.Scope(
        tune=arguments.tune,
        peers=not (arguments.tune or arguments.no_peers),
        seeds=arguments.seeds,
        only=arguments.only,
        short=arguments.short,
        serial=arguments.serial,
    )
    # Unwinding stops the daemon and removes its folder.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if not arguments.tune:
        report.environment()
    missed = []
    for name in arguments.names:
        started = time.monotonic()
        missed += [
            f"{name}: {miss}" for miss in importlib.import_module(f"bench.bench_{name}").run()
        ]
        report.paragraph(f"`{name}` took {time.monotonic() - started:.0f} s.")
    if arguments.tune:
        return 0
    print("\n".join(f"MISSED {miss}" for miss in missed) or "Every target is met.")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
