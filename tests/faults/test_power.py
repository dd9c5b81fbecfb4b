"""Loss of power: a daemon is started on what the disk would hold at many moments of a run."""

import http.client
import random
import shutil

import pytest

from api.checks import results
from faults.checks import SPEC, assert_sound, step
from faults.shim import Disk, ShimmedDaemon
from support.daemon import Daemon


def recorded_run(daemon):
    """It has checkpoints, a vacuum, a crash and a stop. Returns each result with its moment."""
    told = []
    with daemon:
        client = daemon.client()
        sessions = [client.create(name, **SPEC) for name in "ab"]
        for turn in range(24):
            acknowledged = step(sessions[turn % 2], 1 + turn % 9)
            told += [(daemon.moment(), result) for result in acknowledged]
            if turn == 3:
                client.create("doomed", **SPEC).ask(300)
            elif turn == 8:
                client.session("doomed").request("DELETE").expect(204)
            elif turn in (13, 18):
                daemon.restart(crash=turn == 13)
    return told


def cut_power(daemon, folder, count, tears=True):
    """Around syncs, where most is at stake, and at other moments."""
    told = recorded_run(daemon)
    operations = daemon.operations()
    draw = random.Random(1)
    syncs = [at for at, operation in enumerate(operations) if operation.action == "sync"]
    checkpoints = [at for at in syncs if operations[at].name == daemon.db.name]
    cuts = {at - 1 for at in checkpoints + draw.sample(syncs, min(count, len(syncs)))}
    cuts |= {*draw.sample(syncs, min(count, len(syncs))), len(operations) - 1}
    cuts |= {*draw.sample(range(len(operations)), count)}
    disk = Disk()
    for at, operation in enumerate(operations):
        disk.follow(operation)
        for share in [0, draw.choice([0.5, 0.95])] if at in cuts else []:
            if share and not (tears and disk.unsynced):
                continue
            disk.lose_power(folder, lambda share=share: draw.random() < share)
            # An acknowledgement may have come at any time before the next operation.
            limit = operations[at + 1].end if at + 1 < len(operations) else float("inf")
            with Daemon(folder) as survivor:
                assert_sound(survivor, [result for moment, result in told if moment < limit])
                assert "rebuilding" not in survivor.log
                assert step(survivor.client().create("after", **SPEC))
            shutil.rmtree(folder)


@pytest.mark.unsanitized
@pytest.mark.parametrize("count", [15, pytest.param(300, marks=pytest.mark.slow)])
def test_a_loss_of_power_loses_nothing_that_was_acknowledged(tmp_path, shim, count):
    cut_power(ShimmedDaemon(tmp_path, shim), tmp_path / "after", count)


@pytest.mark.unsanitized
@pytest.mark.parametrize("level", ["OFF", "NORMAL"])
def test_with_fewer_syncs_it_would(tmp_path, shim, level):
    careless = ShimmedDaemon(tmp_path, shim, pragma=f"PRAGMA synchronous = {level}")
    with pytest.raises(AssertionError, match="acknowledged results are missing"):
        cut_power(careless, tmp_path / "after", 15, tears=False)


def test_a_commit_that_a_crash_left_unsynced_is_not_acknowledged_as_it_is(shimmed, tmp_path):
    session = shimmed.client().create(**SPEC)
    (trial,) = session.ask()
    (result,) = results([trial])
    with shimmed.failing(exit_at_sync=1):
        with pytest.raises((ConnectionError, http.client.HTTPException)):
            session.tell(result)
        shimmed.process.communicate(timeout=60)
    shimmed.start()
    assert session.get("/trials/1")["value"] == result["value"]
    # A repeat writes nothing.
    session.tell(result)
    shimmed.kill()
    disk = Disk()
    for operation in shimmed.operations():
        disk.follow(operation)
    with Daemon(disk.lose_power(tmp_path / "after")) as survivor:
        assert_sound(survivor, [("s", 1, trial["x"], result["value"])])
