"""The example workers, run as they stand against the real daemon."""

import contextlib
import json
import os
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl

import pytest

from support.daemon import ROOT, Client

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


@contextlib.contextmanager
def relay(daemon, intercept):
    """Yields a URL in front of the daemon.

    `intercept(route, headers, fields)` sees each request first, and may return a reply of its own.
    """

    class Handler(BaseHTTPRequestHandler):
        def forward(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
            fields = json.loads(body) if body.startswith("{") else dict(parse_qsl(body))
            if own := intercept(self.path.rsplit("/", 1)[1], self.headers, fields):
                status, text = 200, json.dumps(own).encode()
            else:
                with contextlib.closing(Client(daemon.port)) as client:
                    reply = client.request(self.command, self.path, body or None)
                status, text = reply.status, reply.body
            self.send_response(status)
            self.send_header("Content-Length", str(len(text)))
            self.end_headers()
            self.wfile.write(text)

        do_GET = do_PUT = do_POST = forward

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,)).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def test_it_creates_a_session_and_finds_the_optimum(example, daemon, client):
    done = run(example, daemon.url)
    assert done.returncode == 0, done.stderr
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
    both_started = threading.Barrier(2, timeout=100)
    seen = set()

    def hold_first_asks(route, _, fields):
        if route == "ask" and fields["worker"] not in seen:
            seen.add(fields["worker"])
            both_started.wait()

    with relay(daemon, hold_first_asks) as url, ThreadPoolExecutor() as pool:
        for done in pool.map(lambda _: run(example, url, "shared"), range(2)):
            assert done.returncode == 0, done.stderr
    assert session.status()["best"]["value"] <= 1e-6
    assert len({trial["worker"] for trial in session.all_trials()}) == 2


@pytest.mark.parametrize("token", [None, "s3cret"])
def test_it_asks_again_after_an_empty_reply_and_sends_what_it_should(
    example, token, daemon, client
):
    session = client.create("bowl", **SPEC)
    session.request("PATCH", "", {"stop": {"max_evaluations": 2}}).expect()
    uid = session.status()["uid"]
    routes, asks, authorizations = [], [], set()

    def nothing_at_first(route, headers, fields):
        routes.append(route)
        authorizations.add(headers["Authorization"])
        if route == "ask":
            asks.append(fields)
        return {"trials": [], "uid": uid, "state": "running"} if len(routes) == 2 else None

    with relay(daemon, nothing_at_first) as url:
        done = run(example, url, **({"CMAESD_TOKEN": token} if token else {}))
    assert done.returncode == 0, done.stderr
    assert routes == ["bowl", "ask", "ask", "tell", "ask", "tell", "ask", "status"]
    assert all(ask["lease"] > 0 and ask["wait"] > 0 for ask in asks)
    assert authorizations == {f"Bearer {token}" if token else None}


def test_its_result_stays_out_of_a_new_session_of_the_same_name(example, daemon, client):
    session = client.session("bowl")

    def replace_the_session(route, *_):
        if route == "tell":
            session.request("DELETE").expect(204)
            client.create("bowl", dimension=2, stop={"max_evaluations": 1}).ask()

    with relay(daemon, replace_the_session) as url:
        done = run(example, url)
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
