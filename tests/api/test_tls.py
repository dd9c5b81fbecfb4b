"""HTTPS, served by the daemon itself."""

import contextlib
import socket
import ssl
from pathlib import Path

import pytest

from api.checks import problem, sphere
from support.access import guarded, make_certificate, token
from support.cli import until
from support.daemon import Daemon


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return make_certificate(tmp_path_factory.mktemp("tls"))


@pytest.fixture
def tls(files):
    return ssl.create_default_context(cafile=files[0])


@pytest.fixture
def daemon(tmp_path, files):
    with guarded(tmp_path, "--tls-cert", files[0], "--tls-key", files[1]) as started:
        yield started


@pytest.fixture
def client(daemon, tls):
    return daemon.client(token=token("admin"), tls=tls)


def test_a_search_with_large_bodies_an_export_and_a_backup(daemon, client, tmp_path):
    assert daemon.url.startswith("https://")
    session = client.create(dimension=50, algorithm="cma-es", options={"population": 500})
    session.optimise(sphere, 2)
    assert session.request("POST", "/ask", "{" + " " * 3_000_000 + "}").expect()["trials"]
    assert len(session.request("GET", "/trials.csv").body.splitlines()) == 1 + 1001
    (tmp_path / "copy").mkdir()
    (tmp_path / "copy/test.db").write_bytes(client.request("GET", "/v1/backup").body)
    with Daemon(tmp_path / "copy") as copy:
        assert copy.client().session("s").all_trials() == session.all_trials()


def test_an_ask_that_waits_is_answered(client):
    session = client.create(dimension=1, stop={"max_evaluations": 1})
    assert len(session.ask()) == 1
    assert session.ask(wait=0.05) == []


def test_tokens_and_origins_are_checked(daemon, client, tls):
    problem(daemon.client(tls=tls).request("PUT", "/v1/sessions/s", " " * 1_000_000), 401)
    client.request("GET", "/v1/sessions", None, {"Origin": daemon.url}).expect()
    plain = {"Origin": daemon.url.replace("https", "http")}
    problem(client.request("GET", "/v1/sessions", None, plain), 403, code="foreign_origin")


def test_clients_that_fail_the_handshake_harm_nobody(daemon, client):
    with pytest.raises(ssl.SSLCertVerificationError):
        daemon.client(tls=ssl.create_default_context()).request("GET", "/healthz")
    wire = daemon.wire().send("GET", "/healthz")
    with contextlib.suppress(ConnectionResetError):
        assert b"HTTP" not in wire.file.read()
    with socket.create_connection(("127.0.0.1", daemon.port)) as stalled:
        stalled.sendall(b"\x16\x03\x01")
        assert client.request("GET", "/healthz").expect()["status"] == "ok"


def test_a_stalled_handshake_does_not_keep_the_daemon_busy(daemon, client):
    def times_slept():
        status = Path(f"/proc/{daemon.process.pid}/status").read_text()
        return int(status.partition("\nvoluntary_ctxt_switches:")[2].split()[0])

    with socket.create_connection(("127.0.0.1", daemon.port)) as stalled:
        stalled.sendall(b"\x16\x03\x01")
        client.request("GET", "/healthz").expect()
        before = times_slept()
        until(lambda: times_slept() > before + 5)


@pytest.mark.filterwarnings("ignore:ssl.TLSVersion:DeprecationWarning")
def test_tls_before_1_2_is_refused(daemon, tls):
    tls.set_ciphers("DEFAULT:@SECLEVEL=0")
    tls.minimum_version = ssl.TLSVersion.TLSv1
    tls.maximum_version = ssl.TLSVersion.TLSv1_2
    daemon.client(tls=tls).request("GET", "/healthz").expect()
    tls.maximum_version = ssl.TLSVersion.TLSv1_1
    with pytest.raises((ssl.SSLError, ConnectionResetError)):
        daemon.client(tls=tls).request("GET", "/healthz")
