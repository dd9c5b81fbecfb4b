"""The local commands of docs/workers.md, as they stand there."""

import ast
import os
import re
import subprocess
import sys

import pytest
from distributed import LocalCluster

from support.daemon import BUILD, ROOT

pytestmark = pytest.mark.unsanitized

GUIDE = (ROOT / "docs/workers.md").read_text()
SPICE, WRAP, RUN, RESUME, READ, TRADE_OFF, SHOW_FAILURES = re.findall(
    r"```sh\n(.*?)```", GUIDE, re.S
)
(DASK,) = re.findall(r"```python\n(.*?)```", GUIDE, re.S)

OPTIMUM = {"angle": 4, "chord": 1.5}
# It is chatty, always writes the same file, and fails in half of the space.
SIMULATOR = r"""#!/usr/bin/awk -f
{ setting[$1] = $3; print "read", $1 }
END {
    if (setting["angle"] > 7.5) { print "the flow has separated" > "/dev/stderr"; exit 1 }
    drag = (setting["angle"] - 4)^2 + (setting["chord"] - 1.5)^2
    printf "drag %.17g\nlift 1\n", drag > "result.txt"
}
"""


@pytest.fixture
def run(daemon, tmp_path):
    environment = {
        **os.environ,
        "PATH": f"{tmp_path}:{BUILD}:{os.environ['PATH']}",
        "PYTHONPATH": str(ROOT / "clients/python/src"),
        "CMAESD_URL": daemon.url,
    }

    def output_of(*command):
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=200
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return output_of


def test_a_simulator_is_wrapped_tuned_and_resumed(run, daemon, client, tmp_path):
    def shell(commands):
        return run("sh", "-ec", commands.replace(":8420", f":{daemon.port}"))

    (tmp_path / "simulate").write_text(SIMULATOR)
    (tmp_path / "simulate").chmod(0o755)
    assert float(shell(WRAP).splitlines()[-1]) == pytest.approx(1.09)

    shell(RUN.replace('"stop"', '"seed": 1, "stop"'))
    session = client.session("wing")
    assert session.status()["evaluations"] == 300

    shell(RESUME)
    status = session.status()
    assert status["evaluations"] == 400
    assert status["best"]["params"] == pytest.approx(OPTIMUM, abs=0.02)
    failures = sum(trial["params"]["angle"] > 7.5 for trial in session.all_trials())
    assert failures == status["trials"]["failed"] > 0
    assert shell(SHOW_FAILURES).count("the flow has separated") == failures
    assert re.search(r"importance\n.*\npredicted ", shell(READ), re.S)


def test_ngspice_tunes_a_filter_without_a_wrapper(run, client, tmp_path):
    run("sh", "-ec", SPICE.replace('"stop"', '"seed": 1, "stop"'))
    status = client.session("filter").status()
    assert status["trials"]["completed"] == 40
    assert status["best"]["params"]["r1"] == pytest.approx(1591.5, rel=0.03)
    assert not list(tmp_path.glob("filter-trial-*"))


def test_drag_is_traded_against_mass(run, client):
    printed = run("sh", "-ec", TRADE_OFF.replace('"stop"', '"seed": 1, "stop"'))
    session = client.session("spar")
    best = session.status()["best"]
    assert session.status()["trials"]["completed"] == 30
    assert best["objectives"]["mass"] == 3 * best["params"]["chord"] <= 4
    assert best["objectives"]["drag"] == 1 / best["params"]["chord"]
    assert "(best)" in printed


def test_the_dask_script_finds_the_optimum(run, tmp_path):
    with LocalCluster(
        n_workers=2,
        threads_per_worker=2,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        local_directory=tmp_path,
    ) as cluster:
        printed = run(sys.executable, "-c", DASK, cluster.scheduler_address)
    assert ast.literal_eval(printed) == pytest.approx(OPTIMUM, abs=0.01)
