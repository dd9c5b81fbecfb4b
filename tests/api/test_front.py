"""The front of several objectives, its hypervolume and its compromise."""

import math
import random

import pytest

from api import fronts
from api.checks import codes, ids, patch, problem

MIXED = [
    {"name": "yield", "direction": "maximize"},
    {"name": "cost", "direction": "minimize"},
    {"name": "pH", "direction": "match", "target": 0.5},
    {"name": "time", "direction": "minimize"},
]
PLAIN = [{"name": name} for name in "abcd"]
KNEE = [(0, 10), (1, 6), (3, 3), (6, 1), (10, 0)]
# The most members of a front that the daemon keeps in memory.
KEPT = 4096


def create(client, objectives, name="s", **spec):
    parameters = [{"name": "dose", "min": 0, "max": 1}]
    spec = {"parameters": parameters, "algorithm": "random", "seed": 1, **spec}
    return client.create(name, objectives=objectives, **spec)


def bring(session, rows, doses=None):
    doses = doses or [0.5] * len(rows)
    pairs = zip(rows, doses, strict=True)
    session.tell([{"params": {"dose": dose}, "objectives": list(row)} for row, dose in pairs])


def prefer(session, **objectives):
    patch(session, objectives=objectives)


def best(session):
    return session.status()["best"]["id"]


def whole_front(session, limit=10_000):
    pages = [session.get(f"/front?limit={limit}")]
    while pages[-1]["next"]:
        pages.append(session.get(f"/front?limit={limit}&after={pages[-1]['next']}"))
    return pages[-1] | {"trials": [trial for page in pages for trial in page["trials"]]}


def assert_right(session):
    objectives, trials = session.get()["objectives"], session.all_trials()
    members = fronts.front(fronts.costs_by_id(objectives, trials))
    status, found = session.status(), whole_front(session, limit=7)
    assert found["trials"] == [trial for trial in trials if trial["id"] in members]
    within = len(fronts.within_limits(objectives, members))
    assert status["front"] == {"count": found["count"], "within_limits": within}
    assert found["count"] == len(members)
    assert ("beyond_limits" in codes(status["warnings"])) == (within == 0)
    assert status["best"]["id"] == fronts.compromise(objectives, members)
    assert status["best"]["objectives"] == trials[status["best"]["id"] - 1]["objectives"]
    corner = fronts.reference(objectives, members)
    told = [fronts.cost(o, found["reference"][o["name"]]) for o in objectives]
    assert told == pytest.approx(corner, rel=1e-12, abs=0)
    volume = float(fronts.hypervolume(members.values(), corner))
    assert found["hypervolume"] == pytest.approx(volume, rel=1e-10, abs=0)


@pytest.mark.parametrize("count", [2, 3, 4])
@pytest.mark.parametrize("digits", [1, 9], ids=["ties", "distinct"])
def test_all_agrees_with_brute_force_as_results_limits_and_corrections_come(daemon, count, digits):
    rng = random.Random(count)
    session = create(daemon.client(), MIXED[:count], constraints=[{"name": "purity", "min": 0.1}])

    def result():
        # Sixteenths have exact distances from the target.
        row = [rng.randrange(16) / 16 if digits == 1 else rng.random() for _ in range(count)]
        row[1] = (row[1] + 3 * row[0]) / 4
        row[0] = None if rng.random() < 0.1 else row[0]
        return {"objectives": row, "constraints": {"purity": rng.random()}}

    for _ in range(3):
        trials = session.ask(14)
        rng.shuffle(trials)
        session.tell([{"id": trials.pop()["id"], "status": s} for s in ("failed", "skipped")])
        session.tell([{"id": trial["id"], **result()} for trial in trials[1:]])
        assert_right(session)
    for change in [{"weight": 3}, {"limit": 0.625}, {"limit": -1}, {"limit": None, "weight": 0}]:
        prefer(session, cost=change)
        assert_right(session)
    patch(session, f"/trials/{best(session)}", status="skipped")
    assert_right(session)
    patch(session, f"/trials/{best(session)}", objectives={"cost": 5})
    assert_right(session)
    session.tell({"params": {"dose": 0.5}, **result()})
    before = session.status(), whole_front(session), session.get("/hypervolume")
    daemon.restart(crash=True)
    assert (session.status(), whole_front(session), session.get("/hypervolume")) == before


