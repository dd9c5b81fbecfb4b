"""The time of day jumps."""

from datetime import datetime, timedelta, timezone

import pytest

from api.checks import expire, ids, park, query, statuses, wait_until
from faults.checks import SPEC, assert_sound, step

YEAR = 365 * 86400
JUMPS = pytest.mark.parametrize("jump", [YEAR, -YEAR], ids=["forward", "back"])


def keyed_ask(session, key):
    return session.request("POST", "/ask", None, {"Idempotency-Key": key}).expect()


@JUMPS
def test_leases_and_waits_neither_end_early_nor_hang(shimmed, jump):
    session = shimmed.client().create(**SPEC | {"stop": {"max_evaluations": 4}})
    told = step(session)
    session.ask(2, lease=3600)
    waiting = park(shimmed, session)
    short = shimmed.queue("POST", session.path + "/ask", {"wait": 0.3})
    shimmed.set(clock_offset=jump)
    # The timer has run since the jump once this is answered.
    assert short.reply().expect()["trials"] == []
    assert statuses(session) == ["completed"] * 2 + ["pending"] * 2
    assert not waiting.has_reply()
    expire(session, 3)
    assert ids(waiting.reply().expect()["trials"]) == [5]
    asked_at = datetime.fromisoformat(session.get("/trials/5")["asked_at"])
    assert abs(asked_at - datetime.now(timezone.utc) - timedelta(seconds=jump)) < timedelta(days=1)
    shimmed.restart(crash=True)
    assert statuses(session)[3] == "pending"
    assert_sound(shimmed, told)


def test_a_lease_under_way_runs_out_though_the_clock_went_back(shimmed):
    session = shimmed.client().create(**SPEC)
    session.ask(lease=0.3)
    shimmed.set(clock_offset=-YEAR)
    wait_until(lambda: statuses(session) == ["expired"])


@JUMPS
def test_a_key_outlasts_a_jump(shimmed, jump):
    session = shimmed.client().create(**SPEC)
    before = keyed_ask(session, "before")
    shimmed.set(clock_offset=jump)
    after = keyed_ask(session, "after")
    assert (keyed_ask(session, "before"), keyed_ask(session, "after")) == (before, after)
    shimmed.set(clock_offset=0)
    shimmed.restart(crash=True)
    assert (keyed_ask(session, "before"), keyed_ask(session, "after")) == (before, after)
    assert ids(session.all_trials()) == [1, 2]


def test_keys_stay_in_order_when_the_daemon_starts_in_the_past(shimmed):
    """They are dropped from the front, where one from the future would hold up all the others."""
    session = shimmed.client().create(**SPEC)
    first = keyed_ask(session, "first")
    shimmed.set(clock_offset=-YEAR)
    shimmed.restart()
    second = keyed_ask(session, "second")
    stamps = query(shimmed, "SELECT at FROM receipts ORDER BY rowid")
    assert stamps == sorted(stamps)
    shimmed.set(clock_offset=0)
    shimmed.restart()
    assert (keyed_ask(session, "first"), keyed_ask(session, "second")) == (first, second)
