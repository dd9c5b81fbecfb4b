"""Several objectives and few evaluations: how much of the true front's hypervolume is missing?"""

from bench import comparison, front_contenders, report, tradeoffs
from bench.comparison import GP_SAMPLER, OURS, geometric_mean
from bench.front_contenders import COMOCMA, NSGA2, SMS_EMOA, TPE, comocma_applies, lead

BUDGETS = (60, 150)
BATCH = 5
PEERS = [GP_SAMPLER, TPE, NSGA2, SMS_EMOA, *COMOCMA]
GP_SEEDS = 3
# By budget, how many times below a peer's gap ours must be.
LEAST_LEAD = {60: {GP_SAMPLER: 1.2, TPE: 6}, 150: {TPE: 10, NSGA2: 10, SMS_EMOA: 10}}


def outcome(budgets, contender, problem, seed):
    return front_contenders.gaps(contender, problem, seed, budgets, BUDGETS[-1], BATCH)


def applies(contender, problem):
    if contender == GP_SAMPLER:
        return problem.objectives < 4  # with four, one run takes many minutes and over 5 GB
    return contender not in COMOCMA or comocma_applies(problem)


def chosen_problems(contender=OURS):
    problems = comparison.problems(tradeoffs.TUNING, tradeoffs.REPORTED)
    return [problem for problem in problems if applies(contender, problem)]


def measure(contender):
    budgets = comparison.budgets(BUDGETS) if contender == OURS else BUDGETS
    seeds = comparison.seeds(tuning=3, reported=10)
    if contender == GP_SAMPLER:  # it is slow
        budgets, seeds = BUDGETS[:1], seeds[:GP_SEEDS]
    problems = chosen_problems(contender)
    return front_contenders.measure(contender, outcome, problems, seeds, budgets, ("fronts", BATCH))


def column(contender, gaps):
    means = {
        str(p): geometric_mean(g) for p, g in zip(chosen_problems(contender), gaps, strict=True)
    }
    cells = [f"{means[str(p)]:#.3g}" if str(p) in means else "" for p in chosen_problems()]
    return [*cells, f"{geometric_mean(gaps):#.3g}"]


def compare(budget, results):
    """Prints the table of one budget, and returns the targets that it misses."""
    problems, leads = chosen_problems(), {}
    for peer in [contender for contender in results if contender != OURS]:
        shared = [problem in chosen_problems(peer) for problem in problems]
        leads[peer] = lead(results[OURS][shared], results[peer])
    columns = [column(contender, gaps) for contender, gaps in results.items()]
    rows = list(zip([*problems, "All"], *columns, strict=True))
    if leads:
        rows.append(["Times ours, on like runs", "", *(f"{x:.2f}" for x in leads.values())])
    report.paragraph(f"Relative gap in hypervolume after {budget} evaluations; geometric means:")
    report.table(["Problem (variables, objectives, constraints)", *results], rows)
    return [
        f"at {budget}: {leads[peer]:.2f} times below {peer}, not {least}"
        for peer, least in LEAST_LEAD[budget].items()
        if peer in leads and leads[peer] < least
    ]


def run():
    report.heading("Fronts from few evaluations")
    results = {c: measure(c) for c in comparison.contenders(PEERS) if chosen_problems(c)}
    return [
        miss
        for budget in results[OURS]
        for miss in compare(budget, {c: r[budget] for c, r in results.items() if budget in r})
    ]
