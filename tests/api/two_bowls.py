"""A problem with two objectives whose front is known, for the tests of the search for fronts.

The objectives are the distances to two settings, so the best trade-offs lie on the line between
them, where the two add up to its length.
"""

import math

ENDS = (0.2, 0.8)
OBJECTIVES = [{"name": "near"}, {"name": "far"}]


def box(count=3):
    return [{"name": f"x{i}", "min": 0, "max": 1} for i in range(count)]


def distances(params):
    """Squared, so that they are smooth, and in lengths of the line."""
    xs = [value for name, value in params.items() if name.startswith("x")]
    return [sum((x - end) ** 2 for x in xs) / len(xs) / (ENDS[1] - ENDS[0]) ** 2 for end in ENDS]


def outcome(params):
    return {"objectives": distances(params)}


def missing_share(trials, limits=(1, 1)):
    """Of the true front's hypervolume up to the limits, whatever was told for the trials."""

    def area(points):
        total, top = 0, limits[1]
        for near, far in sorted(points):
            if near < limits[0] and far < top:
                total += (limits[0] - near) * (top - far)
                top = far
        return total

    true_front = [((k / 4000) ** 2, (1 - k / 4000) ** 2) for k in range(4001)]
    return 1 - area(distances(trial["params"]) for trial in trials) / area(true_front)


def off_line(params):
    return sum(map(math.sqrt, distances(params))) - 1


def create(client, budget=None, name="s", **spec):
    stop = {"stop": {"max_evaluations": budget}} if budget else {}
    defaults = {"parameters": box(), "objectives": OBJECTIVES, "seed": 1}
    return client.create(name, **(defaults | stop | spec))
