"""Sixteen real workers, against everything that can go wrong at once."""

import random
import signal
from collections import Counter

import pytest

from support.cli import Cli, until
from support.proxy import CUT_REPLY, DROP_REPLY, DROP_REQUEST, Proxy, at_random

pytestmark = pytest.mark.concurrent

WORKERS = 16
JOBS = 2

# Arguments: a label, and the point. It takes an uneven time, and logs a result before printing it.
EVALUATOR = r"""BEGIN {
    getline trial < "/dev/stdin"
    split(trial, words, /[ ,]/)
    for (i = 2; i < ARGC; i++) sum += (i * ARGV[i] - 1)^2
    if (words[2] % 3 == 0) system("sleep 0.0" words[2] % 10)
    printf "%s %d %.17g\n", ARGV[1], words[2], sum >> "evaluations"
    close("evaluations")
    printf "%.17g\n", sum
}"""


def objective(x):
    return sum((i * value - 1) ** 2 for i, value in enumerate(x, 2))


def start_worker(cli, session, label, *options):
    program = ["awk", EVALUATOR, label, "{x}"]
    return cli.start("--json", "work", session.name, "--worker", label, *options, "--", *program)


def logged(folder):
    """Every result that an evaluator reached, as (worker, id, value)."""
    path = folder / "evaluations"
    lines = path.read_text().split("\n")[:-1] if path.exists() else []
    return [(label, int(id_), float(value)) for label, id_, value in map(str.split, lines)]


@pytest.mark.parametrize("parallel", ["async", "generational"])
def test_no_result_is_lost_or_counted_twice(daemon, client, tmp_path, parallel):
    draw = random.Random(parallel)
    # The real budget comes after the last blow, so that the run cannot end before it.
    session = client.create(
        dimension=5,
        seed=1,
        parallel=parallel,
        options={"population": 64},
        stop={"max_evaluations": 100_000},
    )
    blows = [signal.SIGKILL] * 6 + [signal.SIGTERM] * 3 + ["daemon"] * 3
    draw.shuffle(blows)
    fates = (DROP_REPLY, DROP_REPLY, CUT_REPLY, DROP_REQUEST, 503)
    runs, ended_by = {}, {}

    with Proxy(daemon.port, at_random(1, 0.15, fates)) as proxy, Cli(proxy.url, tmp_path) as cli:

        def hire():
            label = f"w{len(runs)}"
            runs[label] = start_worker(cli, session, label, "--jobs", JOBS, "--lease", 1)

        for _ in range(WORKERS):
            hire()
        for blow in blows:
            moment = len(logged(tmp_path)) + draw.randint(10, 40)
            until(lambda moment=moment: len(logged(tmp_path)) >= moment)
            if blow == "daemon":
                daemon.restart(crash=True)
                continue
            victim = draw.choice(sorted({w for w, *_ in logged(tmp_path)} - set(ended_by)))
            ended_by[victim] = blow
            runs[victim].signal(blow)
            hire()
        budget = len(session.all_trials()) + 100
        session.request("PATCH", "", {"stop": {"max_evaluations": budget}}).expect()
        for label, run in runs.items():
            run.expect({signal.SIGKILL: -9, signal.SIGTERM: 143, None: 0}[ended_by.get(label)])
    assert sum(r.fate == DROP_REPLY and r.status == 200 for r in proxy.seen("/tell")) > 5
    assert sum(r.fate == DROP_REPLY and r.status == 200 for r in proxy.seen("/ask")) > 5

    daemon.restart(crash=True)
    status, trials, results = session.status(), session.all_trials(), logged(tmp_path)
    completed = [trial for trial in trials if trial["status"] == "completed"]
    recorded = {(trial["worker"], trial["id"], trial["value"]) for trial in completed}

    # Nothing twice, and nothing made up.
    assert len({id_ for _, id_, _ in results}) == len(results)
    assert recorded <= set(results)
    assert status["evaluations"] == len(completed) >= budget
    assert [reason["code"] for reason in status["stop_reasons"]] == ["max_evaluations"]
    assert [t["value"] for t in completed] == pytest.approx([objective(t["x"]) for t in completed])

    # Nothing lost, but what a worker had in hand at the moment that it was struck.
    assert {worker for worker, *_ in set(results) - recorded} <= set(ended_by)
    for label, run in runs.items():
        counts = Counter(trial["status"] for trial in trials if trial["worker"] == label)
        told = counts.pop("completed", 0)
        assert counts.total() <= (JOBS if label in ended_by else 0), (label, counts)
        if ended_by.get(label) != signal.SIGKILL:
            assert set(counts) <= {"skipped"}, (label, counts)
            assert run.json["completed"] == told


def test_generational_gives_the_same_points_to_one_worker_and_to_sixteen(daemon, client, tmp_path):
    spec = {"dimension": 4, "seed": 7, "parallel": "generational", "options": {"population": 20}}
    histories = []
    with Cli(daemon.url, tmp_path) as cli:
        for count in (1, WORKERS):
            session = client.create(f"s{count}", **spec, stop={"max_evaluations": 120})
            for run in [start_worker(cli, session, f"w{i}") for i in range(count)]:
                run.expect()
            trials = session.all_trials()
            histories.append([(t["id"], t["generation"], t["x"], t["value"]) for t in trials])
    assert len({trial["worker"] for trial in trials}) > 4
    assert histories[0][-1][:2] == (120, 5)
    assert histories[0] == histories[1]
