"""Exports that go out in parts, and uploads at the limits.

The uploads are sized so that work of quadratic order would outlast the client's timeout.
"""

import contextlib
import http.client
import signal
import socket

import pytest

from api.checks import problem, wait_until
from api.sheets import bench, export, is_repeat, parse, send, upload

ROOM = (16 << 20) - 100
ROWS = 3000
PATH = "/v1/sessions/s/trials.csv"


@pytest.fixture
def long_session(client):
    """Its export of 12 MB is more than the sockets' buffers hold."""
    session = bench(client, ROWS)
    session.tell([{"id": i, "value": i, "note": "n" * 4000} for i in range(1, ROWS + 1)])
    return session


@contextlib.contextmanager
def download(daemon):
    """A reply whose body has not been read."""
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", daemon.port, 60)) as connection:
        connection.sock = socket.socket()
        connection.sock.settimeout(60)
        connection.sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65536)
        connection.sock.connect(("127.0.0.1", daemon.port))
        connection.request("GET", PATH)
        with connection.getresponse() as response:
            assert response.headers["Transfer-Encoding"] == "chunked"
            yield response


def exported_ids(sheet):
    return [int(row["id"]) for row in parse(sheet)]


def test_filters_hold_across_parts(client):
    session = bench(client, 5000)
    session.tell([{"id": i, "value": i} for i in range(1, 5001, 2)])
    for query in ["", "status=pending", "after=999", "every=2", "status=completed&every=2"]:
        listed = session.get(f"/trials?limit=10000&{query}")["trials"]
        assert exported_ids(export(session, f"?{query}")) == [trial["id"] for trial in listed]
    for limit in [1000, 1001, 1002, 2002]:
        assert exported_ids(export(session, f"?limit={limit}")) == list(range(1, limit + 1))
    assert is_repeat(upload(session, export(session, "?dialect=semicolon")))


@pytest.mark.concurrent
def test_a_slow_reader_holds_nobody_up(daemon, long_session):
    with download(daemon) as response:
        start = response.read(100)
        assert long_session.ask()
        assert exported_ids(start + response.read()) == list(range(1, ROWS + 2))


@pytest.mark.concurrent
def test_readers_that_leave(daemon, long_session):
    for size in [0, 100, 4_000_000, 4_200_000]:
        with download(daemon) as response:
            response.read(size)
    assert len(parse(export(long_session))) == ROWS


@pytest.mark.parametrize("replaced", [False, True])
def test_a_deleted_session_breaks_its_export_off(daemon, client, long_session, replaced):
    with download(daemon) as response:
        long_session.request("DELETE").expect(204)
        if replaced:
            client.create(dimension=50).ask(5)
        with pytest.raises((http.client.IncompleteRead, ConnectionResetError)):
            response.read()


def test_head_has_no_body(daemon, long_session):
    wire = daemon.wire().send("HEAD", PATH, None, {"Connection": "close"})
    assert wire.reply().headers["Content-Type"] == "text/csv; charset=utf-8"
    assert wire.file.read() == b""
    assert long_session.request("HEAD", "/trials.csv").status == 200
    assert long_session.status()["evaluations"] == ROWS


@pytest.mark.concurrent
@pytest.mark.usefixtures("long_session")
def test_sigterm_finishes_an_export_and_drops_a_stalled_one(daemon):
    with download(daemon) as response, download(daemon):
        daemon.process.send_signal(signal.SIGTERM)
        wait_until(lambda: "stopping" in daemon.log)
        assert len(parse(response.read())) == ROWS
        assert daemon.process.wait(60) == 0


@pytest.mark.parametrize(
    ("start", "repeated", "end", "status"),
    [
        (b"", b",", b"\n", 400),
        (b"id,value\n1,7.5", b",", b"\n", 200),
        (b"id,value\n", b"\r", b"1,7", 200),
        (b"id,value\n1,", b"x", b"\n", 400),
        (b"id,value\n1,", b" ", b"7\n", 200),
        (b"id,value,note\n1,7,", b"'", b"\n", 400),
        (b"id,value,other\n1,7,a", b'"', b"\n", 200),
        (b'id,value\n1,"', b"\n", b"", 400),
        (b"id,value\n", b"1\n", b"", 413),
        (b"id,value,", b"a,", b"\n1,7\n", 400),
    ],
)
def test_16_mib_of_one_thing(client, start, repeated, end, status):
    session = bench(client)
    send(session, start + repeated * (ROOM // len(repeated)) + end).expect(status)
    assert session.status()["evaluations"] == (status == 200)


def test_very_many_columns(client):
    count = 300_000
    header = "id,value," + ",".join(f"metrics.{i}" for i in range(count)) + "\n"
    session = bench(client)
    problem(send(session, header + "1,7" + ",1" * count), 400, "at most 100", row=2)
    upload(session, header + "1,7" + "," * (count - 100) + ",1" * 100 + "\n2" * count)
    assert len(session.get("/trials/1")["metrics"]) == 100


def test_short_rows_for_a_very_wide_session(client):
    session = client.create(dimension=100_000, options={"covariance": "diagonal"})
    session.ask()
    problem(send(session, "id,value\n" + "1\n" * 900_000), 413, "160 rows")
    assert upload(session, export(session))["blank_rows"] == 1


@pytest.mark.unsanitized
def test_many_rows_against_many_choices_and_pending_trials(client):
    choices = [f"Choice {i}" for i in range(1000)]
    parameters = [{"name": "c", "choices": choices}, {"name": "a", "min": 0, "max": 1}]
    session = bench(client, 10_000, parameters)
    sheet = "c,a,value\n" + "CHOICE 7,2,1\n" * 200_000 + "none,2,1\n"
    problem(send(session, sheet), 400, row=200_002, column="c")
