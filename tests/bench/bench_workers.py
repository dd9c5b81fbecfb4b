"""Many workers on a simulated clock: how much sooner `async` is than waiting for generations."""

import json
import subprocess

from bench import report
from support.daemon import BUILD

# By workers, at n = 10 with log-normal times.
LEAST_SPEEDUP = {40: 2, 160: 3}


def run():
    report.heading("Many workers")
    output = subprocess.check_output([BUILD / "tests/bench/simulate_workers"], text=True)
    rows, missed = [], []
    for case in map(json.loads, output.splitlines()):
        waiting, eager = case["generational"], case["async"]
        speedup = waiting["time"] / eager["time"]
        label = [case["function"], case["n"], case["workers"], case["times"]]
        times = [f"{mode['time']:,.0f} ({mode['solved']})" for mode in (waiting, eager)]
        rows.append([*label, *times, f"{speedup:.1f}"])
        is_standard = case["n"] == 10 and case["times"] == "log-normal"
        if speedup < (LEAST_SPEEDUP.get(case["workers"], 1) if is_standard else 1):
            missed.append(f"{label}: only {speedup:.2f} times sooner")
    report.paragraph(f"Median time to 1e-9, and runs solved of {case['runs']}:")
    report.table(["Function", "n", "Workers", "Times", "Generational", "Async", "Sooner by"], rows)
    return missed
