"""Many workers on a simulated clock: how much sooner `async` is than waiting for generations."""

import json
import math
import subprocess

from bench import comparison, report
from support.daemon import BUILD

# By workers, at n = 10 with log-normal times.
LEAST_SPEEDUP = {40: 2, 160: 3}
# `auto` must solve nearly every run, and keep the geometric mean of its times on the quadratics.
LEAST_AUTO_SOLVED = 85
MOST_AUTO_TIME = 9.2


def simulate(*arguments):
    output = subprocess.check_output([BUILD / "tests/bench/simulate_workers", *arguments])
    return [json.loads(line) for line in output.splitlines()]


def label_of(case):
    return [case["function"], case["n"], case["workers"], case["times"]]


def cell(mode):
    # JSON has no infinity, so 1e300 stands for it.
    return report.median_cell(mode["time"] if mode["time"] < 1e300 else math.inf, mode["solved"])


def run_auto():
    cases = simulate("auto")
    solved = sum(case["async"]["solved"] for case in cases)
    quadratics = [case["async"]["time"] for case in cases if case["function"] != "Rosenbrock"]
    time = comparison.geometric_mean(quadratics)
    rows = [[*label_of(case), cell(case["async"])] for case in cases]
    report.paragraph(f"Under `auto`, median time to 1e-9, and runs solved of {cases[0]['runs']}:")
    report.table(["Function", "n", "Workers", "Times", "Async"], rows)
    report.paragraph(f"It solves {solved} runs, and its mean time on the quadratics is {time:.3g}.")
    missed = []
    if solved < LEAST_AUTO_SOLVED:
        missed.append(f"`auto` solves {solved} runs, not {LEAST_AUTO_SOLVED}")
    if time > MOST_AUTO_TIME:
        missed.append(f"`auto` takes {time:.3g}, not {MOST_AUTO_TIME}")
    return missed


def run_textbook():
    rows, missed = [], []
    for case in simulate():
        waiting, eager = case["generational"], case["async"]
        speedup = waiting["time"] / eager["time"]
        label = label_of(case)
        rows.append([*label, cell(waiting), cell(eager), f"{speedup:.1f}"])
        is_standard = case["n"] == 10 and case["times"] == "log-normal"
        if speedup < (LEAST_SPEEDUP.get(case["workers"], 1) if is_standard else 1):
            missed.append(f"{label}: only {speedup:.2f} times sooner")
    report.paragraph(f"Median time to 1e-9, and runs solved of {case['runs']}:")
    report.table(["Function", "n", "Workers", "Times", "Generational", "Async", "Sooner by"], rows)
    return missed


def run():
    report.heading("Many workers")
    return run_textbook() + run_auto()
