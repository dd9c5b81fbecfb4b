"""Tokens: who may do what, where a token may travel, and changing them."""

import contextlib
import re
import subprocess

import pytest

from api.checks import page_file, problem
from support.access import ROLES, TOKEN_LINES, guarded, reload_tokens, token
from support.daemon import CMAESD, ROOT, Daemon

SESSION = "/v1/sessions/{name}"
EVERYONE = {"nobody", "viewer", "worker", "admin"}
READERS = {"viewer", "worker", "admin"}
WORKERS = {"worker", "admin"}
ADMINS = {"admin"}
# Written from the manual and not from the route table: who gets through, and a body that works.
EXPECTED = {
    ("GET", "/"): (EVERYONE, None),
    ("GET", "/web/{file}"): (EVERYONE, None),
    ("GET", "/healthz"): (EVERYONE, None),
    ("GET", "/openapi.json"): (EVERYONE, None),
    ("GET", "/metrics"): (READERS, None),
    ("GET", "/v1/backup"): (ADMINS, None),
    ("GET", "/v1/algorithms"): (READERS, None),
    ("GET", "/v1/sessions"): (READERS, None),
    ("GET", SESSION): (READERS, None),
    ("PUT", SESSION): (WORKERS, {"dimension": 2}),
    ("PATCH", SESSION): (ADMINS, {"description": "Changed."}),
    ("DELETE", SESSION): (ADMINS, None),
    ("POST", SESSION + "/ask"): (WORKERS, {}),
    ("POST", SESSION + "/tell"): (WORKERS, {"id": 2, "value": 1}),
    ("POST", SESSION + "/heartbeat"): (WORKERS, {"ids": [3], "lease": 3600}),
    ("POST", SESSION + "/restart"): (ADMINS, {}),
    ("POST", SESSION + "/relearn"): (ADMINS, {}),
    ("GET", SESSION + "/export"): (READERS, None),
    ("POST", SESSION + "/import"): (ADMINS, {}),
    ("GET", SESSION + "/status"): (READERS, None),
    ("GET", SESSION + "/model"): (READERS, None),
    ("POST", SESSION + "/predict"): (READERS, {"points": [{"x": [0, 0]}]}),
    ("GET", SESSION + "/front"): (READERS, None),
    ("GET", SESSION + "/hypervolume"): (READERS, None),
    ("GET", SESSION + "/trials"): (READERS, None),
    ("GET", SESSION + "/trials.csv"): (READERS, None),
    ("GET", SESSION + "/trials.xlsx"): (READERS, None),
    ("GET", SESSION + "/trials/{id}"): (READERS, None),
    ("PATCH", SESSION + "/trials/{id}"): (ADMINS, {"value": 5}),
    ("GET", SESSION + "/history"): (READERS, None),
    ("GET", SESSION + "/distribution"): (READERS, None),
}


def route_table():
    source = (ROOT / "server/api/routes.c").read_text()
    rows = re.findall(r'\{"([A-Z]+)",\s*(SESSION)?\s*(?:"([^"]*)")?,\s*ROLE_', source)
    assert len(rows) == source.count("ROLE_")
    return [(method, (SESSION if session else "") + rest) for method, session, rest in rows]


@pytest.fixture
def daemon(tmp_path):
    with guarded(tmp_path, "--log-requests") as started:
        yield started


@pytest.fixture
def client(daemon):
    return daemon.client(token=token("admin"))


def listed(client, query=""):
    page = client.request("GET", f"/v1/sessions{query}").expect()
    return [summary["name"] for summary in page["sessions"]], page["next"]


def status_with(daemon, secret):
    return daemon.client(token=secret).request("GET", "/v1/sessions").status


def test_every_route_has_an_expectation():
    assert sorted(route_table()) == sorted(EXPECTED)


