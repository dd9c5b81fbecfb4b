"""Processor time per evaluation of the core, beside pycma and the compiled implementations."""

import json
import math
import multiprocessing
import os
import subprocess
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from unittest import mock

from bench import core_peers, report
from support.daemon import BUILD

# By dimension.
TIMES_FASTER_THAN_PYCMA = {10: 100, 100: 25, 300: 15, 1000: 10}
# Enough for five lazy factorisations, and too few to converge.
GENERATIONS = {10: 400, 100: 200, 300: 120, 1000: 40}
ROUNDS = 7
LEAST_SECONDS = 0.2
OURS, REPORTING = "cmaesd", "cmaesd, with reports"

DIAGONAL_DIMENSIONS = [1000, 10_000, 100_000]
# Per variable, over the smallest dimension's. Time has room for leaving the processor's caches.
MOST_GROWTH = {"seconds": 2, "bytes": 1.1}


def time_core(n, generations, *, seconds=LEAST_SECONDS, reports=False, **options):
    spec = {"algorithm": "cma-es", "dimension": n, "x0": 0, "sigma0": core_peers.SIGMA0, "seed": 1}
    arguments = [json.dumps(spec | {"options": options}), generations, seconds, int(reports)]
    command = [BUILD / "tests/bench/time_core", *map(str, arguments)]
    return json.loads(subprocess.check_output(command))


def daemon_kernel():
    kernel = time_core(2, 1, seconds=0)["kernel"]
    # These only add routines for bfloat16, and numpy's build leaves them out.
    return "SkylakeX" if kernel in {"Cooperlake", "SapphireRapids"} else kernel


def best_times(peers):
    """By contender and dimension. They take turns, so that a busy spell falls on all alike."""
    best = defaultdict(lambda: defaultdict(lambda: math.inf))
    for n, generations in report.progress("core", [*GENERATIONS.items()] * ROUNDS):
        times = {
            OURS: time_core(n, generations)["seconds"],
            # Axis lengths are worked out every n/5 generations.
            REPORTING: time_core(n, max(generations, n // 5), reports=True)["seconds"],
        }
        for peer in core_peers.PEERS:
            job = core_peers.seconds_per_evaluation, peer, n, generations, LEAST_SECONDS
            times[peer] = peers.submit(*job).result()
        for name, seconds in times.items():
            best[name][n] = min(best[name][n], seconds)
    return best


def three_digits(number):
    return f"{number:,.{max(0, 2 - math.floor(math.log10(number)))}f}"


def compare_with_peers(peers):
    rows, missed = [], []
    best = best_times(peers)
    for name, times in best.items():
        rows.append([name])
        for n, seconds in times.items():
            lead = seconds / best[OURS][n]
            is_peer = name in core_peers.PEERS
            rows[-1].append(three_digits(1e6 * seconds) + is_peer * f" ({three_digits(lead)})")
            if is_peer and lead < (TIMES_FASTER_THAN_PYCMA[n] if name == "pycma" else 1):
                missed.append(f"n = {n}: only {three_digits(lead)} times as fast as {name}")
    report.paragraph("Microseconds per evaluation (and how many times as fast cmaesd is):")
    report.table(["n", *(f"{n:,}" for n in GENERATIONS)], rows)
    return missed


def check_diagonal():
    """At one population for all, since the default grows with the logarithm of n."""
    runs = defaultdict(list)
    for n in DIAGONAL_DIMENSIONS * ROUNDS:
        runs[n].append(time_core(n, 20, covariance="diagonal", population=24))
    rows, missed = [], []
    for key, label, unit in [("seconds", "ns per evaluation", 1e9), ("bytes", "Bytes", 1)]:
        costs = {n: unit * min(run[key] for run in runs[n]) / n for n in runs}
        growth = max(costs.values()) / costs[DIAGONAL_DIMENSIONS[0]]
        rows.append([label, *map(three_digits, costs.values()), f"{growth:.2f}", MOST_GROWTH[key]])
        if growth > MOST_GROWTH[key]:
            missed.append(f"diagonal: {key} per variable grow {growth:.2f} times")
    report.paragraph("A diagonal covariance, per variable:")
    report.table(["n", *(f"{n:,}" for n in runs), "Growth", "Limit"], rows)
    return missed


def run():
    report.heading("The core")
    kernel = daemon_kernel()
    # OpenBLAS reads the variable as it loads, so the peers need a process of their own.
    with (
        mock.patch.dict(os.environ, OPENBLAS_CORETYPE=kernel),
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as peers,
    ):
        kernels = peers.submit(core_peers.numpy_kernels).result()
        assert kernels, "numpy has no OpenBLAS"
        kernels.add(daemon_kernel())
        report.paragraph(f"BLAS kernel: {', '.join(sorted(kernels))}. Of the peers, pycma uses it.")
        missed = [] if len(kernels) == 1 else ["the BLAS kernels differ"]
        return missed + compare_with_peers(peers) + check_diagonal()
