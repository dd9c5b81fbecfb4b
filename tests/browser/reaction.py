"""A simulated reaction with noise, whose truth the tests know."""

import math
import random

PARAMETERS = [
    {"name": "heat", "min": 20, "max": 100, "step": 1, "unit": "°C"},
    {"name": "dose", "min": 1, "max": 5, "step": 0.1, "unit": "g"},
    {"name": "stirring", "min": 100, "max": 900, "step": 50},
    {"name": "solvent", "choices": ["water", "ethanol"]},
]
YIELD = [{"name": "yield", "direction": "maximize", "unit": "%"}]


def true_yield(params):
    """Best at 70 °C, with the largest dose, in ethanol. Stirring does nothing."""
    peak = 60 * math.exp(-(((params["heat"] - 70) / 30) ** 2))
    return peak + 4 * params["dose"] + (10 if params["solvent"] == "ethanol" else 0)


class Reaction:
    def __init__(self, seed=1):
        self.random = random.Random(seed)

    def measure(self, params):
        return round(true_yield(params) + self.random.gauss(0, 1), 1)

    def experiments(self, count):
        """Settings drawn at random, each with its result."""
        draw = self.random
        for _ in range(count):
            params = {
                "heat": draw.randint(20, 100),
                "dose": draw.randint(10, 50) / 10,
                "stirring": draw.randrange(100, 901, 50),
                "solvent": draw.choice(["water", "ethanol"]),
            }
            yield {"params": params, "value": self.measure(params)}


def studied(client, results=40, name="s"):
    session = client.create(name, parameters=PARAMETERS, objectives=YIELD, seed=7)
    session.tell(list(Reaction().experiments(results)))
    return session
