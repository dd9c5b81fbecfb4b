"""The example workers, run as they stand against the real daemon."""

import json
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.daemon import ROOT
from support.proxy import HOLD_REPLY, PASS, Proxy

pytestmark = [
    pytest.mark.unsanitized,
    pytest.mark.parametrize(
        "example",
        [
            "worker.sh",
            "worker.mjs",
            pytest.param("worker.R", marks=pytest.mark.slow),
            pytest.param("worker.m", marks=pytest.mark.slow),
        ],
    ),
]

SPEC = {"dimension": 2, "stop": {"target": 1e-6}}


def bowl(x, y):
    return (x - 3) * (x - 3) + (y + 1) * (y + 1)


def run(example, url, *arguments, **variables):
    environment = {k: v for k, v in os.environ.items() if k != "CMAESD_TOKEN"}
    return subprocess.run(
        [ROOT / "clients/examples" / example, *arguments],
        env={**environment, "CMAESD_URL": url, **variables},
        capture_output=True,
        text=True,
        timeout=200,
    )


def test_it_creates_a_session_and_finds_the_optimum(example, daemon, client):
    done = run(example, daemon.url)
    assert (done.returncode, done.stderr) == (0, "")
    session = client.session("bowl")
    assert [reason["code"] for reason in session.status()["stop_reasons"]] == ["target"]
    assert json.loads(done.stdout)["x"] == pytest.approx([3, -1], abs=1e-3)
    # Near the optimum, a last digit lost in x changes the value in its twelfth. The tolerance
    # leaves room only for a fused multiply-add.
    trials = session.all_trials()
    expected = [bowl(*trial["x"]) for trial in trials]
    assert [trial["value"] for trial in trials] == pytest.approx(expected, rel=3e-16, abs=0)


def test_two_copies_join_a_session_and_share_the_work(example, daemon, client):
    session = client.create("shared", **SPEC, seed=1, parallel="generational")
    workers = set()

    def hold_until_both_have_asked(request):
        if request.is_for("/ask"):
            workers.add(request.json["worker"])
            if len(workers) < 2:
                return HOLD_REPLY
            proxy.release.set()
        return PASS

    with Proxy(daemon.port, hold_until_both_have_asked) as proxy, ThreadPoolExecutor() as pool:
        for done in pool.map(lambda _: run(example, proxy.url, "shared"), range(2)):
            assert done.returncode == 0, done.stderr
    assert session.status()["best"]["value"] <= 1e-6
    assert len({trial["worker"] for trial in session.all_trials()}) == 2


@pytest.mark.parametrize("token", [None, "s3cret"])
def test_it_asks_again_after_an_empty_reply_and_sends_what_it_should(
    example, token, daemon, client
):
    session = client.create("bowl", **SPEC)
    session.request("PATCH", "", {"stop": {"max_evaluations": 2}}).expect()
    taken = session.ask(2)
    asks = []

    def free_the_budget_at_the_second_ask(request):
        if request.is_for("/ask"):
            asks.append(request.json)
            if len(asks) == 1:
                request.body = json.dumps({**request.json, "wait": 0}).encode()
                request.headers.replace_header("Content-Length", str(len(request.body)))
            elif len(asks) == 2:
                session.tell([{"id": trial["id"], "status": "skipped"} for trial in taken])
        return PASS

    with Proxy(daemon.port, free_the_budget_at_the_second_ask) as proxy:
        done = run(example, proxy.url, **({"CMAESD_TOKEN": token} if token else {}))
    assert done.returncode == 0, done.stderr
    routes = [request.path.rsplit("/", 1)[1] for request in proxy.seen()]
    assert routes == ["bowl", "ask", "ask", "tell", "ask", "tell", "ask", "status"]
    assert all(ask["lease"] > 0 and ask["wait"] > 0 for ask in asks)
    authorizations = {request.headers["Authorization"] for request in proxy.seen()}
    assert authorizations == {f"Bearer {token}" if token else None}


def test_its_result_stays_out_of_a_new_session_of_the_same_name(example, daemon, client):
    session = client.session("bowl")

    def replace_the_session(request):
        if request.is_for("/tell"):
            session.request("DELETE").expect(204)
            client.create("bowl", dimension=2, stop={"max_evaluations": 1}).ask()
        return PASS

    with Proxy(daemon.port, replace_the_session) as proxy:
        done = run(example, proxy.url)
    assert done.returncode != 0
    assert "uid_conflict" in done.stderr
    assert session.status()["evaluations"] == 0


def test_it_shows_why_its_spec_was_refused(example, daemon, client):
    client.create("bowl", dimension=3)
    done = run(example, daemon.url)
    assert done.returncode != 0
    assert "spec_conflict" in done.stderr
    assert done.stdout == ""


def test_it_fails_without_a_daemon(example, daemon):
    daemon.stop()
    done = run(example, daemon.url)
    assert done.returncode != 0
    assert "127.0.0.1" in done.stderr
    assert done.stdout == ""
