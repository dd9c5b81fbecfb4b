"""A session moves to another daemon as one file."""

import base64
import json

import pytest

from support.daemon import Daemon

BOX = {"dimension": 2, "lower": -5, "upper": 5}


@pytest.fixture
def other(tmp_path):
    (tmp_path / "other").mkdir()
    with Daemon(tmp_path / "other") as started:
        yield started


def step(session, several=False):
    trials = session.ask(3)
    results = [{"id": t["id"], "note": "Größe", "metrics": {"m": t["id"]}} for t in trials]
    for result, trial in zip(results, trials, strict=True):
        x, y = trial["x"]
        result |= {"objectives": [x * x, (x - 1) ** 2 + y]} if several else {"value": x * x + y}
    session.tell(results)
    return trials


def contents(session):
    status = session.status()
    del status["uid"]
    return session.get(), status, session.all_trials(), session.get("/history")


@pytest.mark.parametrize(
    "spec",
    [
        {"stop": {"max_evaluations": 100}},
        {"algorithm": "pareto", "objectives": [{"name": "a"}, {"name": "b"}]},
        {"algorithm": "cma-es"},
        {"algorithm": "differential-evolution", "options": {"population": 6}},
    ],
    ids=lambda spec: spec.get("algorithm", "default"),
)
def test_it_goes_on_with_the_same_points(client, other, spec):
    several = "objectives" in spec
    session = client.create(**BOX, **spec, seed=1)
    for _ in range(6):
        step(session, several)
    session.request("PATCH", "", {"upper": 4}).expect()
    session.ask(2, lease=3600, worker="w")
    before = contents(session)
    file = session.request("GET", "/export").body
    assert contents(session) == before
    for name in ("s", "live"):
        assert (
            other.client().session(name).request("POST", "/import", file).expect(201) == before[0]
        )
    expected = [step(session, several) for _ in range(3)]
    assert [step(other.client().session("live"), several) for _ in range(3)] == expected
    other.restart(crash=True)
    copy = other.client().session("s")
    assert contents(copy) == before
    assert copy.status()["uid"] != session.status()["uid"]
    assert [step(copy, several) for _ in range(3)] == expected


def test_a_bad_file_is_refused_with_its_cause(client):
    session = client.create(**BOX, algorithm="cma-es")
    step(session)
    file = session.get("/export")
    first, *rest = file["trials"]
    cut = base64.b64encode(base64.b64decode(file["record"])[:-9]).decode()
    copy = client.session("copy")
    for change, cause in [
        ({"format": 2}, "format 2, from a newer"),
        ({"kind": "other"}, "not an exported session"),
        ({"spec": file["spec"] | {"seed": 1}}, "spec was edited"),
        ({"trials": [first | {"value": 99}, *rest]}, 'trial 1, "value" was edited'),
        ({"trials": [first]}, "lack trial 2"),
        ({"trials": [first, *rest, first]}, "were added"),
        ({"record": cut}, "record is damaged"),
        ({"record": "?"}, "not base64"),
    ]:
        assert cause in copy.request("POST", "/import", file | change).expect(400)["detail"]
        copy.request("GET").expect(404)
    copy.request("POST", "/import", json.dumps(file)[:-50].encode()).expect(400)
    assert session.request("POST", "/import", file).expect(409)["code"] == "session_exists"
    copy.request("POST", "/import", json.dumps(file, indent=1, sort_keys=True).encode()).expect(201)


def test_a_sheet_is_not_counted_twice(client):
    session = client.create(parameters=[{"name": "a", "min": 0, "max": 9}])
    sheet = b"a,value\n1,2\n3,4\n"
    session.tell(sheet)
    copy = client.session("copy")
    copy.request("POST", "/import", session.get("/export")).expect(201)
    copy.tell(sheet)
    assert len(copy.all_trials()) == 2


def test_what_could_not_be_imported_is_not_exported(client):
    session = client.create(dimension=100, algorithm="random")
    session.ask(6000)
    assert "backup" in session.request("GET", "/export").expect(409)["detail"]
