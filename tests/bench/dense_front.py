"""Stands in for the true front of a cheap problem: a seeded search of a million evaluations."""

import moocore
import numpy as np

ROUNDS, OFFSPRING = 100, 10_000
# By the number of objectives: the archive keeps one point in each cell of a grid this fine.
CELLS = {2: 20_000, 3: 300, 4: 40}
SETTINGS = (ROUNDS, OFFSPRING, CELLS)


def points_at(parameters, shares):
    """Maps rows of the unit cube to points."""
    columns = []
    for parameter, share in zip(parameters, shares.T, strict=True):
        if "choices" in parameter:
            columns.append(np.round(share * (len(parameter["choices"]) - 1)))
            continue
        offset, step = share * (parameter["max"] - parameter["min"]), parameter.get("step")
        columns.append(parameter["min"] + (step * np.round(offset / step) if step else offset))
    return np.column_stack(columns)


def _feasible(problem, shares):
    objectives, constraints = problem.function(*points_at(problem.parameters, shares).T)
    keep = np.all(np.reshape(constraints, (-1, len(shares))) <= 0, axis=0)
    return shares[keep], np.column_stack(objectives)[keep]


def _survivors(costs):
    """Indices, in the order of the grid's cells."""
    front = np.flatnonzero(moocore.is_nondominated(costs))
    scaled = (costs[front] - costs[front].min(axis=0)) / np.ptp(costs[front], axis=0)
    cells = CELLS[costs.shape[1]]
    cell = np.floor(scaled * cells) @ (cells + 1.0) ** np.arange(costs.shape[1])
    best_first = np.argsort(scaled.sum(axis=1), kind="stable")
    return front[best_first[np.unique(cell[best_first], return_index=True)[1]]]


def _offspring(parents, costs, random):
    """Steps of all sizes in some of the variables, and steps along the line to a neighbour."""
    chosen = random.integers(len(parents), size=OFFSPRING)
    # The ends of the front get a tenth, for they must travel furthest.
    chosen[: OFFSPRING // 10] = random.choice(costs.argmin(axis=0), OFFSPRING // 10)
    neighbours = np.clip(chosen + random.integers(-20, 21, OFFSPRING), 0, len(parents) - 1)
    along = (parents[neighbours] - parents[chosen]) * random.uniform(-2, 2, (OFFSPRING, 1))
    steps = random.normal(size=along.shape) * 10 ** random.uniform(-4, 0, (OFFSPRING, 1))
    steps *= random.random(along.shape) < 0.5
    return np.clip(
        parents[chosen] + np.where(random.random((OFFSPRING, 1)) < 0.3, along, steps), 0, 1
    )


def search(problem, seed=1):
    random = np.random.default_rng(seed)
    shares, costs = _feasible(problem, random.random((10 * OFFSPRING, len(problem.parameters))))
    for _ in range(ROUNDS):
        kept = _survivors(costs)
        new_shares, new_costs = _feasible(problem, _offspring(shares[kept], costs[kept], random))
        shares, costs = np.vstack([shares[kept], new_shares]), np.vstack([costs[kept], new_costs])
    return moocore.filter_dominated(costs)
