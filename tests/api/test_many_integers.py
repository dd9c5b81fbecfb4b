"""Linear constraints among so many stepped parameters that not all settings can be tried."""

import random

import pytest

from api.checks import problem

NAMES = [f"p{i}" for i in range(100)]
# Rows, the range of their coefficients, the step, the levels of a valid setting, and the sides.
KINDS = {
    "upper limits": (20, (1, 9), 1, (0, 4), ["max"]),
    "tight upper limits": (20, (1, 9), 1, (0, 1), ["max"]),
    "lower limits": (20, (1, 9), 1, (16, 20), ["min"]),
    "mixed signs": (20, (-9, 9), 1, (0, 20), ["max"]),
    "equalities": (2, (1, 9), 1, (0, 10), ["min", "max"]),
    "steps": (20, (1, 9), 0.25, (0, 12), ["max"]),
}


def total(constraint, setting):
    return sum(weight * setting[name] for name, weight in constraint["coefficients"].items())


def solvable_spec(rows, weights, step, levels, sides):
    generator = random.Random(1)
    valid = {name: step * generator.randint(*levels) for name in NAMES}
    constraints = []
    for _ in range(rows):
        row = {"coefficients": {name: generator.randint(*weights) for name in NAMES}}
        constraints.append(row | dict.fromkeys(sides, total(row, valid)))
    parameters = [{"name": name, "min": 0, "max": 20, "step": step} for name in NAMES]
    return {"parameters": parameters, "linear_constraints": constraints, "seed": 1}, valid


@pytest.mark.parametrize("kind", KINDS)
def test_trials_are_valid_and_varied(client, kind):
    spec, _ = solvable_spec(*KINDS[kind])
    settings = [trial["params"] for trial in client.create(**spec).ask(12)]
    assert len({tuple(setting.values()) for setting in settings}) == 12
    for setting in settings:
        assert all(0 <= value <= 20 and value % KINDS[kind][2] == 0 for value in setting.values())
        for row in spec["linear_constraints"]:
            assert row.get("min", -1e9) <= total(row, setting) <= row.get("max", 1e9)


@pytest.mark.unsanitized
def test_a_search_that_gives_up_says_so_and_a_valid_start_helps(client):
    spec, valid = solvable_spec(20, (1, 999), 1, (0, 20), ["min", "max"])
    reply = client.session("s").request("PUT", "", spec)
    problem(reply, 400, "gave up", code="limit_exceeded", field="/linear_constraints")
    for parameter in spec["parameters"]:
        parameter["initial"] = valid[parameter["name"]]
    client.create(**spec)
