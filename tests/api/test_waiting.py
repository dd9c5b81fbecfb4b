"""Long polling. A wait of an hour outlasts a wire's timeout, so a missed wake-up fails its test."""

import socket
from concurrent.futures import ThreadPoolExecutor

import pytest

from api.checks import (
    assert_holds,
    codes,
    full_disk,
    ids,
    park,
    problem,
    query,
    results,
    statuses,
    wait_until,
    write_lock,
)

pytestmark = pytest.mark.concurrent

SKIP = {"id": 1, "status": "skipped"}
TELL_AND_WAIT = {"results": [{"id": 1, "value": 1}], "ask": {"wait": 3600}}


@pytest.fixture
def session(client):
    """Its whole budget is out, as trials 1 and 2."""
    session = client.create(dimension=2, stop={"max_evaluations": 2, "target": 0})
    session.ask(2)
    return session


def granted(wire):
    return ids(wire.reply().expect()["trials"])


def raise_budget(session, budget):
    session.request("PATCH", "", {"stop": {"max_evaluations": budget}}).expect()


def assert_try_again(reply):
    assert_holds(reply.expect(), {"trials": [], "state": "running"})
    assert int(reply.headers["Retry-After"]) > 0


def test_an_ask_takes_what_there_is_without_waiting(client):
    session = client.create(dimension=2, stop={"max_evaluations": 2})
    trials = session.ask(5, wait=3600)
    assert ids(trials) == [1, 2]
    session.tell(results(trials))
    assert_holds(session.post("/ask", {"wait": 3600}), {"trials": [], "state": "stopped"})


def test_a_wait_that_runs_out_is_an_empty_reply_and_ends_no_other(daemon, session):
    patient = park(daemon, session)
    assert_try_again(session.request("POST", "/ask?wait=0.05"))
    assert not patient.has_reply()
    session.tell(SKIP)
    assert granted(patient) == [3]


def test_a_skip_wakes_an_ask_that_keeps_its_fields(daemon, session):
    wire = park(daemon, session, {"wait": 3600, "count": 5, "worker": "w", "lease": 0.01})
    assert [worker["name"] for worker in session.status()["workers"]] == ["w"]
    session.tell([SKIP, {"id": 2, "status": "skipped"}])
    reply = wire.reply()
    assert ids(reply.expect()["trials"]) == [3, 4]
    assert "Retry-After" not in reply.headers
    assert session.get("/trials/3")["worker"] == "w"
    wait_until(lambda: statuses(session)[2:] == ["expired", "expired"])
    assert wire.send("GET", "/healthz").reply().status == 200


def test_an_expiry_wakes_an_ask(daemon, session):
    wire = park(daemon, session)
    session.post("/heartbeat", {"ids": [1], "lease": 0.05})
    assert granted(wire) == [3]


def test_a_raised_budget_wakes_as_many_as_it_can_serve_in_order(daemon, session):
    wires = [park(daemon, session) for _ in range(4)]
    raise_budget(session, 4)
    assert [granted(wire) for wire in wires[:2]] == [[3], [4]]
    assert not wires[2].has_reply(within=0.1)
    session.post("/restart", {"stop": {"max_evaluations": 6}})
    assert [granted(wire) for wire in wires[2:]] == [[5], [6]]


def test_the_tell_that_closes_a_generation_wakes_an_ask(daemon, client):
    session = client.create(dimension=2, parallel="generational")
    *first, last = results(session.ask("generation"))
    wire = park(daemon, session, {"wait": 3600, "count": "generation"})
    session.tell(first)
    assert not wire.has_reply(within=0.1)
    session.tell(last)
    assert [trial["generation"] for trial in wire.reply().expect()["trials"]] == [1] * 6


@pytest.mark.parametrize(
    ("method", "route", "body", "reason"),
    [
        ("POST", "/tell", {"id": 2, "value": 0}, "target"),
        ("POST", "/tell", {"id": 2, "value": 2}, "max_evaluations"),
        ("PATCH", "", {"stop": {"target": 1}}, "target"),
    ],
)
def test_a_stop_wakes_every_ask(daemon, session, method, route, body, reason):
    wires = [park(daemon, session, TELL_AND_WAIT, "/tell"), park(daemon, session)]
    session.request(method, route, body).expect()
    for reply in (wire.reply() for wire in wires):
        assert_holds(reply.expect(), {"trials": [], "state": "stopped"})
        assert reason in codes(reply.json["stop_reasons"])
        assert "Retry-After" not in reply.headers


