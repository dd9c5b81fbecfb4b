"""A full disk, and writes or syncs that fail."""

import errno
import itertools

import pytest

from api.checks import changes_nothing, problem, query, results, sphere
from faults.checks import SPEC, assert_sound, step

FAULTS = pytest.mark.parametrize(
    ("fault", "status", "code"),
    [
        ({"write_error": errno.ENOSPC}, 507, "disk_full"),
        ({"write_error": errno.EDQUOT}, 507, "disk_full"),
        ({"sync_error": errno.ENOSPC}, 507, "disk_full"),
        ({"write_error": errno.EIO}, 503, "storage_error"),
        ({"sync_error": errno.EIO}, 503, "storage_error"),
    ],
    ids=["full", "quota", "full at sync", "write", "sync"],
)


@FAULTS
def test_writes_are_refused_reads_go_on_and_writing_resumes(shimmed, fault, status, code):
    client = shimmed.client()
    session, twin = (client.create(name, **SPEC) for name in "st")
    told = step(session, 20) + step(twin, 20)
    pending = results(session.ask(10))
    twin.ask(10)
    sheet = session.request("GET", "/trials.csv").body
    with changes_nothing(shimmed), shimmed.failing(**fault):
        for method, path, body in [
            ("POST", "s/ask", None),
            ("POST", "s/tell", pending),
            ("POST", "s/restart", None),
            ("DELETE", "s", None),
            ("PUT", "new", SPEC),
        ]:
            problem(client.request(method, f"/v1/sessions/{path}", body), status, code=code)
            assert_sound(shimmed, told)
        assert session.request("GET", "/trials.csv").body == sheet
    assert session.tell(pending) == twin.tell(pending)
    assert session.optimise(sphere, 2) == twin.optimise(sphere, 2)
    assert shimmed.log.count("works again") == 1
    told += step(session)
    shimmed.restart(crash=True)
    assert_sound(shimmed, told)


def test_an_error_after_a_full_disk_is_not_called_a_full_disk(shimmed):
    session = shimmed.client().create(**SPEC)
    for error, status in [(errno.ENOSPC, 507), (errno.EIO, 503)] * 2:
        for call in ("write_error", "sync_error"):
            with shimmed.failing(**{call: error}):
                problem(session.request("POST", "/ask"), status)


@pytest.mark.parametrize("crash", [False, True])
def test_a_commit_may_fail_at_any_of_its_writes(shimmed, crash):
    session = shimmed.client().create(**SPEC)
    told = []
    for spared in itertools.count():
        pending = results(session.ask(7))
        with shimmed.failing(spared, write_error=errno.EIO, sync_error=errno.EIO):
            reply = session.request("POST", "/tell", pending)
        if reply.status == 200:
            break
        problem(reply, 503)
        if crash:
            shimmed.restart(crash=True)
        assert query(shimmed, "SELECT count(*) FROM trials WHERE value IS NULL") in ([(0,)], [(7,)])
        session.tell(pending)
        told += step(session)
        assert_sound(shimmed, told)
    assert spared > 4


@FAULTS
def test_a_stop_on_a_failing_disk_loses_nothing(shimmed, fault, status, code):
    session = shimmed.client().create(**SPEC)
    told = step(session, 20)
    with shimmed.failing(**fault):
        problem(session.request("POST", "/ask"), status, code=code)
        shimmed.stop()
    session.client.close()
    shimmed.start()
    assert_sound(shimmed, told + step(session))


def test_a_start_needs_no_commit(shimmed):
    session = shimmed.client().create(**SPEC)
    told = step(session)
    with shimmed.failing(sync_error=errno.ENOSPC):
        shimmed.restart(crash=True)
        assert_sound(shimmed, told)
        problem(session.request("POST", "/ask"), 507)
    assert_sound(shimmed, told + step(session))
