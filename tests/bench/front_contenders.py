"""Optimisers of several objectives behind one interface, and the one record that judges them all.

A problem has `parameters` as in a spec, counts of `objectives` and `constraints`, and a
`public_reference` or None. Its instance(seed) has evaluate(point) and gap(front).
"""

import contextlib
import heapq
import tempfile
import warnings
from functools import partial

import numpy as np

from bench import comparison, optuna_peer
from bench.cache import FRONT_PACKAGES
from bench.comparison import GP_SAMPLER, OURS, geometric_mean
from bench.in_process import default_session, objectives_spec
from bench.optuna_peer import TPE

NSGA2, SMS_EMOA = "NSGA-II", "SMS-EMOA"
# comocma has no default number of kernels. Few are better early, and many later.
COMOCMA = {"comocma 3": 3, "comocma 11": 11}
KERNEL_SIGMA = 0.2  # as a share of each range


class _RunOver(Exception):
    pass


def _with_cmaesd(evaluate, problem, seed, budget, batch, workers):
    spec = {
        "parameters": problem.parameters,
        "objectives": objectives_spec(problem.objectives),
        "constraints": problem.constraints,
    }
    with default_session(len(problem.parameters), seed, budget, **spec) as session:
        if workers > 1:
            _out_of_order(session, evaluate, workers, np.random.default_rng(seed))
        while trials := session.ask(batch):
            for trial, point in trials:
                session.tell_objectives(trial, *evaluate(point))


def _out_of_order(session, evaluate, workers, random):
    """On a simulated clock, with log-normal times."""
    now, running = 0, []
    while True:
        for trial, point in session.ask(workers - len(running)):
            heapq.heappush(running, (now + random.lognormal(0, 0.5), trial, point))
        if not running:
            return
        now, trial, point = heapq.heappop(running)
        session.tell_objectives(trial, *evaluate(point))


def _is_continuous(problem):
    return not any("choices" in p or "step" in p for p in problem.parameters)


def _bounds(problem):
    return np.transpose([(p["min"], p["max"]) for p in problem.parameters]).astype(float)


def _pymoo_space(problem):
    """Arguments for pymoo's problem and for its algorithm. Steps are always 1 here."""
    from pymoo.core import mixed, variable

    if _is_continuous(problem):
        lower, upper = _bounds(problem)
        return {"n_var": len(lower), "xl": lower, "xu": upper}, {}

    def declared(p):
        if "choices" in p:
            return variable.Choice(options=list(range(len(p["choices"]))))
        return (variable.Integer if "step" in p else variable.Real)(bounds=(p["min"], p["max"]))

    distinct = mixed.MixedVariableDuplicateElimination()
    return {"vars": {p["name"]: declared(p) for p in problem.parameters}}, {
        "sampling": mixed.MixedVariableSampling(),
        "mating": mixed.MixedVariableMating(eliminate_duplicates=distinct),
        "eliminate_duplicates": distinct,
    }


def _with_pymoo(name, evaluate, problem, seed, budget):
    from pymoo.algorithms.moo.nsga2 import NSGA2 as Nsga2
    from pymoo.algorithms.moo.sms import SMSEMOA
    from pymoo.core.problem import ElementwiseProblem
    from pymoo.optimize import minimize

    class Wrapped(ElementwiseProblem):
        def _evaluate(self, x, out):
            point = [x[p["name"]] for p in problem.parameters] if isinstance(x, dict) else x
            out["F"], out["G"] = evaluate(point)

    space, operators = _pymoo_space(problem)
    wrapped = Wrapped(n_obj=problem.objectives, n_ieq_constr=problem.constraints, **space)
    algorithm = {NSGA2: Nsga2, SMS_EMOA: SMSEMOA}[name](**operators)
    minimize(wrapped, algorithm, ("n_eval", budget), seed=seed)


def comocma_applies(problem):
    return problem.objectives == 2 and not problem.constraints and _is_continuous(problem)


def _with_comocma(name, evaluate, problem, seed, reference):
    """Without a public reference point, it gets the worst of its first results plus their span."""
    import comocma

    lower, upper = _bounds(problem)
    starts = np.random.default_rng(seed).uniform(0.1, 0.9, (COMOCMA[name], len(lower)))
    options = {"bounds": [0, 1], "seed": seed, "verbose": -9}
    # It makes folders for its logs even if it writes none.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        kernels = comocma.get_cmas(starts, KERNEL_SIGMA, options)
        # Its archive has no part in the search, and can fill all memory in a long run.
        search = comocma.Sofomore(kernels, reference, {"archive": False})
        while not search.stop():
            shares = search.ask()
            costs = [list(evaluate(lower + share * (upper - lower))[0]) for share in shares]
            if search.reference_point is None:
                search.reference_point = list(np.max(costs, axis=0) + np.ptp(costs, axis=0))
            search.tell(shares, costs)


def gaps(contender, problem, seed, budgets, planned, batch=1, workers=1):
    """Of all feasible results up to each budget. Only cmaesd has a use for the `planned` one."""
    instance, results = problem.instance(seed), []

    def evaluate(point):
        if len(results) == budgets[-1]:
            raise _RunOver
        objectives, constraints = instance.evaluate(point)
        results.append(objectives if all(g <= 0 for g in constraints) else None)
        return objectives, constraints

    with contextlib.suppress(_RunOver), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if contender == OURS:
            _with_cmaesd(evaluate, problem, seed, planned, batch, workers)
        elif contender in (GP_SAMPLER, TPE):
            optuna_peer.minimise_several(contender, evaluate, problem, seed, budgets[-1], batch)
        elif contender in COMOCMA:
            _with_comocma(contender, evaluate, problem, seed, instance.public_reference)
        else:
            _with_pymoo(contender, evaluate, problem, seed, budgets[-1])
    return [instance.gap([r for r in results[:budget] if r is not None]) for budget in budgets]


def measure(contender, outcome, problems, seeds, budgets, settings):
    """outcome(budgets, contender, problem, seed): by budget, an array by problem and seed."""
    key = (settings, budgets, KERNEL_SIGMA if contender in COMOCMA else None)
    results = comparison.measure(
        contender, partial(outcome, budgets), problems, seeds, key, FRONT_PACKAGES
    )
    return {budget: results[..., i] for i, budget in enumerate(budgets)}


def lead(ours, theirs):
    """How many times smaller our gap is, on the seeds that the peer ran."""
    return geometric_mean(theirs) / geometric_mean(ours[:, : theirs.shape[1]])