@pytest.mark.parametrize("units", [(1e200, 1e200, 1e-190, 1e-200), (1e-100, 1, 1e-150, 1e9)])
def test_units_scale_the_hypervolume_and_leave_the_compromise(client, units):
    rng = random.Random(1)
    rows = [[rng.random() for _ in units] for _ in range(25)]
    plain, scaled = create(client, PLAIN, "plain"), create(client, PLAIN, "scaled")
    bring(plain, rows)
    bring(scaled, [[(v - 7) * unit for v, unit in zip(row, units, strict=True)] for row in rows])
    assert_right(scaled)
    assert best(scaled) == best(plain)


@pytest.mark.parametrize("unit", [1, 0.1, 0.3, 1e-7, 1.7e307])
def test_a_tie_goes_to_the_lower_id_in_any_unit(client, unit):
    for name, middle in [("first", [(3, 7), (7, 3)]), ("second", [(7, 3), (3, 7)])]:
        session = create(client, PLAIN[:2], name)
        bring(session, [(a * unit, b + 0.1) for a, b in [*middle, (0, 10), (10, 0)]])
        assert best(session) == 1
        assert session.get("/front")["hypervolume"] > 0


def test_weights_and_limits_move_the_compromise_and_not_the_front(client):
    session = create(client, PLAIN[:2])
    bring(session, KNEE)
    for a, b, chosen in [
        ({}, {}, 3),
        ({"weight": 4}, {}, 2),
        ({}, {"weight": 0}, 1),
        ({"weight": 0}, {}, 3),
        ({"weight": None}, {"weight": None, "limit": 3}, 4),
        ({"limit": 0.5}, {"limit": 5}, 2),
    ]:
        prefer(session, a=a, b=b)
        status = session.status()
        assert (status["best"]["id"], status["recommended"]["id"]) == (chosen, chosen), (a, b)
        assert ids(session.get("/front")["trials"]) == [1, 2, 3, 4, 5]
    assert codes(status["warnings"]) == ["beyond_limits"]


def test_the_limit_of_a_target_holds_on_both_sides(client):
    matched = {"name": "pH", "direction": "match", "target": 7.4, "limit": 7.45}
    session = create(client, [matched, {"name": "cost"}])
    bring(session, [(7.4, 3), (7.35, 2), (7.3, 1)])
    assert session.status()["front"] == {"count": 3, "within_limits": 2}
    assert session.get("/front")["reference"] == {"pH": 7.45, "cost": 4}


