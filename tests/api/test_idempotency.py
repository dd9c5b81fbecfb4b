"""A POST that is repeated with the same Idempotency-Key acts once."""

import pytest

from api.checks import (
    assert_holds,
    changes_nothing,
    full_disk,
    ids,
    park,
    problem,
    query,
    statuses,
    write_lock,
)

KEY = {"Idempotency-Key": "k"}
HOUR_MS = 3600 * 1000
WAIT = {"wait": 3600}
TELL_AND_WAIT = {"results": [{"id": 1, "value": 1}], "ask": WAIT}


def post(session, route="/ask", body=None, key="k"):
    return session.request("POST", route, body, {"Idempotency-Key": key})


def granted(reply):
    return ids(reply.expect()["trials"])


@pytest.fixture
def session(client):
    return client.create(dimension=2)


@pytest.fixture
def spent(client):
    """Its whole budget is out, as trials 1 and 2."""
    session = client.create(dimension=2, stop={"max_evaluations": 2})
    session.ask(2)
    return session


@pytest.mark.parametrize(
    ("route", "body"),
    [
        ("/ask", {"count": 3, "worker": "w", "lease": 3600}),
        ("/ask?count=2", None),
        ("/tell", "id=1&value=2"),
        ("/tell", {"results": [{"id": 1, "value": 2}], "ask": {"count": 2}}),
        ("/restart", None),
        ("/heartbeat", {"ids": [1], "lease": 3600}),
    ],
)
def test_a_repeat_gets_the_first_reply_also_after_a_crash(daemon, session, route, body):
    session.ask(2)
    first = post(session, route, body)
    first.expect()
    session.tell([{"id": 1, "value": 2}, {"id": 2, "value": 1}])
    for crash in (True, False, True):
        with changes_nothing(daemon):
            again = post(session, route, body)
        assert (again.status, again.body) == (200, first.body)
        assert again.headers["Content-Type"] == "application/json"
        daemon.restart(crash)


def test_an_empty_reply_is_repeated_with_its_retry_after(spent):
    assert granted(post(spent)) == []
    spent.tell({"id": 1, "status": "skipped"})
    again = post(spent)
    assert granted(again) == []
    assert "Retry-After" in again.headers
    assert granted(post(spent, key="K")) == [3]


def test_a_key_with_another_request_is_a_conflict(daemon, session):
    first = post(session, "/ask", {}).expect()
    for route, body in [("/ask", {"count": 2}), ("/ask?count=2", {}), ("/restart", {})]:
        with changes_nothing(daemon):
            problem(post(session, route, body), 409, code="key_conflict")
    assert post(session, "/ask", {}).expect() == first


def test_a_key_belongs_to_one_session(client, session):
    other = client.create("other", dimension=2)
    assert granted(post(session)) == [1]
    assert granted(post(other, body={"count": 2})) == [1, 2]
    other.request("DELETE").expect(204)
    problem(post(other, body={"count": 2}), 404)
    assert granted(post(client.create("other", dimension=2), body={"count": 3})) == [1, 2, 3]
    assert granted(post(session)) == [1]


def test_a_key_has_1_to_255_characters(session):
    for key in ("", "k" * 256):
        problem(post(session, key=key), 400, code="invalid_key")
    for expected, key in enumerate(["k" * 255, "k" * 254, '"é; ü"'], 1):
        assert granted(post(session, key=key)) == granted(post(session, key=key)) == [expected]


def test_only_a_post_looks_at_the_key(session):
    post(session).expect()
    assert session.request("PATCH", "", {"description": "d"}, KEY).expect()["description"] == "d"
    assert session.request("GET", "/status", None, KEY).expect()["name"] == "s"


def test_a_refusal_uses_no_key_up(session):
    problem(post(session, "/tell", {"id": 1, "value": 1}), 404)
    session.ask()
    assert post(session, "/tell", {"id": 1, "value": 1}).expect()["evaluations"] == 1


