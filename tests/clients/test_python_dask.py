"""Session.optimize on a real dask cluster of processes."""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import cmaesd
from support.cli import until

pytestmark = pytest.mark.unsanitized


# With no failures allowed dask gives up on the calls, and otherwise it moves them itself.
@pytest.mark.parametrize("allowed_failures", [0, 3])
def test_a_worker_is_killed_on_the_way(daemon, tmp_path, allowed_failures):
    import dask
    import distributed

    session = cmaesd.Client(daemon.url).create("s", x0=[1, 1], stop={"max_evaluations": 60})
    started, gate = tmp_path / "started", tmp_path / "gate"
    started.mkdir()

    def f(x):
        (started / f"{os.getpid()} {x[0]}").touch()
        while not gate.exists():
            time.sleep(0.01)
        return x @ x

    with (
        dask.config.set({"distributed.scheduler.allowed-failures": allowed_failures}),
        ThreadPoolExecutor(1) as background,
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=2,
            host="127.0.0.1",
            dashboard_address=None,
            # Even without a dashboard, the scheduler serves HTTP.
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=tmp_path,
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        run = background.submit(session.optimize, f, client.get_executor())
        while len(os.listdir(started)) < 4:
            assert not run.done(), run.result()
            time.sleep(0.01)
        assert session.status().trials["pending"] == 4
        address, pid = client.run(os.getpid).popitem()
        os.kill(pid, signal.SIGKILL)
        # Until the scheduler knows, it could give the dead worker further calls to lose.
        until(lambda: address not in client.nthreads())
        gate.touch()
        status = run.result()

    lost = 0 if allowed_failures else 2
    expected = {"completed": 60, "skipped": lost, "failed": 0, "pending": 0, "expired": 0}
    assert status.trials == expected
    assert all(trial.value == trial.x @ trial.x for trial in session.trials("completed"))
    assert all("KilledWorker" in trial.note for trial in session.trials("skipped"))
