"""Stops under load, crowds of connections, and the memory budget."""

import resource

import pytest

from api.checks import changes_nothing, ids, park, problem, sphere, wait_until
from faults.checks import SPEC, assert_sound, step, workers
from support.daemon import Daemon

MIB = 1 << 20
SMALL_BODY = 64 << 10


@pytest.mark.concurrent
def test_sigterm_with_long_polls_and_commits_under_way(daemon, client):
    client.create("busy", **SPEC)
    spent = client.create("spent", **SPEC | {"stop": {"max_evaluations": 1}})
    spent.ask()
    acknowledged = []
    for _ in range(3):
        polls = [park(daemon, spent) for _ in range(20)]
        with workers(daemon, ["busy"] * 4, may_stop=True) as told:
            daemon.stop()
        assert all(poll.reply().expect()["trials"] == [] for poll in polls)
        acknowledged += told
        client.close()
        assert_sound(daemon.start(), acknowledged)


@pytest.mark.concurrent
def test_clients_that_trickle_or_do_not_read_starve_nobody(daemon, client):
    session = client.create(**SPEC)
    client.create("wide", algorithm="cma-es", dimension=100).ask(1000)
    # Their replies are larger than a socket's buffers.
    deaf = [daemon.wire() for _ in range(3)]
    for wire in deaf:
        for _ in range(4):
            wire.send("GET", "/v1/sessions/wide/trials.csv")
    request = b"POST /v1/sessions/s/ask HTTP/1.1\r\nHost: localhost\r\nContent-Length: 7\r\n\r\n"
    slow = [daemon.wire() for _ in range(100)]
    told = []
    for byte in request + b"count=1":
        for wire in slow:
            wire.socket.sendall(bytes([byte]))
        told += step(session, 1)
    assert len({wire.reply().expect()["trials"][0]["id"] for wire in slow}) == len(slow)
    for wire in slow + deaf:
        wire.close()
    assert_sound(daemon, told)


def announce(daemon, size):
    return daemon.queue("POST", "/v1/sessions/s/ask", None, {"Content-Length": size})


def test_uploads_that_are_only_announced_starve_nobody(daemon, client):
    session = client.create(**SPEC)
    for _ in range(32):
        announce(daemon, 16 * MIB)
    assert ids(session.post("/ask", "{" + " " * MIB + "}")["trials"]) == [1]


@pytest.mark.unsanitized
def test_large_uploads_share_a_budget_and_small_ones_go_on(daemon, client):
    session = client.create(**SPEC)
    late = announce(daemon, MIB)
    large = "{" + " " * (MIB - 2) + "}"
    hoarders = [announce(daemon, 16 * MIB) for _ in range(16)]
    for wire in hoarders:
        wire.socket.sendall(b" " * (16 * MIB - 1))
    # Until not even the smallest of large bodies fits, the late one could displace a hoarder.
    wait_until(lambda: announce(daemon, SMALL_BODY + 1).has_reply(within=0.05))
    problem(announce(daemon, MIB).reply(), 503, code="busy")
    late.socket.sendall(large.encode())
    problem(late.reply(), 503, code="busy")
    told = step(session)
    hoarders[0].close()
    wait_until(lambda: session.request("POST", "/ask", large).status == 200)
    assert_sound(daemon, told)


@pytest.mark.concurrent
def test_a_burst_of_exactly_128_results_is_kept(daemon, client):
    trials = client.create(**SPEC).ask(128)
    wires = [daemon.wire() for _ in trials]
    for wire in wires:
        wire.send("GET", "/healthz").reply().expect()
    with daemon.paused():
        for wire, trial in zip(wires, trials, strict=True):
            wire.send("POST", "/v1/sessions/s/tell", {"id": trial["id"], "value": trial["id"]})
    for wire in wires:
        wire.reply().expect()
    daemon.restart(crash=True)
    assert_sound(daemon, [("s", trial["id"], trial["x"], trial["id"]) for trial in trials])


@pytest.fixture
def many_files():
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if hard < 4096:
        pytest.skip("needs a hard limit of 4,096 open files")
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 4096), hard))
    yield hard
    resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))


@pytest.mark.concurrent
def test_2000_open_connections_starve_nobody(tmp_path, many_files):
    def usual_limit():
        resource.setrlimit(resource.RLIMIT_NOFILE, (1024, many_files))

    with Daemon(tmp_path, preexec_fn=usual_limit) as daemon:
        daemon.client().create(**SPEC)
        wires = [daemon.wire() for _ in range(2000)]
        told = step(daemon.client().session("s"))
        for wire in wires:
            wire.send("POST", "/v1/sessions/s/ask")
        told += step(daemon.client().session("s"))
        assert len({wire.reply().expect()["trials"][0]["id"] for wire in wires}) == 2000
        assert_sound(daemon, told)


@pytest.fixture
def tight(tmp_path):
    with Daemon(tmp_path, "--memory-limit", "1M") as started:
        yield started


def test_the_memory_budget_refuses_what_is_too_large_and_changes_nothing(tight):
    client = tight.client()
    session, twin = (client.create(name, **SPEC) for name in "st")
    told = step(session, 10) + step(twin, 10)
    for method, path, body in [
        ("PUT", "large", {"algorithm": "cma-es", "dimension": 500}),
        ("POST", "s/restart", {"population": 10_000}),
        ("POST", "s/ask", {"count": 10_000}),
    ]:
        with changes_nothing(tight):
            reply = client.request(method, f"/v1/sessions/{path}", body)
            problem(reply, 507, "--memory-limit", code="memory_limit")
    for each in (session, twin):
        each.post("/restart", {"population": 20})
    assert session.optimise(sphere, 2) == twin.optimise(sphere, 2)
    assert_sound(tight, told)


def test_the_memory_budget_is_shared_and_outlasts_the_daemon(tight):
    client = tight.client()
    spec = {"algorithm": "cma-es", "dimension": 50}

    def put(number):
        return client.request("PUT", f"/v1/sessions/s{number}", spec).status

    fitting = next(number for number in range(100) if put(number) != 201)
    assert fitting > 1
    tight.restart()
    assert put(fitting) == 507
    client.session("s0").request("DELETE").expect(204)
    assert [put(fitting), put(fitting + 1)] == [201, 507]
    # What exists is loaded and goes on, whatever the limit.
    tight.arguments = ("--memory-limit", "64K")
    tight.restart()
    assert_sound(tight, step(client.session("s1")))


def test_an_automatic_restart_stays_within_the_budget(tight):
    rules = {"strategy": "ipop", "factor": 10, "max": 3}
    session = tight.client().create(algorithm="cma-es", x0=[3, 3], seed=1, restarts=rules)
    sizes = set()
    while trials := session.ask("generation"):
        sizes.add(len(trials))
        session.tell([{"id": trial["id"], "value": 1} for trial in trials])
    assert session.status()["restarts"] == 3
    assert sizes == {6, 60, 600}
