"""Routes, headers and connections."""

import signal
import socket

import pytest

from api.checks import changes_nothing, ids, problem, wait_until, write_lock

ASK = "/v1/sessions/s/ask"


def test_health_and_head_on_one_connection(client):
    health = client.request("GET", "/healthz")
    assert health.expect()["status"] == "ok"
    connection = client.connection.sock
    head = client.request("HEAD", "/healthz")
    assert head.expect() is None
    assert int(head.headers["Content-Length"]) == len(health.body)
    problem(client.request("GET", "/nowhere"), 404, code="route_not_found")
    client.request("GET", "/healthz").expect()
    assert client.connection.sock is connection


def test_wrong_routes_and_methods(daemon, client):
    session = client.create(dimension=2)
    with changes_nothing(daemon):
        problem(session.request("GET", "/staus"), 404, 'Did you mean "status"')
        problem(session.request("POST", "/ask/more"), 404)
        for method, path, allowed in [
            ("GET", ASK, {"POST"}),
            ("HEAD", ASK, {"POST"}),
            ("POST", "/v1/sessions", {"GET", "HEAD"}),
            ("DELETE", session.path + "/status", {"GET", "HEAD"}),
            ("POST", session.path, {"GET", "HEAD", "PUT", "PATCH", "DELETE"}),
        ]:
            reply = client.request(method, path)
            assert reply.status == 405
            assert set(reply.headers["Allow"].split(", ")) == allowed
        problem(reply, 405)


def test_a_web_page_cannot_drive_the_daemon(daemon, client):
    session = client.create(dimension=2)
    here = f"127.0.0.1:{daemon.port}"
    hosts = ["a.example", "localhost.a.example", "127.0.0.1.a.example", "localhost:1@a.example"]
    hosts += ["[::1", "[::2]", "", "a" * 300]
    origins = ["http://a.example", "null", "", "http://127.0.0.1:1", f"http://{here}.a.example"]
    with changes_nothing(daemon):
        for headers in [
            *({"Host": host} for host in hosts),
            *({"Origin": origin} for origin in origins),
            {"Host": "a.example", "Origin": "http://a.example"},
        ]:
            for method, route in [("POST", "/ask"), ("GET", "/status"), ("OPTIONS", "")]:
                reply = session.request(method, route, "count=1", headers)
                problem(reply, 403, next(iter(headers)))
                assert "Access-Control-Allow-Origin" not in reply.headers
    for host in [here, "localhost", "LOCALHOST:9000", "[::1]:9000"]:
        session.request("POST", "/ask", None, {"Host": host}).expect()
        session.request("POST", "/ask", None, {"Host": host, "Origin": f"http://{host}"}).expect()


def test_pipelined_requests_are_answered_in_order(daemon, client):
    client.create(dimension=2)
    wire = daemon.wire()
    wire.socket.sendall(f"POST {ASK} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode() * 20)
    assert [ids(wire.reply().expect()["trials"]) for _ in range(20)] == [[i + 1] for i in range(20)]


def test_a_client_that_closes_its_side_gets_its_reply(daemon, client):
    client.create(dimension=2)
    for number, rest in enumerate(
        ["1.0\r\n\r\n", "1.1\r\nHost: localhost\r\nContent-Length: 2\r\n\r\n{}"], 1
    ):
        with daemon.paused():
            wire = daemon.wire()
            wire.socket.sendall(f"POST {ASK} HTTP/{rest}".encode())
            wire.socket.shutdown(socket.SHUT_WR)
        assert ids(wire.reply().expect()["trials"]) == [number]
        assert wire.file.read() == b""


@pytest.mark.concurrent
def test_clients_that_stall_or_leave_do_no_harm(daemon, client):
    session = client.create(dimension=2)
    request = (
        f"POST {ASK} HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\ncount=100".encode()
    )
    wires = [daemon.wire() for _ in request]
    for length, wire in enumerate(wires):
        wire.socket.sendall(request[:length])
    assert ids(session.ask()) == [1]
    for wire in wires:
        wire.close()
    assert ids(session.ask()) == [2]
    for _ in range(10):
        daemon.wire().send("POST", ASK, "count=100").close()
    assert session.status()["trials"]["pending"] % 100 == 2


def test_what_is_not_http_is_refused(daemon, client):
    for text, status in [
        (b"GET /healthz HTTP/1.1\r\nHost: localhost\r\nContent-Length: x\r\n\r\n", 400),
        (b"GET /healthz HTTP/1.1\r\nHost: localhost\r\nno colon\r\n\r\n", 400),
        (b"GET /healthz HTTP/2.0\r\nHost: localhost\r\n\r\n", 505),
    ]:
        wire = daemon.wire()
        wire.socket.sendall(text)
        assert wire.reply().status == status
    client.request("GET", "/healthz").expect()


@pytest.mark.concurrent
@pytest.mark.parametrize("connected", [True, False])
@pytest.mark.parametrize("count", [128, 256])
def test_a_burst_of_exactly_so_many_sockets_is_answered(daemon, count, connected):
    wires = [daemon.wire() for _ in range(count if connected else 0)]
    for wire in wires:
        wire.send("GET", "/healthz").reply().expect()
    with daemon.paused():
        wires = wires or [daemon.wire() for _ in range(count)]
        for wire in wires:
            wire.send("GET", "/healthz")
    for wire in wires:
        wire.reply().expect()


@pytest.mark.concurrent
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_finishes_the_requests_under_way(daemon, client, number):
    session = client.create(dimension=2)
    idle, uploading, committing = daemon.wire(), daemon.wire(), daemon.wire()
    for wire in (idle, uploading, committing):
        wire.send("GET", "/healthz").reply().expect()
    with write_lock(daemon):
        uploading.send("POST", ASK, None, {"Content-Length": 7})
        committing.send("POST", ASK)
        client.request("GET", "/healthz").expect()
        daemon.process.send_signal(number)
        wait_until(lambda: "stopping" in daemon.log)
        refusal = idle.send("POST", ASK).reply()
        problem(refusal, 503)
        assert int(refusal.headers["Retry-After"]) > 0
    assert ids(committing.reply().expect()["trials"]) == [1]
    uploading.socket.sendall(b"count=2")
    assert ids(uploading.reply().expect()["trials"]) == [2, 3]
    assert daemon.process.wait(timeout=60) == 0
    daemon.restart()
    assert ids(session.all_trials()) == [1, 2, 3]
