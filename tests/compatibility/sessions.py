"""The sessions of the recordings, and the function that they search."""

YEAR = 365 * 24 * 3600
PLAIN = {"algorithm": "cma-es", "seed": 1}
MIXED = [
    {"name": "rate", "min": 1e-5, "max": 0.1, "scale": "log"},
    {"name": "pH", "min": 8, "max": 9.8, "step": 0.1, "unit": "pH"},
    {"name": "turns", "type": "integer", "min": 1, "max": 20},
    {"name": "stirred", "type": "boolean"},
    {"name": "solvent", "type": "categorical", "choices": ["water", "ethanol"]},
]
METHODS = [
    "one-plus-one-es",
    "self-adaptive-es",
    "emna",
    "genetic",
    "differential-evolution",
    "particle-swarm",
    "nelder-mead",
    "gradient-descent",
    "bfgs",
    "newton",
    "random",
]
OBJECTIVES = [{"name": "loss", "limit": 90}, {"name": "size", "direction": "maximize", "unit": "m"}]
SPECS = {
    "plain": {**PLAIN, "x0": [1, 2], "lower": -5, "upper": [5, None], "description": "Größe"},
    "auto": {"dimension": 2, "seed": 1, "stop": {"max_evaluations": 500}},
    "mixed": {"parameters": MIXED, "direction": "maximize", "seed": 1},
    "noise": {**PLAIN, "dimension": 2, "options": {"noise": True}},
    "constrained": {"x0": [3, 3], "constraints": 1, "seed": 1},
    "diagonal": {**PLAIN, "dimension": 3, "options": {"covariance": "diagonal"}},
    "linear": {**PLAIN, "x0": [0, 0], "linear_constraints": [{"coefficients": [1, 1], "max": 1}]},
    "leased": {**PLAIN, "dimension": 2},
    "corrected": {**PLAIN, "dimension": 2},
    "restarted": {**PLAIN, "dimension": 2, "parallel": "generational"},
    "front": {"dimension": 2, "lower": -5, "upper": 5, "objectives": OBJECTIVES, "seed": 1},
    "ranked": {**PLAIN, "dimension": 2},
    "two-point": {**PLAIN, "dimension": 2, "options": {"step_size": "tpa"}},
} | {name: {"algorithm": name, "x0": [-20], "seed": 1} for name in METHODS}


def value_of(trial, wobble=0.01):
    """Smooth enough for a surrogate to trust, but never the same twice."""
    numbers = trial["x"] if "x" in trial else [trial["params"]["pH"], trial["params"]["turns"]]
    return sum(abs(number - 3) ** 1.5 for number in numbers) + trial["id"] % 5 * wobble


def tell_values(session, trials, constraints=0, wobble=0.01):
    results = [{"id": t["id"], "value": value_of(t, wobble)} for t in trials]
    for result, trial in zip(results, trials, strict=True) if session.name == "front" else []:
        size = sum(trial["x"]) if trial["id"] % 7 else None
        result["objectives"] = [result.pop("value"), size]
    for result in results if constraints else []:
        result["constraints"] = [result["id"] % 3 - 1.5] * constraints
    if results:
        session.tell(results)


def run_generation(session, constraints=0, wobble=0.01):
    tell_values(session, session.ask("generation"), constraints, wobble)
