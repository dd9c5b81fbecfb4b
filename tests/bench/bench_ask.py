"""What the models cost: processor time from one result to the next point."""

import math
import time
from dataclasses import dataclass

import numpy as np

from bench import comparison, report
from bench.functions import rastrigin
from bench.in_process import default_session, objectives_spec

# Larger dimensions are shown without a limit.
LARGEST_WITH_LIMITS = 10
MOST_MILLISECONDS = 50
MOST_MEAN_MILLISECONDS = 1  # of a long run
LONG_RUN = 3000
WARM_START, AFTER_WARM_START = 5000, 100
BOUND = 5
# With several objectives, the first phase lasts for this many results.
FIRST_PHASE = 150
MOST_FIRST_PHASE_MILLISECONDS = 100


@dataclass(frozen=True)
class Case:
    """Rastrigin's function keeps a run going through its models and its restarts."""

    kind: str
    n: int
    warm: bool = False

    def __str__(self):
        return self.kind + (f", after {WARM_START:,} rows" if self.warm else "") + f" ({self.n})"

    def spec(self):
        bounds = {} if self.kind == "unbounded" else {"lower": -BOUND, "upper": BOUND}
        return {"x0": 3, "constraints": 3 if self.kind == "constraints" else 0} | bounds

    def result(self, x, random):
        """The value, and the measured constraints if there are any."""
        if self.kind == "failures" and x[0] + x[1] < -2:
            return math.nan, None
        if self.kind == "constraints":
            return rastrigin(x), [1 - x[0], x[1] * x[2] - 1, x @ x - 10 * self.n]
        return rastrigin(x) + (5 * random.normal() if self.kind == "noise" else 0), None


@dataclass(frozen=True)
class FrontCase:
    """Rastrigin's function around a centre for each objective, with its ripples scaled down."""

    objectives: int
    n: int
    batch: int = 1

    def __str__(self):
        asked = f", asks of {self.batch}" if self.batch > 1 else ""
        return f"{self.objectives} objectives{asked} ({self.n})"

    def result(self, x):
        offsets = x - np.random.default_rng(self.n).uniform(-3, 3, (self.objectives, self.n))
        return [offset @ offset + rastrigin(offset) / 20 for offset in offsets]


KINDS = ["bounded", "noise", "constraints", "failures"]
CASES = [
    *(Case("unbounded", n) for n in (3, 10, 30)),
    *(Case(kind, n, warm) for warm in (False, True) for kind in KINDS for n in (3, 10)),
]
FRONT_CASES = [FrontCase(m, n, batch) for batch in (1, 5) for m in (2, 3, 4) for n in (3, 10)]


def milliseconds(case):
    """Of each ask, with the tell before it."""
    random, times = np.random.default_rng(1), []
    budget = AFTER_WARM_START if case.warm else LONG_RUN
    with default_session(case.n, 1, budget, **case.spec()) as session:
        for x in random.uniform(-BOUND, BOUND, (WARM_START if case.warm else 0, case.n)):
            session.tell_unasked(x, *case.result(x, random))
        started = time.thread_time()
        while trials := session.ask():
            times.append(time.thread_time() - started)
            [(trial, x)] = trials
            result = case.result(x, random)
            started = time.thread_time()
            session.tell(trial, *result)
    return 1000 * np.array(times)


def front_milliseconds(case):
    """Of each ask, with the tells before it: those of the first phase, and the rest."""
    times = []
    spec = {"lower": -BOUND, "upper": BOUND, "objectives": objectives_spec(case.objectives)}
    with default_session(
        case.n, 1, LONG_RUN if case.batch == 1 else FIRST_PHASE, **spec
    ) as session:
        started = time.thread_time()
        while trials := session.ask(case.batch):
            times.append(time.thread_time() - started)
            results = [(trial, case.result(x)) for trial, x in trials]
            started = time.thread_time()
            for trial, objectives in results:
                session.tell_objectives(trial, objectives)
    return np.split(1000 * np.array(times), [FIRST_PHASE // case.batch])


def run_several(cases):
    rows, missed = [], []
    for case in report.progress("ask", cases):
        first, later = front_milliseconds(case)
        cells = [f"{t.mean():.2f} and {t.max():.1f} ms" if len(t) else "" for t in (first, later)]
        rows.append([case, *cells])
        if case.batch > 1:
            continue
        if first.max() >= MOST_FIRST_PHASE_MILLISECONDS:
            missed.append(f"{case}: an ask of {first.max():.0f} ms in the first phase")
        if case.objectives == 2 and later.mean() >= MOST_MEAN_MILLISECONDS:
            missed.append(f"{case}: a mean of {later.mean():.2f} ms in the second phase")
    report.paragraph("With several objectives, the mean and the longest:")
    report.table(["Case (n)", f"To {FIRST_PHASE} results", f"From there to {LONG_RUN:,}"], rows)
    return missed


def run_single(cases):
    rows, missed = [], []
    for case in report.progress("ask", cases):
        spent = milliseconds(case)
        rows.append([case, f"{len(spent):,}", f"{spent.mean():.2f} ms", f"{spent.max():.1f} ms"])
        if case.n > LARGEST_WITH_LIMITS:
            continue
        if spent.max() >= MOST_MILLISECONDS:
            missed.append(f"{case}: an ask of {spent.max():.0f} ms")
        if not case.warm and spent.mean() >= MOST_MEAN_MILLISECONDS:
            missed.append(f"{case}: a mean of {spent.mean():.2f} ms")
    report.table(["Case (n)", "Asks", "Mean", "Longest"], rows)
    return missed


def run():
    report.heading("Time per ask")
    chosen, missed = comparison.problems(CASES + FRONT_CASES, CASES + FRONT_CASES), []
    for kind, run_kind in [(Case, run_single), (FrontCase, run_several)]:
        if cases := [case for case in chosen if isinstance(case, kind)]:
            missed += run_kind(cases)
    return missed
