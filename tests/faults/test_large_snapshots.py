"""A snapshot that takes several commits."""

import signal

import pytest

from api.checks import query, sphere
from support.daemon import Daemon

SPEC = {"x0": [3] * 300, "seed": 1, "algorithm": "cma-es", "options": {"population": 4}}
PARTS = "SELECT slot, number, bytes FROM snapshot_parts ORDER BY slot, number"


@pytest.fixture
def twin(tmp_path):
    """A session whose daemon never stops."""
    (tmp_path / "twin").mkdir()
    with Daemon(tmp_path / "twin") as daemon:
        yield daemon.client().create(**SPEC)


def assert_alike(session, twin):
    assert session.optimise(sphere, 2) == twin.optimise(sphere, 2)


@pytest.mark.parametrize("earlier", [1, 2])
def test_a_crash_between_its_commits_leaves_the_last_one_whole(shimmed, twin, earlier):
    session = shimmed.client().create(**SPEC)
    for _ in range(earlier):
        assert_alike(session, twin)
        shimmed.restart()
    assert_alike(session, twin)
    parts, snapshot = query(shimmed, PARTS), query(shimmed, "SELECT * FROM snapshots")
    assert len(parts) == 2 * earlier
    with shimmed.failing(exit_at_sync=1):
        shimmed.process.send_signal(signal.SIGTERM)
        shimmed.process.communicate(timeout=60)
    session.client.close()
    shimmed.start()
    assert query(shimmed, PARTS) != parts
    assert query(shimmed, "SELECT * FROM snapshots") == snapshot
    assert_alike(session, twin)
    assert "rebuilding" not in shimmed.log


@pytest.mark.parametrize(
    "damage",
    [
        "DELETE FROM snapshot_parts WHERE number = 1",
        "UPDATE snapshot_parts SET bytes = zeroblob(length(bytes)) WHERE number = 0",
        "UPDATE snapshots SET slot = NOT slot",
    ],
)
def test_a_wrong_part_is_noticed(tmp_path, twin, damage):
    with Daemon(tmp_path) as daemon:
        session = daemon.client().create(**SPEC)
        for _ in range(2):
            assert_alike(session, twin)
            daemon.restart()
        query(daemon, damage)
        daemon.restart()
        assert daemon.log.count("rebuilding") == 1
        assert_alike(session, twin)
        session.request("DELETE").expect(204)
        assert query(daemon, PARTS) == []
