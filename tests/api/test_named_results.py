"""A named objective, a value to match, and named constraints."""

import random

import pytest

from api.checks import changes_nothing, codes, patch, problem

PARAMETERS = [{"name": "acid", "min": 0, "max": 10}, {"name": "base", "min": 0, "max": 10}]
YIELD = {"name": "yield", "direction": "maximize", "unit": "%"}
PH = {"name": "pH", "direction": "match", "target": 7.4}
LIMITS = [{"name": "purity", "min": 95, "unit": "%"}, {"name": "size", "min": 2, "max": 3}]


def create(client, name="s", **spec):
    return client.create(name, **{"parameters": PARAMETERS, "seed": 1, **spec})


def ph(p):
    return 6 + 0.5 * p["base"] - 0.4 * p["acid"]


def tell_values(session, *values):
    trials = session.ask(len(values))
    return session.tell([{"id": t["id"], "value": v} for t, v in zip(trials, values, strict=True)])


def test_the_spec_reads_back_as_it_was_given(daemon, client):
    session = create(client, objectives=[YIELD], constraints=LIMITS)
    match, plain = create(client, "match", objectives=PH), create(client, "plain", constraints=[2])
    daemon.restart(crash=True)
    spec = session.get()
    assert (spec["direction"], spec["objectives"], spec["constraints"]) == (
        "maximize",
        [YIELD],
        LIMITS,
    )
    assert (match.get()["direction"], match.get()["objectives"]) == ("match", [PH])
    assert ("objectives" in plain.get(), plain.get()["constraints"]) == (False, 2)
    for one in (session, match):
        assert client.create(f"{one.name}-copy", **one.spec).spec == one.get()
        for body in (one.spec, {"direction": one.spec["direction"]}):
            one.request("PUT", "", body).expect(200)
    problem(match.request("PUT", "", {"objectives": [{**PH, "target": 7}]}), 409, "target")
    problem(session.request("PUT", "", {"constraints": 2}), 409, field="/constraints")
    problem(session.request("PATCH", "", {"objectives": [YIELD]}), 400, "cannot change")


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"objectives": [YIELD], "direction": "minimize"}, "/direction"),
        ({"direction": "match"}, "/direction"),
        ({"objectives": []}, "/objectives"),
        ({"objectives": [{"name": name} for name in "abcde"]}, "/objectives"),
        ({"objectives": [{**YIELD, "weight": 2}]}, "/objectives/0/weight"),
        ({"objectives": [{**YIELD, "target": 90}]}, "/objectives/0/target"),
        ({"objectives": [{**PH, "target": None}]}, "/objectives/0/target"),
        ({"objectives": [{"name": " Acid"}]}, "/objectives/0/name"),
        ({"objectives": [{"name": "note"}]}, "/objectives/0/name"),
        (
            {"objectives": [YIELD], "constraints": [{"name": "yield", "min": 1}]},
            "/constraints/0/name",
        ),
        ({"constraints": [{"name": "base", "min": 1}]}, "/constraints/0/name"),
        ({"constraints": [{"name": "size"}]}, "/constraints/0"),
        ({"constraints": [{"name": "size", "min": 2, "max": 2}]}, "/constraints/0"),
        ({"constraints": [{"name": "size", "min": 3, "max": 2}]}, "/constraints/0/min"),
        ({"constraints": ["purity", "size"]}, "/constraints/0"),
    ],
)
def test_a_spec_that_cannot_be_is_refused(client, fields, field):
    reply = client.request("PUT", "/v1/sessions/s", {"parameters": PARAMETERS, **fields})
    problem(reply, 400, field=field)


def test_readings_are_told_by_name_or_in_order_and_shown_raw(daemon, client):
    session = create(client, objectives=[YIELD], constraints=LIMITS)
    session.ask(5)
    session.tell(
        [
            {"id": 1, "objectives": {"yield": 81}, "constraints": {"size": 3, "purity": 95}},
            {"id": 2, "objectives": [90], "constraints": [94.9, 2.5]},
            {"id": 3, "objectives": {"yield": [91, 93]}, "constraints": [99, 1.9]},
            {"id": 4, "value": 95, "constraints": {"purity": None, "size": 2}},
            {"id": 5, "objectives": {"yield": None}},
            {
                "params": {"acid": 1, "base": 1},
                "value": 99,
                "constraints": {"purity": 96, "size": 3.1},
            },
        ]
    )
    daemon.restart(crash=True)
    assert [(t["value"], t.get("feasible")) for t in session.all_trials()] == [
        (81, True),
        (90, False),
        (92, False),
        (None, None),
        (None, None),
        (99, False),
    ]
    assert session.status()["best"]["constraints"] == {"purity": 95, "size": 3}
    corrected = patch(session, "/trials/2", constraints={"purity": 97})
    assert corrected["constraints"] == {"purity": 97, "size": 2.5}
    assert corrected["corrections"][0]["constraints"] == {"purity": 94.9, "size": 2.5}
    assert session.status()["best"]["id"] == 2
    patch(session, "/trials/2", objectives={"yield": 80})
    assert session.status()["best"]["id"] == 1


