"""Fronts, compromises and hypervolumes by the plainest means, to check the daemon's against."""

import math
from fractions import Fraction


def cost(objective, value):
    if objective["direction"] == "match":
        return abs(value - objective["target"])
    return -value if objective["direction"] == "maximize" else value


def costs_by_id(objectives, trials):
    """Of the trials that can be on the front."""
    return {
        trial["id"]: tuple(cost(o, trial["objectives"][o["name"]]) for o in objectives)
        for trial in trials
        if trial["status"] == "completed"
        and trial.get("feasible", True)
        and None not in trial["objectives"].values()
    }


def covers(costs, others):
    return all(a <= b for a, b in zip(costs, others, strict=True))


def front(costs):
    return {
        key: own
        for key, own in costs.items()
        if not any(other != own and covers(other, own) for other in costs.values())
    }


def limits(objectives):
    return [cost(o, o["limit"]) if "limit" in o else math.inf for o in objectives]


def within_limits(objectives, members):
    worst = limits(objectives)
    return {key: own for key, own in members.items() if covers(own, worst)}


def extent(objectives, members):
    """For each objective, the best and the worst cost of the members that count."""
    counted = within_limits(objectives, members) or members
    return [(min(axis), max(axis)) for axis in zip(*counted.values(), strict=True)]


def reference(objectives, members):
    spans = zip(limits(objectives), extent(objectives, members), strict=True)
    return [
        worst + (worst - best) if limit == math.inf else limit for limit, (best, worst) in spans
    ]


def compromise(objectives, members):
    within, spans = within_limits(objectives, members), extent(objectives, members)

    def gaps(own, origins):
        triples = zip(own, origins, spans, strict=True)
        return [
            (c - origin) / (high - low) if high > low else 0 for c, origin, (low, high) in triples
        ]

    def rank(key):
        plain = gaps(members[key], [best for best, _ in spans])
        weighted = [gap * o["weight"] for gap, o in zip(plain, objectives, strict=True)]
        distance = max(weighted if within else [0, *gaps(members[key], limits(objectives))])
        return round(distance, 9), round(sum(plain), 9), key

    return min(within or members, key=rank)


def hypervolume(points, corner):
    """In exact fractions, slice by slice."""
    points = sorted(p for p in set(points) if all(a < b for a, b in zip(p, corner, strict=True)))
    if not points or not corner:
        return Fraction(len(points))
    ends = [*(point[0] for point in points[1:]), corner[0]]
    return sum(
        (Fraction(end) - Fraction(points[i][0]))
        * hypervolume([point[1:] for point in points[: i + 1]], corner[1:])
        for i, end in enumerate(ends)
        if end > points[i][0]
    )
