"""The section "Several daemons" of docs/operations.md, with the real HAProxy."""

import hashlib
import json
import os
import re
import shutil
import socket
import subprocess
from urllib.parse import urljoin

import pytest

import cmaesd
from api.checks import ids, page_file, problem, results
from support import openapi
from support.access import token
from support.cli import GATED, Cli, until
from support.cluster import ADDRESSES, CONFIGURATION, Cluster, replace_once
from support.daemon import BUILD, ROOT

pytestmark = pytest.mark.unsanitized

GUIDE = (ROOT / "docs/operations.md").read_text().split("## Several daemons")[1].split("\n## ")[0]
LIST_ALL, DELETE_STALE = re.findall(r"```sh\n(.*?)```", GUIDE, re.S)
ADMIN = {"CMAESD_TOKEN": token("admin")}
SPEC = {"dimension": 2, "seed": 1}


def digit(name):
    return hashlib.sha1(name.encode()).hexdigest()[0]


# A name for each first digit of the hash, in the digits' order.
NAMES = [name for _, name in sorted({digit(f"Lab.{i}"): f"Lab.{i}" for i in range(200)}.items())]
ON_A, ON_B = NAMES[0], NAMES[-1]


@pytest.fixture
def cluster(tmp_path):
    with Cluster(tmp_path) as started:
        started.add_daemon("a")
        started.add_daemon("b")
        started.start_proxy()
        yield started


@pytest.fixture
def client(cluster):
    return cluster.client()


def placement(cluster):
    """What each daemon lists when it is asked directly, in the order of the digits."""
    found = {}
    for name, daemon in cluster.daemons.items():
        listed = daemon.client(token=token("admin")).request("GET", "/v1/sessions").expect()
        found[name] = sorted((session["name"] for session in listed["sessions"]), key=digit)
    return found


def shell(script, **variables):
    environment = {"PATH": f"{BUILD}:{os.environ['PATH']}", **ADMIN, **variables}
    return subprocess.check_output(["sh", "-ec", script], env=environment, text=True)


def test_every_spelling_of_a_session_reaches_its_daemon_over_one_connection(cluster, client):
    uids = {name: client.create(name, **SPEC).status()["uid"] for name in NAMES}
    connection = client.connection.sock
    for name, uid in uids.items():
        encoded = "".join(f"%{byte:02x}" for byte in name.encode())
        for prefix in ("", "/daemons/a", "/daemons/b"):
            for spelling in (name, encoded, encoded.upper(), name.replace(".", "%2E")):
                path = f"{prefix}/v1/sessions/{spelling}"
                for ending in ("", "/", "?"):
                    client.request("PUT", path + ending, SPEC).expect(200)
                assert client.request("GET", f"{path}/status/").expect()["uid"] == uid
                asked = client.request("POST", f"{path}/ask?worker=/v1/sessions/{ON_A}/").expect()
                assert asked["uid"] == uid
    assert client.connection.sock is connection
    assert placement(cluster) == {"a": NAMES[:8], "b": NAMES[8:]}


def test_every_route_of_a_session_finds_it(client):
    routes = [key for key in openapi.OPERATIONS if "{name}" in key[1]]
    assert len(routes) > 10
    for name in (ON_A, ON_B):
        client.create(name, **SPEC).optimise(sum, generations=1)
        for method, route in sorted(routes, key=lambda key: key[0] == "DELETE"):
            reply = client.request(method, route.format(name=name, id=1))
            if route.endswith(("/front", "/hypervolume")):
                assert reply.json["code"] == "single_objective"
            else:
                assert reply.status in (200, 204, 400), (method, route, reply.body)


def test_a_bad_name_creates_nothing(cluster, client):
    for name in ("a%2Fb", "a%00b", "a%zz", "a%", "a%2541", "a+b", "/a", "a" * 65):
        assert client.request("PUT", f"/v1/sessions/{name}", SPEC).status in (400, 404), name
    assert placement(cluster) == {"a": [], "b": []}


def test_the_order_of_the_backends_moves_no_session(cluster, client):
    for name in NAMES:
        client.create(name, **SPEC)
    head, first, second = CONFIGURATION.split("\nbackend daemon-")
    cluster.start_proxy("\nbackend daemon-".join([head, second, first]))
    for name in NAMES:
        assert cluster.client().session(name).status()["name"] == name


