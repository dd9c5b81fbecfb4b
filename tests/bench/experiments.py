"""Simulated experiments whose truth is known. Each has a parameter `idle` without any effect."""

import numpy as np

from bench import lab_functions

IDLE = {"name": "idle", "min": 0, "max": 1}


def _smooth(name):
    def make(seed):
        n, function = lab_functions.make(name, seed)
        parameters = [{"name": f"x{i}", "min": 0, "max": 1} for i in range(n)]
        return parameters, lambda p: -function(np.array([p[f"x{i}"] for i in range(n)]))

    return make


def _solvents(seed):
    """Each solvent has a best yield and a best temperature of its own."""
    random = np.random.default_rng(seed)
    tops = dict(zip("abcd", random.uniform(60, 95, 4), strict=True))
    temperatures = dict(zip("abcd", random.uniform(55, 85, 4), strict=True))
    parameters = [
        {"name": "T", "min": 20, "max": 120, "step": 1},
        {"name": "catalyst", "min": 0.1, "max": 10, "scale": "log"},
        {"name": "solvent", "choices": list(tops)},
    ]

    def truth(p):
        warmth = np.exp(-(((p["T"] - temperatures[p["solvent"]]) / 40) ** 2))
        return tops[p["solvent"]] * warmth * p["catalyst"] / (p["catalyst"] + 0.3)

    return parameters, truth


def _screen(seed):
    """Only choices, with main effects and one interaction."""
    random = np.random.default_rng(seed)
    sizes = {"ligand": 6, "base": 4, "solvent": 4}
    effects = {name: random.normal(0, 10, size) for name, size in sizes.items()}
    pairs = random.normal(0, 4, (6, 4))
    parameters = [{"name": name, "choices": list(range(size))} for name, size in sizes.items()]

    def truth(p):
        return 50 + sum(effects[name][p[name]] for name in sizes) + pairs[p["ligand"], p["base"]]

    return parameters, truth


def _slope(seed):
    """Nearly linear, with the best in a corner."""
    slopes = np.random.default_rng(seed).normal(0, 10, 3)
    parameters = [{"name": f"x{i}", "min": 0, "max": 1} for i in range(3)]
    return parameters, lambda p: slopes @ [p["x0"], p["x1"], p["x2"]] + 5 * p["x0"] * p["x1"]


_MAKERS = {
    **{name: _smooth(name) for name in lab_functions.DIMENSIONS if name != "Hartmann 6"},
    "solvents": _solvents,
    "screen": _screen,
    "slope": _slope,
}
NAMES = list(_MAKERS)


def _sample(parameter, random):
    if "choices" in parameter:
        return parameter["choices"][random.integers(len(parameter["choices"]))]
    if parameter.get("scale") == "log":
        return float(np.exp(random.uniform(*np.log([parameter["min"], parameter["max"]]))))
    return random.uniform(parameter["min"], parameter["max"])


class Experiment:
    """To be maximised. The noise is a share of the truth's standard deviation over the space."""

    def __init__(self, name, seed, noise_share):
        parameters, self.truth = _MAKERS[name](seed)
        is_screen = all("choices" in parameter for parameter in parameters)
        self.parameters = [*parameters, {"name": "idle", "choices": [0, 1]} if is_screen else IDLE]
        self.random = np.random.default_rng([seed, NAMES.index(name)])
        self.points = [
            {p["name"]: _sample(p, self.random) for p in self.parameters} for _ in range(100)
        ]
        self.noise = noise_share * np.std([self.truth(point) for point in self.points])

    def measure(self, params):
        return float(self.truth(params) + self.noise * self.random.normal())
