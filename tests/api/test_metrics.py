"""The Prometheus metrics."""

import subprocess

from support.access import find_tool, guarded, token
from support.cli import until


def scrape(client):
    """The samples by name and labels, once promtool has found no fault with them."""
    reply = client.request("GET", "/metrics")
    assert reply.status == 200
    assert reply.headers["Content-Type"].startswith("text/plain; version=0.0.4")
    checked = subprocess.run(
        [find_tool("promtool"), "check", "metrics"], input=reply.body, capture_output=True
    )
    assert (checked.returncode, checked.stdout + checked.stderr) == (0, b"")
    lines = [line.split() for line in reply.body.decode().splitlines() if line[0] != "#"]
    samples = {name.removeprefix("cmaesd_"): float(value) for name, value in lines}
    assert len(samples) == len(lines)
    return samples


def test_the_metrics_count_what_happened(client):
    assert scrape(client)["sessions"] == 0
    client.create("fresh", dimension=1)
    session = client.create("a.b-c", dimension=2, stop={"target": 0})
    session.ask(3)
    session.tell({"id": 1, "value": -1.5e-7})
    client.request("GET", "/nothing").expect(404)
    samples = scrape(client)
    wanted = {
        "sessions": 2,
        'session_evaluations{session="a.b-c"}': 1,
        'session_pending_trials{session="a.b-c"}': 2,
        'session_best_value{session="a.b-c"}': -1.5e-7,
        'session_stopped{session="a.b-c"}': 1,
        'session_stopped{session="fresh"}': 0,
        'session_best_value{session="fresh"}': None,
        'requests_total{code="200"}': 3,
        'requests_total{code="201"}': 2,
        'requests_total{code="404"}': 1,
        'request_duration_seconds_bucket{le="+Inf"}': 6,
        "request_duration_seconds_count": 6,
        "connections": 1,
        "commit_failures_total": 0,
    }
    assert {name: samples.get(name) for name in wanted} == wanted
    assert samples["commits_total"] >= 4
    assert samples["database_bytes"] > 0
    assert 0 < samples["session_memory_bytes"] < samples["session_memory_limit_bytes"]
    buckets = [value for name, value in samples.items() if "_bucket" in name]
    assert buckets == sorted(buckets)


def test_a_closed_connection_is_no_longer_counted(daemon, client):
    def counts(connections):
        return b"\ncmaesd_connections %d\n" % connections in client.request("GET", "/metrics").body

    other = daemon.client()
    other.request("GET", "/healthz").expect()
    assert counts(2)
    other.close()
    until(lambda: counts(1))


def test_a_token_for_some_sessions_sees_nothing_of_the_rest(tmp_path):
    with guarded(tmp_path) as daemon:
        for name in ("lab-1", "private"):
            daemon.client(token=token("admin")).create(name, dimension=1)
        everything = scrape(daemon.client(token=token("viewer")))
        some = scrape(daemon.client(token=token("lab-admin")))
    assert {'session_stopped{session="private"}', "database_bytes"} <= everything.keys()
    assert (everything["sessions"], some["sessions"]) == (2, 1)
    assert 'session_stopped{session="lab-1"}' in some
    others = {name.partition("{")[0] for name in some if '{session="lab-1"}' not in name}
    assert others == {"build_info", "sessions"}