@pytest.mark.parametrize(("down", "lost", "kept"), [("a", ON_A, ON_B), ("b", ON_B, ON_A)])
def test_the_sessions_of_a_daemon_that_is_down_go_nowhere_else(cluster, client, down, lost, kept):
    uid = client.create(lost, **SPEC).status()["uid"]
    client.create(kept, **SPEC)
    before = placement(cluster)
    cluster.daemons[down].kill()
    client = cluster.client()
    for prefix in ("", "/daemons/a", "/daemons/b"):
        reply = client.request("PUT", f"{prefix}/v1/sessions/{lost}", SPEC)
        problem(reply, 503, code="daemon_down")
        assert reply.headers["Retry-After"] == "1"
    problem(client.request("GET", f"/daemons/{down}/healthz"), 503, code="daemon_down")
    assert ids(client.session(kept).ask()) == [1]
    cluster.daemons[down].start()
    assert client.session(lost).status()["uid"] == uid
    assert placement(cluster) == before


def test_what_covers_one_daemon_must_name_it(cluster, client):
    for name in (ON_A, ON_B):
        client.create(name, **SPEC)
    for path in ("/v1/sessions", "/v1/sessions/?limit=1", "/v1/backup", "/metrics", "/healthz"):
        for prefix in ("", "/daemons/z"):
            problem(client.request("GET", prefix + path), 404, "/daemons/a/", code="choose_daemon")
    for daemon, own, other in [("a", ON_A, ON_B), ("b", ON_B, ON_A)]:
        for path in ("/v1/sessions", "/v1/sessions/?limit=5", "/v1/backup", "/metrics"):
            body = client.request("GET", f"/daemons/{daemon}{path}").body
            assert (own.encode() in body, other.encode() in body) == (True, False), path
        assert client.request("GET", f"/daemons/{daemon}/healthz").expect()["status"] == "ok"
    listed = re.findall(r"^Lab\S+", shell(LIST_ALL, CMAESD_URL=cluster.url), re.M)
    assert listed == [ON_A, ON_B]


def test_the_page_and_what_it_loads(client):
    for base in ("/", "/daemons/a/", "/daemons/b/"):
        for file in ("", f"web/{page_file(client)}", "v1/algorithms", "openapi.json"):
            assert client.request("GET", urljoin(base, file)).status == 200, (base, file)


def test_a_delete_under_the_prefix_of_another_daemon_is_refused(cluster, client):
    client.create(ON_B, **SPEC)
    problem(client.request("DELETE", f"/daemons/a/v1/sessions/{ON_B}"), 409, code="other_daemon")
    client.request("DELETE", f"/daemons/b/v1/sessions/{ON_B}").expect(204)
    assert placement(cluster) == {"a": [], "b": []}


def test_tokens_hosts_and_origins_are_checked(cluster, client):
    client.headers |= {"Host": "lab.example:8420", "Origin": "http://lab.example:8420"}
    for name in (ON_A, ON_B):
        session = client.create(name, **SPEC)
        for header, value, code in [
            ("Authorization", "Bearer wrong", "unauthorized"),
            ("Authorization", f"Bearer {token('viewer')}", "forbidden"),
            ("Host", "other.example", "foreign_host"),
            ("Origin", "http://other.example", "foreign_origin"),
        ]:
            assert session.request("POST", "/ask", None, {header: value}).json["code"] == code
    problem(cluster.client("worker").request("GET", "/daemons/b/v1/backup"), 403, code="forbidden")


def test_the_proxy_outwaits_the_longest_ask():
    longest = openapi.DOCUMENT["components"]["schemas"]["Ask"]["properties"]["wait"]["maximum"]
    assert int(re.search(r"^ +timeout server (\d+)s$", CONFIGURATION, re.M)[1]) > longest


