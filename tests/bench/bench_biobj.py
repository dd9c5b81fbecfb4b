"""Two objectives and many evaluations: the gap to the best known hypervolume on bbob-biobj."""

from functools import partial

from bench import biobj_suite, comparison, front_contenders, report
from bench.comparison import OURS, geometric_mean
from bench.front_contenders import COMOCMA, NSGA2, SMS_EMOA, TPE, lead

BUDGETS = (100, 1000)  # for each variable
PEERS = [*COMOCMA, NSGA2, SMS_EMOA, TPE]
TPE_SEEDS = 1
# By budget, how many times below the best peer's gap ours must be, in each dimension.
LEAST_LEAD = {100: 3.5, 1000: 2}
WORKERS = 32
PARALLEL = f"{WORKERS} workers"
MOST_PARALLEL_RATIO = 1.5  # to the serial gap, at the larger budget


def outcome(budgets, contender, problem, seed, workers):
    counts, planned = [budget * problem.n for budget in budgets], BUDGETS[-1] * problem.n
    return front_contenders.gaps(contender, problem, seed, counts, planned, workers=workers)


def chosen_problems():
    return comparison.problems(biobj_suite.TUNING, biobj_suite.REPORTED)


def measure(contender, problems, workers=1):
    budgets = comparison.budgets(BUDGETS) if contender == OURS else BUDGETS
    seeds = comparison.seeds(tuning=1, reported=3)
    if contender == TPE:  # it is slow
        budgets, seeds = BUDGETS[:1], seeds[:TPE_SEEDS]
    one_run = partial(outcome, workers=workers)
    return front_contenders.measure(contender, one_run, problems, seeds, budgets, "biobj")


def compare(problems, budget, results):
    """Prints the table of one dimension and budget, and returns the targets that it misses."""
    where = f"in {problems[0].n}-D at {budget}n"
    leads = {c: lead(results[OURS], gaps) for c, gaps in results.items() if c != OURS}
    rows = comparison.rows(problems, results, geometric_mean, "#.3g")
    if leads:
        rows.append(["Times ours, on like runs", "", *(f"{x:.2f}" for x in leads.values())])
    report.paragraph(f"Gap in normalised hypervolume {where}; geometric means:")
    report.table(["Function (n)", *results], rows)
    ratio = leads.pop(PARALLEL, 1)
    missed = [
        f"{where}: {times:.2f} times below {peer}, not {LEAST_LEAD[budget]}"
        for peer, times in leads.items()
        if times < LEAST_LEAD[budget]
    ]
    if budget == BUDGETS[-1] and ratio > MOST_PARALLEL_RATIO:
        missed.append(f"{where}: {PARALLEL} have {ratio:.2f} times the serial gap")
    return missed


def run():
    report.heading("bbob-biobj")
    missed = []
    for n in sorted({problem.n for problem in chosen_problems()}):
        problems = [problem for problem in chosen_problems() if problem.n == n]
        results = {c: measure(c, problems) for c in comparison.contenders(PEERS)}
        if not comparison.scope.serial:
            results[PARALLEL] = measure(OURS, problems, WORKERS)
        for budget in results[OURS]:
            at_budget = {c: r[budget] for c, r in results.items() if budget in r}
            missed += compare(problems, budget, at_budget)
    return missed
