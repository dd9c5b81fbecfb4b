"""Both clients with an algorithm that mostly has work for only one of their jobs."""

import math
from concurrent.futures import ThreadPoolExecutor

import pytest

import cmaesd
from api.checks import statuses
from support.cli import READ_ID, Cli, budget


def test_cmaes_work_finishes_a_sequential_run(daemon, client, tmp_path):
    session = budget(client, 15, algorithm="nelder-mead")
    with Cli(daemon.url, tmp_path) as cli:
        cli.work(READ_ID + "echo $id", "--jobs", 3).expect()
        assert "nelder-mead" in cli("status", "s").out
    assert statuses(session) == ["completed"] * 15


@pytest.mark.unsanitized
def test_optimize_finishes_a_sequential_run(daemon):
    spec = {"x0": [1, 2], "algorithm": "bfgs", "stop": {"target": 1e-9, "max_evaluations": 100}}
    with cmaesd.Client(daemon.url) as client, ThreadPoolExecutor(3) as pool:
        session = client.create("s", spec)
        assert session.optimize(lambda x: x[0] ** 2 + 3 * x[1] ** 2, pool).best.value < 1e-9
        assert math.isnan(session.history()[-1].axis_lengths[0])