def test_a_delete_wakes_every_ask(daemon, session):
    wires = [park(daemon, session) for _ in range(3)]
    session.request("DELETE").expect(204)
    for wire in wires:
        problem(wire.reply(), 404, code="session_not_found")


def test_an_ask_gets_nothing_from_a_new_session_of_the_same_name(daemon, session):
    wire = park(daemon, session)
    with write_lock(daemon):
        daemon.queue("DELETE", session.path)
        daemon.queue("PUT", session.path, {"dimension": 3})
    problem(wire.reply(), 409, code="uid_conflict")
    assert session.all_trials() == []


def test_sigterm_answers_every_ask(daemon, session):
    wires = [park(daemon, session) for _ in range(20)]
    wires.append(park(daemon, session, TELL_AND_WAIT, "/tell"))
    daemon.stop()
    for wire in wires:
        assert_try_again(wire.reply())


def test_a_client_that_left_is_handed_nothing(daemon, session):
    gone, staying = park(daemon, session), park(daemon, session)
    gone.close()
    session.tell(SKIP)
    assert granted(staying) == [3]
    assert statuses(session) == ["skipped", "pending", "pending"]


def test_a_client_that_left_does_not_hold_its_connection_for_the_whole_wait(daemon, session):
    gone, staying = park(daemon, session), park(daemon, session)
    gone.socket.shutdown(socket.SHUT_WR)
    problem(gone.reply(), 409, code="connection_closed")
    assert not staying.has_reply(within=0.1)


def test_the_results_of_a_tell_are_committed_before_its_ask_waits(daemon, session):
    park(daemon, session, TELL_AND_WAIT, "/tell")
    assert query(daemon, "SELECT status FROM trials") == [("completed",), ("pending",)]
    daemon.restart(crash=True)
    assert statuses(session) == ["completed", "pending"]


def test_a_tell_that_waited_reports_its_results_once_and_the_state_at_the_end(daemon, session):
    raise_budget(session, 3)
    session.ask()
    wire = park(daemon, session, TELL_AND_WAIT, "/tell")
    session.tell([{"id": 2, "value": 0.5}, {"id": 3, "status": "skipped"}])
    reply = wire.reply().expect()
    assert reply["results"] == [{"id": 1, "status": "completed"}]
    assert_holds(reply, {"trials": [{"id": 4}], "evaluations": 2, "best_value": 0.5})


def test_a_skip_whose_commit_failed_frees_nothing(daemon, session):
    wire = park(daemon, session)
    with full_disk(daemon):
        problem(session.request("POST", "/tell", SKIP), 507)
    assert statuses(session) == ["pending", "pending"]
    assert not wire.has_reply(within=0.1)
    session.tell(SKIP)
    assert granted(wire) == [3]


def test_many_more_asks_wait_than_there_are_threads(daemon, client, session):
    wires = [daemon.queue("POST", session.path + "/ask?wait=3600") for _ in range(256)]
    assert ids(client.create("other", dimension=2).ask()) == [1]
    raise_budget(session, 2 + len(wires))
    assert sorted(i for wire in wires for i in granted(wire)) == list(range(3, 3 + len(wires)))


def test_waiting_workers_spend_exactly_the_budget_while_some_drop_their_trials(daemon, client):
    session = client.create(dimension=5, stop={"max_evaluations": 150})

    def work(own):
        while trials := own.ask(wait=3600):
            if trials[0]["id"] % 3:
                own.tell(results(trials))
            else:
                own.post("/heartbeat", {"ids": ids(trials), "lease": 0.01})

    with ThreadPoolExecutor(16) as pool:
        list(pool.map(work, [daemon.client(timeout=60).session("s") for _ in range(16)]))
    counts = {"pending": 0, "completed": 150, "expired": 74}
    assert_holds(session.status(), {"state": "stopped", "trials": counts})