def test_every_route_against_every_kind_of_token(daemon, client):
    file = page_file(client)
    # The token, its role, whether it is for all sessions, and whether for those of this test.
    callers = [(None, "nobody", False, False), (token("stranger"), "nobody", False, False)]
    callers += [(token(role), role, True, True) for role in ROLES]
    callers += [(token(f"lab-{role}"), role, False, True) for role in ROLES]
    callers += [(token(f"other-{role}"), role, False, False) for role in ROLES]
    reload_tokens(daemon, TOKEN_LINES + "".join(f"{r} {token(f'other-{r}')} lab\n" for r in ROLES))

    for number, (method, route) in enumerate(route_table()):
        roles, body = EXPECTED[method, route]
        session = None
        for secret, role, for_all, for_this in callers:
            if not session and route.endswith(("/front", "/hypervolume")):
                objectives = [{"name": "cost"}, {"name": "time"}]
                session = client.create(f"lab-{number}", dimension=2, objectives=objectives)
                session.tell({"x": [0, 0], "objectives": [1, 2]})
            elif not session:
                session = client.create(f"lab-{number}", dimension=2)
                session.ask(3, lease=3600)
                session.tell({"id": 1, "value": 0})
                if route.endswith(("/model", "/predict")):
                    session.tell([{"x": [i, i % 3], "value": i} for i in range(6)])
            in_scope = for_all if route == "/v1/backup" else for_this or "{name}" not in route
            path = route.format(name=session.name, id=1, file=file)
            if route.endswith("/import"):
                body = session.get("/export")
                path = path.replace("/import", f"-{role}-{for_all}/import")
            before = session.status(), session.get(), session.all_trials()
            with contextlib.closing(daemon.client(token=secret)) as caller:
                reply = caller.request(method, path, body)
                what = f"{method} {path} with {secret}: {reply.body[:200]}"
                if method == "GET":
                    assert caller.request("HEAD", path).status == reply.status, what
            if role in roles and in_scope:
                success = 201 if route.endswith("/import") else 200
                assert reply.status == (204 if method == "DELETE" else success), what
                session = None if method == "DELETE" else session
                continue
            refusal = (401, "unauthorized") if role == "nobody" else (403, "forbidden")
            assert (reply.status, reply.json.get("code")) == refusal, what
            assert ("WWW-Authenticate" in reply.headers) == (role == "nobody"), what
            assert (session.status(), session.get(), session.all_trials()) == before, what


def test_a_refusal_does_not_tell_whether_a_session_exists(daemon, client):
    for secret in (None, token("lab-admin")):
        caller = daemon.client(token=secret).session("private")
        absent = caller.request("GET", "/status")
        client.create("private", dimension=1)
        present = caller.request("GET", "/status")
        assert present.status in (401, 403)
        assert present.body == absent.body
        client.session("private").request("DELETE").expect(204)


def test_the_glob_is_matched_with_the_decoded_name(daemon, client):
    client.create("lab-1", dimension=1)
    client.create("Lab-1", dimension=1)
    caller = daemon.client(token=token("lab-admin"))
    assert caller.session("%6cab-1").get()["dimension"] == 1
    problem(caller.session("%4cab-1").request("GET"), 403, code="forbidden")
    problem(caller.session("lab-1%2F..%2FLab-1").request("GET"), 404, code="invalid_name")


def test_a_list_and_its_pages_hold_only_what_the_token_may_see(daemon, client):
    names = ["a", "lab", "lab-1", "lab-2", "z"]
    for name in names:
        client.create(name, dimension=1)
    assert listed(daemon.client(token=token("viewer"))) == (names, None)
    caller = daemon.client(token=token("lab-viewer"))
    assert listed(caller) == (["lab-1", "lab-2"], None)
    assert listed(caller, "?limit=1") == (["lab-1"], "lab-1")
    assert listed(caller, "?limit=1&after=lab-1") == (["lab-2"], None)


def test_a_worker_repeats_a_put_but_does_not_create(daemon, client):
    session = daemon.client(token=token("worker")).session("lab-1")
    problem(session.request("PUT", "", {"dimension": 2}), 403, "admin", code="forbidden")
    assert listed(client) == ([], None)
    spec = daemon.client(token=token("lab-admin")).create("lab-1", dimension=2).spec
    assert session.request("PUT", "", {"dimension": 2}).expect(200) == spec
    problem(session.request("PUT", "", {"dimension": 3}), 409, code="spec_conflict")


def test_a_token_on_several_lines_has_the_best_role_for_each_name(tmp_path):
    mine = token("mine")
    lines = f"\ufeff# Who\r\n\r\nadmin\t{mine} a? # one\r\nviewer {mine}\r\nadmin {token('admin')}"
    with guarded(tmp_path, lines=lines) as daemon:
        daemon.client(token=token("admin")).create("b1", dimension=1)
        caller = daemon.client(token=mine)
        caller.create("a1", dimension=1)
        assert listed(caller) == (["a1", "b1"], None)
        problem(caller.session("b1").request("POST", "/ask"), 403, "worker", "b1")
        problem(caller.request("GET", "/v1/backup"), 403, "all sessions")