def test_a_waiting_ask_is_served_unless_its_client_has_left(cluster, client):
    session = client.create(ON_B, **SPEC, stop={"max_evaluations": 1})
    session.ask()

    def waiting(worker):
        body, headers = {"wait": 3600, "worker": worker}, client.headers
        wire = cluster.wire().send("POST", f"{session.path}/ask", body, headers)
        until(lambda: worker in [seen["name"] for seen in session.status()["workers"]])
        return wire

    gone, patient = waiting("gone"), waiting("patient")
    gone.socket.shutdown(socket.SHUT_WR)
    assert gone.reply().status >= 400
    session.tell({"id": 1, "status": "skipped"})
    assert ids(patient.reply().expect()["trials"]) == [2]


def test_large_bodies_pass_in_both_directions(cluster, client):
    session = client.create(ON_B, dimension=50, algorithm="cma-es")
    told = json.dumps(results(session.ask(2000)))
    session.tell(told.ljust(16 << 20))
    export = session.request("GET", "/trials.csv")
    assert export.headers["Transfer-Encoding"] == "chunked"
    assert export.body.count(b",completed,") == 2000
    direct = cluster.daemons["b"].client(token=token("admin")).session(ON_B)
    assert export.body == direct.request("GET", "/trials.csv").body
    announced = {**client.headers, "Content-Length": (16 << 20) + 1, "Expect": "100-continue"}
    reply = cluster.wire().send("POST", f"{session.path}/tell", None, announced).reply()
    problem(reply, 413, code="body_too_large")


def test_the_python_client(cluster):
    with cmaesd.Client(cluster.url, token("admin")) as api:
        for name in (ON_A, ON_B):
            session = api.create(name, SPEC, stop={"max_evaluations": 4})
            session.optimize(lambda _: 1.0)
            assert [trial.value for trial in session.trials()] == [1.0] * 4
        with pytest.raises(cmaesd.NotFoundError, match="/daemons/a/"):
            api.list()
    with cmaesd.Client(f"{cluster.url}/daemons/b", token("admin")) as api:
        assert [summary.name for summary in api.list()] == [ON_B]


def with_a_third_daemon():
    (line,) = re.findall(r"^.* str\(b\) if .*\n", CONFIGURATION, re.M)
    kept, given = re.findall(r"`(\[[\w-]+\])`", GUIDE)
    lines = line.replace("[89a-f]", kept) + line.replace("[89a-f]", given).replace("(b)", "(c)")
    backend = f"\nbackend daemon-c\n    server cmaesd {ADDRESSES['c']}\n"
    return replace_once(CONFIGURATION, line, lines) + backend


def test_adding_a_daemon_under_running_workers_loses_no_result(cluster, client, tmp_path):
    before = {}
    for name in NAMES:
        session = client.create(name, **SPEC, stop={"max_evaluations": 8})
        session.tell(results(session.ask(3)))
        before[name] = session.all_trials()
    busy = NAMES[0], NAMES[8], NAMES[12]
    old, new = cluster.daemons["b"], cluster.add_daemon("c")

    with Cli(cluster.url, tmp_path) as cli:
        workers = []
        for name in busy:
            (tmp_path / name).mkdir()
            program = ["sh", "-c", f"cd {name}; ln -sf ../go go; {GATED} echo $id | tee -a ran"]
            workers.append(cli.start("work", name, "--", *program, env=ADMIN))
        until(lambda: len(list(tmp_path.glob("*/started.4"))) == len(busy))
        old.stop()
        new.stop()
        cli.open_gate()
        until(lambda: all("does not answer" in worker.err for worker in workers[1:]))
        shutil.rmtree(new.db.parent)
        shutil.copytree(old.db.parent, new.db.parent)
        cluster.start_proxy(with_a_third_daemon())
        old.start()
        new.start()
        for others, name in re.findall(r"`([\w-]+)` on `(\w)`", GUIDE):
            script = replace_once(DELETE_STALE, "http://127.0.0.1:8420", cluster.daemons[name].url)
            shell(script, OTHERS=others)
        for worker in workers:
            worker.expect()

    assert placement(cluster) == {"a": NAMES[:8], "b": NAMES[8:12], "c": NAMES[12:]}
    for name in NAMES:
        trials = cluster.client().session(name).all_trials()
        assert trials[:3] == before[name]
        if name in busy:
            ran = [int(line) for line in (tmp_path / name / "ran").read_text().split()]
            assert len(ran) == 5
            assert [trial["value"] for trial in trials[3:] if trial["status"] == "completed"] == ran
