"""Status, trials, history and distribution."""

import datetime
import statistics

import pytest

from api.checks import assert_holds, ids, problem, results, sphere
from support.daemon import Daemon


def test_the_status_of_a_new_session(client):
    counts = dict.fromkeys(["pending", "completed", "failed", "skipped", "expired"], 0)
    assert_holds(
        client.create(x0=[1, 2], sigma0=0.5, algorithm="cma-es").status(),
        {
            "name": "s",
            "state": "running",
            "stop_reasons": [],
            "warnings": [],
            "algorithm": "cma-es",
            "dimension": 2,
            "generation": 0,
            "restarts": 0,
            "population": 6,
            "sigma": 0.5,
            "axis_ratio": 1,
            "evaluations": 0,
            "trials": counts,
            "best": None,
            "recommended": {"x": [1, 2]},
        },
    )


def test_trials_are_counted_and_filtered_by_status(client):
    session = client.create(dimension=2, direction="maximize")
    trials = session.ask(7)
    session.tell([{"id": i, "value": v} for i, v in [(1, 2), (3, 9), (6, 4), (2, None)]])
    session.tell({"id": 5, "status": "skipped", "note": "no beans"})
    wanted = dict(pending=[4, 7], completed=[1, 3, 6], failed=[2], skipped=[5], expired=[])
    status = session.status()
    assert_holds(status, {"evaluations": 4, "best": {"id": 3, "value": 9, "x": trials[2]["x"]}})
    for name, numbers in wanted.items():
        assert status["trials"][name] == len(numbers)
        assert ids(session.get(f"/trials?status={name}")["trials"]) == numbers
    page = session.get("/trials?status=completed&after=1&limit=1")
    assert_holds(page, {"trials": [{"id": 3}], "next": 3})
    assert_holds(session.all_trials(), trials)
    assert [session.get(f"/trials/{t['id']}") for t in trials] == session.all_trials()
    assert_holds(session.get("/trials/4"), {"value": None, "note": None, "told_at": None})
    assert_holds(session.get("/trials/5"), {"status": "skipped", "note": "no beans"})


def test_trials_come_in_pages(client):
    session = client.create(dimension=1)
    session.ask(200)
    for query, numbers, following in [
        ("", range(1, 101), 100),
        ("?after=100", range(101, 201), None),
        ("?after=197&limit=2", [198, 199], 199),
        ("?after=200", [], None),
    ]:
        page = session.get("/trials" + query)
        assert (ids(page["trials"]), page["next"]) == (list(numbers), following)
    for field, value in [("limit", 0), ("after", -1), ("after", "x"), ("status", "x"), ("a", 1)]:
        problem(session.request("GET", f"/trials?{field}={value}"), 400, field=f"/{field}")
    for number in [0, 201, -1, "1.0", "x", 2**64 + 1]:
        problem(session.request("GET", f"/trials/{number}"), 404, code="trial_not_found")


def test_times_are_rfc_3339_in_utc(tmp_path):
    def now():
        return datetime.datetime.now(datetime.timezone.utc).replace(microsecond=0)

    with Daemon(tmp_path, env={"TZ": "JST-9"}) as daemon:
        before = now()
        session = daemon.client().create(dimension=1)
        session.tell(results(session.ask()))
        status, trial = session.status(), session.get("/trials/1")
    texts = [status["created_at"], trial["asked_at"], trial["told_at"], status["updated_at"]]
    assert all(text.endswith("Z") for text in texts)
    times = [before, *(datetime.datetime.strptime(t, "%Y-%m-%dT%H:%M:%S%z") for t in texts), now()]
    assert times == sorted(times)


@pytest.mark.parametrize(("direction", "sign"), [("minimize", 1), ("maximize", -1)])
def test_history_has_a_row_per_generation(client, direction, sign):
    session = client.create(x0=[3, 3], seed=1, direction=direction, options={"population": 5})
    assert session.get("/history")["generations"] == []
    trials = session.optimise(lambda x: sign * sphere(x), 9)
    rows = session.get("/history")["generations"]
    assert len(rows) == 9
    for number, row in enumerate(rows):
        costs = [sphere(t["x"]) for t in trials if t["generation"] == number]
        assert_holds(row, {"generation": number, "evaluations": 5 * (number + 1)})
        found = [sign * row[key] for key in ("best", "median", "worst")]
        assert found == [min(costs), statistics.median(costs), max(costs)]
    assert session.get("/history?limit=3")["generations"] == rows[::4]
    assert session.get("/history?limit=1")["generations"] == rows[-1:]
    problem(session.request("GET", "/history?limit=0"), 400, field="/limit")

    last, status, normal = rows[-1], session.status(), session.get("/distribution")
    assert last["mean"] == normal["mean"] == status["recommended"]["x"]
    assert last["sigma"] == normal["sigma"] == status["sigma"]
    (a, b), (c, d) = normal["covariance"]
    assert b == c != 0
    deviations = [last["sigma"] * variance**0.5 for variance in (a, d)]
    assert last["standard_deviations"] == pytest.approx(deviations)
    short, long = last["axis_lengths"]
    assert [short**2 + long**2, (short * long) ** 2] == pytest.approx([a + d, a * d - b * c])
    assert last["axis_ratio"] == status["axis_ratio"] == pytest.approx(long / short)


def test_history_is_thinned_to_500_rows(client):
    session = client.create(dimension=200, seed=1, options={"population": 2, "covariance": "none"})
    for first in range(1, 1005, 2):
        told = [{"id": i, "value": -i - i % 4} for i in (first - 2, first - 1) if i > 0]
        assert (
            session.request("POST", "/tell", {"results": told, "ask": {"count": 2}}).status == 200
        )
    numbers = [row["generation"] for row in session.get("/history")["generations"]]
    assert (len(set(numbers)), numbers[0], numbers[-1]) == (500, 0, 500)


@pytest.mark.parametrize("covariance", ["full", "diagonal", "none"])
def test_the_distribution_is_over_free_variables_in_the_users_units(client, covariance):
    parameters = [
        {"name": "a", "initial": 50, "sigma0": 8},
        {"name": "fixed", "min": 1, "max": 1},
        {"name": "rate", "initial": 1e-3, "sigma0": 0.5, "scale": "log"},
    ]
    normal = client.create(parameters=parameters, options={"covariance": covariance}).get(
        "/distribution"
    )
    assert_holds(normal, {"variables": ["a", "rate"], "mean": [50, -3]})
    if covariance == "full":
        variances = [row[i] for i, row in enumerate(normal["covariance"])]
    else:
        variances = normal["variances"]
    assert [normal["sigma"] * v**0.5 for v in variances] == pytest.approx([8, 0.5])