def test_only_the_whole_token_in_the_header_counts_and_none_is_logged(daemon, client):
    secret = token("admin")
    client.create(dimension=1)
    caller = daemon.client()
    for header in (f"Bearer {secret}", f"bearer  {secret}"):
        caller.request("GET", "/v1/sessions", None, {"Authorization": header}).expect()
    near = [secret[:-1], secret + "0", secret.upper(), f"{secret} {secret}", ""]
    refused = [
        caller.request("GET", "/v1/sessions", None, {"Authorization": header})
        for header in [secret, f"Basic {secret}", *(f"Bearer {text}" for text in near)]
    ]
    for name in ("token", "access_token", "Authorization"):
        refused.append(caller.request("GET", f"/v1/sessions?{name}={secret}"))
        refused.append(caller.request("POST", "/v1/sessions/s/ask", f"{name}={secret}"))
        refused.append(caller.request("GET", "/v1/sessions", None, {"Cookie": f"{name}={secret}"}))
    for reply in refused:
        problem(reply, 401, code="unauthorized")
        assert b"secret-of" not in reply.body
    daemon.stop()
    assert len(re.findall(r"request: 127\.0\.0\.1 \w+ /v1/\S+ 401 ", daemon.log)) == len(refused)
    assert "secret-of" not in daemon.log.lower()


def test_what_a_client_sends_stays_text_in_the_log(daemon):
    wire = daemon.wire()
    path = "/a%0A%s%n\x1b[2J\x9b2J\u2028\u202eé".encode() + b"\xff\xc3z"
    wire.socket.sendall(b"GET " + path + b" HTTP/1.1\r\nHost: localhost\r\n\r\n")
    assert wire.reply().status == 401
    daemon.stop()
    lines = daemon.log_path.read_bytes().decode().splitlines()
    assert all(re.match(r"\d{4}-\S+Z \w+: ", line) and line.isprintable() for line in lines)
    assert any(re.search(r"GET /a%0A%s%n \[2J +2J +é +z 401 ", line) for line in lines)


def test_requests_are_logged_only_on_request(tmp_path):
    with Daemon(tmp_path) as daemon:
        daemon.client().request("GET", "/healthz").expect()
    assert "healthz" not in daemon.log


def test_a_large_body_without_a_token_still_gets_its_refusal(daemon):
    problem(daemon.client().request("PUT", "/v1/sessions/s", " " * 4_000_000), 401)


def test_a_reload_adds_and_revokes_even_on_an_open_connection(daemon, client):
    assert listed(client) == ([], None)
    reload_tokens(daemon, f"viewer {token('new')}\n")
    problem(client.request("GET", "/v1/sessions"), 401)
    assert status_with(daemon, token("new")) == 200
    reload_tokens(daemon, "")
    assert [status_with(daemon, secret) for secret in (token("new"), None)] == [401, 401]


def test_a_broken_or_missing_file_keeps_the_old_tokens(daemon):
    for lines in (f"admin {token('new')}\n{token('swapped')} admin\n", None):
        reload_tokens(daemon, lines)
        secrets = (token("viewer"), token("new"), None)
        assert [status_with(daemon, secret) for secret in secrets] == [200, 401, 401]
    assert "line 2" in daemon.log
    assert "secret-of" not in daemon.log


def test_a_new_token_is_a_line_for_the_file(tmp_path):
    lines = [
        subprocess.check_output([CMAESD, "--new-token", *words], cwd=tmp_path, text=True)
        for words in (["admin"], ["viewer", "lab-*"])
    ]
    admin = re.fullmatch(r"admin ([0-9a-f]{64})\n", lines[0])[1]
    viewer = re.fullmatch(r"viewer ([0-9a-f]{64}) lab-\*\n", lines[1])[1]
    assert not list(tmp_path.iterdir())
    with guarded(tmp_path, lines="".join(lines)) as daemon:
        for name in ("lab-1", "other"):
            daemon.client(token=admin).create(name, dimension=1)
        assert listed(daemon.client(token=viewer)) == (["lab-1"], None)
    assert "warning" not in daemon.log


def test_a_short_token_works_with_a_warning(tmp_path):
    with guarded(tmp_path, lines="admin hunter2\n") as daemon:
        assert status_with(daemon, "hunter2") == 200
    assert "short enough to guess" in daemon.log
    assert "hunter2" not in daemon.log