def test_a_key_lasts_a_day(daemon, client, session):
    for key in ("forgotten", "old", "recent"):
        post(session, key=key).expect()
    daemon.stop()
    query(daemon, f"UPDATE receipts SET at = at - iif(key = 'recent', 23.9, 24.1) * {HOUR_MS}")
    client.close()
    daemon.start()
    assert granted(post(session, key="old")) == granted(post(session, key="old")) == [4]
    assert granted(post(session, key="recent")) == [3]
    assert query(daemon, "SELECT key FROM receipts ORDER BY key") == [("old",), ("recent",)]


def test_a_failed_commit_uses_no_key_up(daemon, session):
    first = post(session, key="kept").expect()
    with full_disk(daemon):
        for _ in range(2):
            problem(post(session), 507)
        assert post(session, key="kept").expect() == first
    assert granted(post(session)) == granted(post(session)) == [2]
    assert len(session.all_trials()) == 2


@pytest.mark.concurrent
def test_a_repeat_does_not_report_a_commit_that_then_fails(daemon, session):
    with full_disk(daemon):
        with write_lock(daemon):
            wires = [daemon.queue("POST", session.path + "/ask", None, KEY) for _ in range(3)]
        for wire in wires:
            problem(wire.reply(), 507)
    assert session.all_trials() == []


@pytest.mark.concurrent
def test_repeats_that_arrive_together_act_once(daemon, session):
    keys = [str(i % 4) for i in range(48)]
    with daemon.paused():
        path = session.path + "/ask"
        wires = [daemon.wire().send("POST", path, None, {"Idempotency-Key": key}) for key in keys]
    replies = {(key, *granted(wire.reply())) for key, wire in zip(keys, wires, strict=True)}
    assert sorted(trial for _, trial in replies) == ids(session.all_trials()) == [1, 2, 3, 4]


@pytest.mark.concurrent
@pytest.mark.parametrize(("route", "body"), [("/ask", WAIT), ("/tell", TELL_AND_WAIT)])
def test_a_repeat_while_the_first_waits_gets_the_same_reply(daemon, spent, route, body):
    wires = [park(daemon, spent, body, route, KEY) for _ in range(3)]
    spent.request("PATCH", "", {"stop": {"max_evaluations": 10}}).expect()
    first, *others = (wire.reply().expect() for wire in wires)
    assert ids(first["trials"]) == [3]
    assert others == [first, first]
    assert post(spent, route, body).expect() == first
    assert len(spent.all_trials()) == 3


@pytest.mark.concurrent
def test_a_repeat_takes_over_from_a_client_that_left(daemon, spent):
    park(daemon, spent, WAIT, headers=KEY).close()
    wire = park(daemon, spent, WAIT, headers=KEY)
    spent.tell([{"id": i, "status": "skipped"} for i in (1, 2)])
    assert granted(wire.reply()) == granted(post(spent, body=WAIT)) == [3]
    assert len(spent.all_trials()) == 3


@pytest.mark.concurrent
def test_a_key_is_taken_while_its_request_waits(daemon, spent):
    wire = park(daemon, spent, TELL_AND_WAIT, "/tell", KEY)
    with changes_nothing(daemon):
        problem(post(spent, "/tell", {"id": 2, "value": 2}), 409, code="key_conflict")
    spent.tell({"id": 2, "status": "skipped"})
    assert granted(wire.reply()) == [3]


@pytest.mark.concurrent
def test_a_tell_that_waited_through_a_crash_counts_once(daemon, spent):
    park(daemon, spent, TELL_AND_WAIT, "/tell", KEY)
    daemon.restart(crash=True)
    problem(post(spent), 409, code="key_conflict")
    spent.tell({"id": 2, "status": "skipped"})
    reply = post(spent, "/tell", TELL_AND_WAIT).expect()
    assert_holds(reply, {"trials": [{"id": 3}], "evaluations": 1})
    assert statuses(spent) == ["completed", "skipped", "pending"]
