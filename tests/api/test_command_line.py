"""Options, and what keeps the daemon from starting."""

import contextlib
import os
import re
import socket
import sqlite3
import subprocess

from api.checks import query
from support.access import make_certificate, token
from support.daemon import CMAESD, SANITIZER_REPORTS, Client, Daemon


def run(folder, *arguments):
    command = [CMAESD, "--listen", "127.0.0.1:0", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=60)
    assert not any(report in done.stderr for report in SANITIZER_REPORTS), done.stderr
    return done


def refusal(folder, *arguments, status=1):
    done = run(folder, *arguments)
    assert (done.returncode, done.stdout) == (status, ""), done.stderr
    return done.stderr


def test_help_and_version(tmp_path):
    shown, version = run(tmp_path, "--help"), run(tmp_path, "--version")
    assert shown.returncode == version.returncode == 0
    assert all(word in shown.stdout for word in ["--listen", "127.0.0.1:8420", "--db"])
    assert re.fullmatch(r"cmaesd \d+\.\d+\.\d+\n", version.stdout)
    assert not list(tmp_path.iterdir())


def test_bad_usage(tmp_path):
    for argument in ["--nonsense", "stray", "--db"]:
        message = refusal(tmp_path, argument, status=2)
        assert argument in message
        assert "--help" in message


def test_one_line_on_standard_output_and_logs_on_standard_error(tmp_path):
    command = [CMAESD, "--listen", "localhost:0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=tmp_path, **pipes) as process:
        try:
            line = process.stdout.readline()
            port = re.fullmatch(r"cmaesd listening on http://127\.0\.0\.1:(\d+)\n", line)[1]
            with contextlib.closing(Client(int(port))) as client:
                client.create("espresso", dimension=1)
        finally:
            process.terminate()
        output, log = process.communicate(timeout=60)
    assert (process.returncode, output) == (0, "")
    assert "espresso: created" in log
    assert all(re.match(r"\d{4}-\S+Z info: \S", line) for line in log.splitlines())
    assert (tmp_path / "cmaesd.db").exists()


def test_logs_to_a_closed_standard_error_land_nowhere_else(tmp_path):
    for closed in [[2], [0, 2]]:
        with Daemon(tmp_path, preexec_fn=lambda c=closed: [os.close(n) for n in c]) as daemon:
            assert os.readlink(f"/proc/{daemon.process.pid}/fd/2") == os.devnull
            daemon.client().create(f"s{len(closed)}", dimension=1)
        assert (tmp_path / "test.db.lock").read_text() == ""


def test_bad_addresses(tmp_path):
    for address in ["8420", ":8420", "127.0.0.1", "127.0.0.1:", "127.0.0.1:65536", "127.0.0.1:x"]:
        assert "HOST:PORT" in refusal(tmp_path, "--listen", address)
    assert not list(tmp_path.iterdir())


def test_only_a_free_loopback_address_is_served(tmp_path):
    # The port is taken, so that not even a broken check could open it to the network.
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert "in use" in refusal(tmp_path, "--listen", f"127.0.0.1:{port}")
        for host in ["0.0.0.0", "[::]"]:
            message = refusal(tmp_path, "--listen", f"{host}:{port}")
            assert all(word in message for word in ["loopback", "--token-file", "--allow-anon"])
    assert not list(tmp_path.iterdir())


def test_bad_usage_of_the_options_for_a_network(tmp_path):
    for arguments, words in [
        (["--new-token", "root"], "viewer, worker or admin"),
        (["--new-token", "admin", "a b"], "glob"),
        (["--new-token", "admin", "a", "b"], "unexpected"),
        (["--tls-cert", "a"], "--tls-key"),
        (["--tls-key", "a"], "--tls-cert"),
        (["--token-file", "a", "--allow-anonymous"], "cannot go with"),
        *((["--allow-host", host], "name") for host in ["", "*", "https://a", "a,b", "a:b"]),
        *((["--memory-limit", size], "512M") for size in ["", "0", "-1G", "nan", "1X", "1e30"]),
    ]:
        assert words in refusal(tmp_path, *arguments, status=2)


def test_a_bad_token_file_is_refused_without_being_quoted(tmp_path):
    assert "Cannot read tokens" in refusal(tmp_path, "--token-file", "tokens")
    secret = token("admin")
    for lines, words in [
        ("", "no tokens"),
        (f"# admin {secret}\n", "no tokens"),
        (f"\n{secret}\n", "line 2"),
        (f"root {secret}\n", "line 1"),
        (f"admin {secret} a b\n", "line 1"),
        (f"admin {secret}é\n", "ASCII"),
        (f"admin {secret} {'a' * 129}\n", "128"),
        (f"admin {secret}\n" * 9, "line 9"),
        (f"admin {secret}\0 a\n", "tokens"),
    ]:
        (tmp_path / "tokens").write_text(lines)
        message = refusal(tmp_path, "--token-file", "tokens")
        assert words in message
        assert secret not in message
    assert [path.name for path in tmp_path.iterdir()] == ["tokens"]


def test_a_bad_certificate_or_key_is_refused(tmp_path):
    (tmp_path / "other").mkdir()
    (tmp_path / "empty").touch()
    certificate, key = make_certificate(tmp_path)
    _, other_key = make_certificate(tmp_path / "other")
    assert "Cannot read gone" in refusal(tmp_path, "--tls-cert", certificate, "--tls-key", "gone")
    for pair in [(key, certificate), (certificate, other_key), (certificate, "empty")]:
        assert "PEM" in refusal(tmp_path, "--tls-cert", pair[0], "--tls-key", pair[1])
    assert not list(tmp_path.glob("cmaesd.db*"))


def test_a_second_daemon_on_the_same_file_is_refused(daemon, client, tmp_path):
    session = client.create(dimension=1)
    (tmp_path / "link.db").symlink_to(daemon.db)
    (tmp_path / "folder").symlink_to(tmp_path)
    for path in [daemon.db, "test.db", "link.db", "folder/test.db"]:
        assert "another cmaesd" in refusal(tmp_path, "--db", path)
    trials = session.ask()
    daemon.restart(crash=True)
    assert session.get("/trials/1")["x"] == trials[0]["x"]


def test_a_file_that_is_not_ours_is_refused_and_left_alone(daemon, tmp_path):
    daemon.stop()
    query(daemon, "PRAGMA user_version = 9999")
    (tmp_path / "notes.txt").write_text("Not a database at all.\n" * 100)
    with contextlib.closing(sqlite3.connect(tmp_path / "other.db")) as other:
        other.execute("CREATE TABLE mine (a)")
    for name, words in [
        ("test.db", "newer"),
        ("notes.txt", "not a database"),
        ("other.db", "another program"),
    ]:
        before = (tmp_path / name).read_bytes()
        assert words in refusal(tmp_path, "--db", name)
        assert (tmp_path / name).read_bytes() == before


def test_a_path_that_cannot_be_a_database(tmp_path):
    assert "missing/a.db" in refusal(tmp_path, "--db", "missing/a.db")
    (tmp_path / "folder").mkdir()
    assert "not a regular file" in refusal(tmp_path, "--db", "folder")
    assert [path.name for path in tmp_path.iterdir()] == ["folder"]
