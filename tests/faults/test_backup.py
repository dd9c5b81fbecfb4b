"""Copies of a live file, and the space of a deleted session."""

import errno
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import pytest

from api.checks import problem, query, results, sphere, wal
from faults.checks import SPEC, assert_sound, step, workers
from support.daemon import Daemon


def back_up(daemon, folder):
    """Returns a daemon for the copy, not yet started."""
    folder.mkdir()
    copy = Daemon(folder)
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(f"{daemon.url}/v1/backup", timeout=120) as reply:
        assert reply.headers["Content-Type"] == "application/vnd.sqlite3"
        copy.db.write_bytes(reply.read())
    return copy


def size(daemon):
    return daemon.db.stat().st_size + wal(daemon).stat().st_size


@pytest.mark.concurrent
def test_backups_are_consistent_while_writes_go_on(daemon, client, tmp_path):
    for name in "ab":
        client.create(name, **SPEC)
    client.create("ballast", algorithm="cma-es", dimension=50).ask(500)
    with workers(daemon, "aab") as told, ThreadPoolExecutor(3) as pool:
        copies = list(pool.map(lambda n: (told[:], back_up(daemon, tmp_path / n)), "uvwxyz"))
    for told_before, copy in copies:
        with copy:
            assert_sound(copy, told_before)
            assert "rebuilding" not in copy.log
    assert_sound(daemon, told)


@pytest.mark.parametrize("algorithm", ["cma-es", "auto"])
def test_a_daemon_on_the_copy_continues_exactly(daemon, client, tmp_path, algorithm):
    session = client.create(**SPEC | {"algorithm": algorithm})
    session.optimise(sphere, 4)
    keyed = ("POST", "/ask", {"count": 3}, {"Idempotency-Key": "k"})
    first = session.request(*keyed).expect()
    with back_up(daemon, tmp_path / "copy") as copy:
        twin = copy.client().session("s")
        assert (twin.get(), twin.status()) == (session.get(), session.status())
        assert twin.request(*keyed).expect() == first
        assert twin.tell(results(first["trials"])) == session.tell(results(first["trials"]))
        assert twin.optimise(sphere, 3) == session.optimise(sphere, 3)
        for setting in ("journal_mode", "auto_vacuum"):
            assert query(copy, f"PRAGMA {setting}") == query(daemon, f"PRAGMA {setting}")


def test_a_backup_leaves_no_file_behind_and_removes_none(daemon, client, tmp_path):
    client.create(**SPEC)
    (tmp_path / "test.db.backup").write_text("the operator's own")
    before = set(tmp_path.iterdir())
    daemon.restart()
    back_up(daemon, tmp_path / "copy")
    assert set(tmp_path.iterdir()) == before | {tmp_path / "copy"}


@pytest.mark.parametrize(("error", "status"), [(errno.ENOSPC, 507), (errno.EIO, 503)])
def test_a_backup_that_cannot_be_written_is_refused(shimmed, tmp_path, error, status):
    client = shimmed.client()
    told = step(client.create(**SPEC))
    before = set(tmp_path.iterdir())
    for spared in (0, 5):
        with shimmed.failing(spared, write_error=error):
            problem(client.request("GET", "/v1/backup"), status)
        assert set(tmp_path.iterdir()) == before
    with back_up(shimmed, tmp_path / "copy") as copy:
        assert_sound(copy, told)


def test_deleting_a_session_gives_its_space_back(daemon, client):
    kept = client.create(**SPEC)
    told = step(kept)
    daemon.restart()
    small = size(daemon)
    for _ in range(2):
        large = client.create("large", algorithm="cma-es", dimension=100)
        for _ in range(2):
            large.ask(500)
            # Its pages then lie behind the other's, and have to move.
            told += step(kept, 20)
        assert size(daemon) > small + 800_000
        large.request("DELETE").expect(204)
        assert size(daemon) < small + 50_000
    assert_sound(daemon, told)
