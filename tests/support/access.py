"""Daemons that want tokens or speak TLS, and nginx in front of one."""

import contextlib
import os
import shutil
import signal
import socket
import subprocess
import sys

from support.cli import until
from support.daemon import Daemon

ROLES = ("viewer", "worker", "admin")


def token(holder):
    return f"secret-of-{holder}-0123456789"


# Each role has a token for all sessions, and one for those whose name starts with "lab-".
TOKEN_LINES = "".join(f"{r} {token(r)}\n{r} {token(f'lab-{r}')} lab-*\n" for r in ROLES)


def guarded(folder, *arguments, lines=TOKEN_LINES):
    (folder / "tokens").write_text(lines)
    return Daemon(folder, "--token-file", folder / "tokens", *arguments)


def reload_tokens(daemon, lines):
    """With None, the file is gone. Returns once the daemon has logged the outcome."""
    path = daemon.db.with_name("tokens")
    path.unlink() if lines is None else path.write_text(lines)

    def outcomes():
        return sum(map(daemon.log.count, ("tokens reloaded", "tokens stay")))

    before = outcomes()
    daemon.process.send_signal(signal.SIGHUP)
    until(lambda: outcomes() > before)


def make_certificate(folder):
    """The paths of a self-signed certificate for 127.0.0.1, and of its key."""
    command = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test"
        " -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out certificate.pem"
    )
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    return folder / "certificate.pem", folder / "key.pem"


def find_tool(name):
    """The host's own, or else the one that `make test` unpacked into the virtual environment."""
    program = shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin:{sys.prefix}/bin")
    assert program, f"{name} is missing; make test fetches it."
    return program


NGINX = """
daemon off;
pid nginx.pid;
events {}
http {
    access_log off;
    client_body_temp_path body;
    proxy_temp_path proxy;
    fastcgi_temp_path fastcgi;
    scgi_temp_path scgi;
    uwsgi_temp_path uwsgi;
    server {
        listen 127.0.0.1:%(port)d;
        location /cmaesd/ {
            proxy_pass %(url)s/;
            proxy_set_header Host $http_host;
            proxy_max_temp_file_size 0;
        }
    }
}
"""


@contextlib.contextmanager
def nginx(daemon):
    """Serves the daemon under /cmaesd/ on the loopback port that it yields."""
    program = find_tool("nginx")
    folder = daemon.db.with_name("nginx")
    folder.mkdir()
    # nginx takes over the sockets that NGINX names, so no other test can get the port meanwhile.
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setblocking(False)
        port = listener.getsockname()[1]
        (folder / "nginx.conf").write_text(NGINX % {"port": port, "url": daemon.url})
        process = subprocess.Popen(
            [program, "-p", folder, "-c", "nginx.conf", "-e", "stderr"],
            env={"NGINX": f"{listener.fileno()};"},
            pass_fds=[listener.fileno()],
        )
    try:
        yield port
    finally:
        process.terminate()
        process.wait()