def test_a_result_that_does_not_fit_is_refused(daemon, client):
    session, plain = create(client, objectives=[YIELD], constraints=LIMITS), create(client, "plain")
    session.ask(1), plain.ask(1)
    refused = {
        "/constraints": {"value": 1},
        "/constraints/size": {"value": 1, "constraints": {"purity": 97}},
        "/constraints/purty": {"value": 1, "constraints": {"purty": 97, "size": 2}},
        "/objectives": {"value": 1, "objectives": {"yield": 1}},
        "/objectives/cost": {"objectives": {"cost": 1}},
        "/objectives/yield": {"objectives": {}},
    }
    with changes_nothing(daemon):
        for field, result in refused.items():
            problem(session.request("POST", "/tell", {"id": 1, **result}), 400, field=field)
        problem(session.request("POST", "/tell", {"id": 1, "objectives": [1, 2]}), 400, "one entry")
        problem(plain.request("POST", "/tell", {"id": 1, "objectives": [1]}), 400, "names no")


@pytest.mark.parametrize(("algorithm", "budget"), [("auto", 30), ("cma-es", 400)])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_search_ends_on_the_better_edge_of_a_band(client, algorithm, budget, sign):
    session = create(
        client, algorithm=algorithm, constraints=[LIMITS[1]], stop={"max_evaluations": budget}
    )
    while trials := session.ask(3):
        for trial in trials:
            acid, base = trial["params"].values()
            value = sign * acid + (base - 5) ** 2 / 4
            session.tell({"id": trial["id"], "value": value, "constraints": {"size": acid / 2}})
    assert session.status()["best"]["params"]["acid"] == pytest.approx(5 - sign, abs=0.1)


@pytest.mark.parametrize("seed", range(4))
def test_a_narrow_band_is_searched_as_well_as_one_limit(client, seed):
    band = [{"name": "size", "min": 5.9, "max": 6}]
    session = create(client, constraints=band, seed=seed)
    for _ in range(7):
        for trial in session.ask(4):
            acid, base = trial["params"].values()
            value, size = (acid - 1) ** 2 + (base - 2) ** 2, acid + base / 2
            session.tell({"id": trial["id"], "value": value, "constraints": [size]})
    status = session.status()
    assert status["best"]["value"] == pytest.approx(3.9**2 / 1.25, abs=0.05)
    assert status["multipliers"] == [pytest.approx(2 * 3.9 / 1.25, rel=0.2)]


def test_a_match_shows_raw_readings_everywhere(daemon, client):
    session = create(client, objectives=[PH], algorithm="cma-es", options={"population": 4})
    tell_values(session, 9.5, 7.0, 4.0, 8.0)
    tell_values(session, 7.6, 1.0, None, 6.0)

    def history():
        rows = session.get("/history")["generations"]
        return [[row[key] for key in ("best", "median", "worst", "best_so_far")] for row in rows]

    assert history() == [[7.0, 8.0, 4.0, 7.0], [7.6, 6.0, 1.0, 7.6]]
    assert client.request("GET", "/v1/sessions").expect()["sessions"][0]["best_value"] == 7.6
    assert patch(session, "/trials/1", values=[7.2, 7.3, 9])["value"] == 7.3
    daemon.restart(crash=True)
    assert (session.status()["best"]["value"], [row[3] for row in history()]) == (7.3, [7.3, 7.3])
    session.ask(3)
    problem(session.request("POST", "/tell", {"ranking": [9, 10, 11]}), 409, code="values_only")


@pytest.mark.parametrize(("enough", "reading"), [(7.45, 7.35), (7.35, 7.45)])
def test_a_match_stops_at_a_reading_as_near_as_the_stop_target(client, enough, reading):
    session = create(client, objectives=[PH], stop={"target": enough})
    assert tell_values(session, 7.34, 7.46, 1e300)["state"] == "running"
    reasons = tell_values(session, reading)["stop_reasons"]
    assert codes(reasons) == ["target"]
    assert "within 0.05 of the target of 7.4" in reasons[0]["detail"]


def test_every_algorithm_closes_in_on_a_target(client):
    for method in client.request("GET", "/v1/algorithms").expect()["algorithms"]:
        name = method["name"]
        if name == "pareto":  # it takes only several objectives
            continue
        stop = {"target": 7.42, "max_evaluations": 1000}
        session = create(client, name, objectives=[PH], algorithm=name, stop=stop)
        session.optimise(ph)
        assert session.status()["best"]["value"] == pytest.approx(7.4, abs=0.02), name


def test_the_default_gets_within_the_noise_of_a_target_in_24_trials(daemon, client):
    misses = []
    for seed in range(5):
        noise = random.Random(seed)
        session = create(client, f"s{seed}", objectives=[PH], seed=seed)
        for _ in range(6):
            trials = session.ask(4)
            session.tell(
                [{"id": t["id"], "value": noise.gauss(ph(t["params"]), 0.05)} for t in trials]
            )
        misses.append(abs(ph(session.status()["recommended"]["params"]) - 7.4))
    assert max(misses) < 0.05
    before = session.status()["recommended"]
    daemon.restart()
    assert session.status()["recommended"] == before
