"""Behind nginx under a path prefix, and the names that --allow-host lets in."""

import contextlib
from urllib.parse import urljoin

from api.checks import problem
from support.access import guarded, nginx, token
from support.daemon import Client, Daemon, Session


def test_the_api_behind_nginx(tmp_path, monkeypatch):
    monkeypatch.undo()  # the OpenAPI document's paths have no prefix
    with (
        guarded(tmp_path, "--allow-host", "lab.example") as daemon,
        nginx(daemon) as port,
        contextlib.closing(Client(port, token=token("admin"))) as client,
    ):
        client.headers |= {"Host": f"lab.example:{port}", "Origin": f"http://lab.example:{port}"}
        session = Session(client, "s")
        session.path = "/cmaesd" + session.path
        session.request("PUT", "", {"dimension": 2}).expect(201)
        session.ask(2)
        session.tell({"id": 1, "value": 7.5})
        assert session.status()["best"]["value"] == 7.5
        assert len(session.request("GET", "/trials.csv").body.splitlines()) == 3
        assert client.request("GET", "/cmaesd/v1/backup").body.startswith(b"SQLite format 3")
        (server,) = client.request("GET", "/cmaesd/openapi.json").expect()["servers"]
        assert urljoin("/cmaesd/openapi.json", server["url"]) == "/cmaesd/"
        for headers, status, code in [
            ({"Authorization": "Bearer wrong"}, 401, "unauthorized"),
            ({"Host": "other.example"}, 403, "foreign_host"),
            ({"Origin": "http://other.example"}, 403, "foreign_origin"),
        ]:
            problem(session.request("GET", "", None, headers), status, code=code)


def test_which_hosts_and_origins_an_allowed_name_lets_in(tmp_path):
    names = ["--allow-host", "lab.example", "--allow-host", "odd.example:8443"]
    with Daemon(tmp_path, *names) as daemon:
        client = daemon.client()
        for host, origin, code in [
            ("LAB.example:8420", None, None),
            ("lab.example", "https://lab.example", None),
            ("127.0.0.1:8420", "https://lab.example", None),
            ("lab.example:8443", "https://lab.example:8443", None),
            ("odd.example", "https://odd.example:8443", None),
            ("lab.example", "https://lab.example:8888", "foreign_origin"),
            ("odd.example", "https://odd.example:8888", "foreign_origin"),
            ("lab.example", "https://lab.example.other.example", "foreign_origin"),
            ("lab.example", "null", "foreign_origin"),
            ("sub.lab.example", None, "foreign_host"),
            ("lab.example.other.example", None, "foreign_host"),
        ]:
            headers = {"Host": host, **({"Origin": origin} if origin else {})}
            reply = client.request("GET", "/v1/sessions", None, headers)
            assert (reply.status, reply.json.get("code")) == (403 if code else 200, code), headers