@pytest.mark.parametrize("results", [30, 450])
def test_progress_is_what_the_front_of_the_time_had(client, results):
    rng = random.Random(results)
    session = create(client, MIXED[:3])
    session.tell([{"id": t["id"], "status": "skipped"} for t in session.ask(2)])
    session.tell({"params": {"dose": 0}, "status": "failed"})
    bring(session, [[rng.random() for _ in range(3)] for _ in range(results - 1)])
    found, listed = session.get("/hypervolume"), session.get("/front?limit=1")
    rows = found["progress"]
    assert len(rows) == (30 if results == 30 else 150)
    last = {"id": results + 2, "results": results, "hypervolume": listed["hypervolume"]}
    assert (rows[-1], found["reference"]) == (last, listed["reference"])
    volumes = [row["hypervolume"] for row in rows]
    assert volumes == sorted(volumes)
    costs = fronts.costs_by_id(MIXED[:3], session.all_trials())
    corner = [fronts.cost(o, found["reference"][o["name"]]) for o in MIXED[:3]]
    for row in rows[:: len(rows) // 6]:
        then = fronts.front({key: own for key, own in costs.items() if key <= row["id"]})
        assert row["hypervolume"] == pytest.approx(float(fronts.hypervolume(then.values(), corner)))
    prefer(session, cost={"limit": 0.5})
    assert session.get("/hypervolume")["progress"][-1]["hypervolume"] < volumes[-1]


def test_an_empty_front(client):
    session = create(client, PLAIN[:2], constraints=[{"name": "purity", "min": 95}])
    empty = {"reference": None, "hypervolume": 0}
    assert session.get("/hypervolume") == {**empty, "progress": []}
    for purity, readings, warned in [(90, [1, 2], ["no_feasible"]), (99, [1, None], [])]:
        told = {"objectives": readings, "constraints": {"purity": purity}}
        session.tell({"params": {"dose": 0.1}, **told})
        status = session.status()
        assert (status["best"], codes(status["warnings"])) == (None, warned)
        assert (status["recommended"]["id"], status["recommended"]["objectives"]) == (None, None)
        assert 0 <= status["recommended"]["params"]["dose"] <= 1
        assert session.get("/front") == {"trials": [], "next": None, "count": 0, **empty}
    problem(session.request("POST", "/restart", {"from": "best"}), 409, code="no_best")


def test_refusals(client):
    for route in ("/front", "/hypervolume"):
        single = client.create(route[1:], dimension=2)
        problem(single.request("GET", route), 409, code="single_objective")
    session = create(client, PLAIN[:2])
    for query, word in [("limit=0", "limit"), ("after=x", "after"), ("status=failed", "status")]:
        problem(session.request("GET", f"/front?{query}"), 400, word)


def test_narrower_bounds_bring_out_trials_behind_the_front(client):
    session = create(client, PLAIN[:2])
    bring(session, KNEE, [0.9, 0.8, 0.7, 0.8, 0.9])
    bring(session, [(4, 9), (5, 5), (9, 4)], [0.3, 0.4, 0.5])

    def chosen():
        status = session.status()
        recommended = status["recommended"]
        return status["best"]["id"], recommended["id"], recommended["params"]["dose"]

    assert chosen() == (3, 3, 0.7)
    patch(session, parameters={"dose": {"max": 0.6}})
    assert chosen() == (3, 7, 0.4)
    bring(session, [(4.5, 4.5)], [0.35])
    assert chosen() == (3, 9, 0.35)
    patch(session, parameters={"dose": {"max": 0.2}})
    assert chosen() == (3, None, 0.2)
    patch(session, parameters={"dose": {"max": 1}})
    assert chosen() == (3, 3, 0.7)


def test_a_front_too_large_to_keep_stays_exact(daemon, monkeypatch):
    monkeypatch.undo()  # checking thousands of results against the schema takes seconds
    rng = random.Random(1)
    session = create(daemon.client(), PLAIN[:2])
    members = {}

    def extend(firsts):
        rows = [(a, 1 / a) for a in firsts]
        members.update(enumerate(rows, len(members) + 1))
        bring(session, rows)
        assert best(session) == fronts.compromise(session.get()["objectives"], members)

    def assert_listed():
        page = session.get(f"/front?limit=3&after={KEPT}")
        assert (ids(page["trials"]), page["count"]) == (
            [KEPT + 1, KEPT + 2, KEPT + 3],
            len(members),
        )
        steps = sorted(members.values())
        right, top = page["reference"].values()
        ends = [*(a for a, _ in steps[1:]), right]
        area = math.fsum((end - a) * (top - b) for (a, b), end in zip(steps, ends, strict=True))
        assert page["hypervolume"] == pytest.approx(area, rel=1e-12)

    extend(rng.uniform(1, 2) for _ in range(KEPT - 10))
    extend(rng.uniform(1, 2) for _ in range(600))
    assert_listed()
    # New ends change the scale, and move the compromise far from what was kept.
    for firsts in ([1.5, 1.25], [2.01], [3.5], [0.6]):
        extend(firsts)
        assert_listed()
    prefer(session, a={"weight": 0.3})
    extend([1.75])
    assert session.status()["front"]["count"] == len(members)
    chosen = best(session)
    daemon.restart(crash=True)
    assert best(session) == chosen
    bring(session, [(0.5, 0.3)])
    assert best(session) == len(members) - 2
    assert ids(session.get("/front")["trials"]) == [len(members) - 2, len(members) + 1]
    assert session.status()["front"]["count"] == 2
