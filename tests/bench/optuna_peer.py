"""Optuna's samplers at their defaults, behind the interface that the benchmarks need."""

import math
import warnings

from bench.comparison import GP_SAMPLER

TPE = "Optuna TPE"


def _suggest(trial, parameter):
    """A parameter is written as in a spec, and a category gives the index of its choice."""
    name = parameter["name"]
    if "choices" in parameter:
        return trial.suggest_categorical(name, range(len(parameter["choices"])))
    if "step" in parameter:
        # By its count of steps, since Optuna drops the last one if rounding puts it beyond max.
        steps = round((parameter["max"] - parameter["min"]) / parameter["step"])
        return parameter["min"] + parameter["step"] * trial.suggest_int(name, 0, steps)
    return trial.suggest_float(name, parameter["min"], parameter["max"])


def _study(sampler, seed, objectives=1):
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    samplers = {GP_SAMPLER: optuna.samplers.GPSampler, TPE: optuna.samplers.TPESampler}
    return optuna.create_study(
        sampler=samplers[sampler](seed=seed), directions=objectives * ["minimize"]
    )


def _trials(study, parameters, budget, batch):
    """Pairs of a trial and its point. A whole batch is asked before its first is handed on."""
    for done in range(0, budget, batch):
        asked = []
        for _ in range(min(batch, budget - done)):
            trial = study.ask()
            asked.append((trial, [_suggest(trial, parameter) for parameter in parameters]))
        yield from asked


def _set_constraints(trial, constraints):
    for i, measured in enumerate(constraints):
        trial.set_constraint(f"g{i}", float(measured))


def minimise(sampler, objective, parameters, seed, budget, batch=1, constraints=None):
    """A value of NaN is a failed trial. Parameters that have an `initial` make the first trial."""
    from optuna.trial import TrialState

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        study = _study(sampler, seed)
        if start := {p["name"]: p["initial"] for p in parameters if "initial" in p}:
            study.enqueue_trial(start)
        for trial, point in _trials(study, parameters, budget, batch):
            _set_constraints(trial, constraints(point) if constraints else ())
            if math.isnan(value := objective(point)):
                study.tell(trial, state=TrialState.FAIL)
            else:
                study.tell(trial, value)


def minimise_several(sampler, evaluate, problem, seed, budget, batch):
    """evaluate(point) gives the objectives and the constraints."""
    study = _study(sampler, seed, problem.objectives)
    for trial, point in _trials(study, problem.parameters, budget, batch):
        objectives, constraints = evaluate(point)
        _set_constraints(trial, constraints)
        study.tell(trial, [float(value) for value in objectives])
