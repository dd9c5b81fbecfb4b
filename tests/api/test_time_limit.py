"""stop.max_seconds."""

import time

import pytest

from api.checks import assert_holds, codes, problem, query, wait_until

pytestmark = pytest.mark.concurrent


def reasons(session):
    return codes(session.status()["stop_reasons"])


def set_limit(session, seconds):
    return session.request("PATCH", "", {"stop": {"max_seconds": seconds}}).expect()


def test_the_time_runs_from_the_first_ask_and_ends_an_ask_that_waits(client):
    session = client.create(dimension=2, stop={"max_seconds": 0.2, "max_evaluations": 1})
    time.sleep(0.25)
    assert len(session.ask()) == 1
    assert_holds(session.post("/ask", {"wait": 30}), {"trials": [], "state": "stopped"})
    assert reasons(session) == ["max_seconds"]
    assert client.request("GET", "/v1/sessions").expect()["sessions"][0]["state"] == "stopped"
    problem(session.request("POST", "/restart", {}), 409, "max_seconds", code="budget_spent")
    assert session.tell({"id": 1, "value": 3})["best_value"] == 3


@pytest.mark.parametrize("crash", [False, True])
def test_a_stop_survives_until_the_limit_is_raised_or_removed(daemon, client, crash):
    session = client.create(dimension=2, stop={"max_seconds": 0.05})
    assert_holds(session.spec["restarts"], {"strategy": "ipop", "max": None})
    session.ask()
    wait_until(lambda: reasons(session))
    status = session.status()
    daemon.restart(crash)
    assert session.status() == status
    assert set_limit(session, 3600)["stop"]["max_seconds"] == 3600
    assert len(session.ask()) == 1
    set_limit(session, 0.04)
    assert session.ask() == []
    set_limit(session, None)
    daemon.restart(crash)
    assert "max_seconds" not in session.get()["stop"]
    assert len(session.ask()) == 1


def test_downtime_does_not_count_and_the_clock_goes_on_by_itself(daemon, client):
    session = client.create(dimension=2, stop={"max_seconds": 1.5})
    session.ask()
    daemon.kill()
    time.sleep(1.5)
    client.close()
    daemon.start()
    assert len(session.ask()) == 1
    daemon.restart(crash=True)
    wait_until(lambda: query(daemon, "SELECT 1 FROM events WHERE kind = 'revision'"))
    assert reasons(session) == ["max_seconds"]


def test_a_limit_must_be_a_positive_number(client):
    for seconds in (0, -1, "1h", 1e10):
        spec = {"dimension": 2, "stop": {"max_seconds": seconds}}
        problem(client.session("s").request("PUT", "", spec), 400, field="/stop/max_seconds")
