"""An HTTP proxy on loopback that records requests, and loses or refuses those a test chooses.

with Proxy(daemon.port, first(2, "/tell", DROP_REPLY)) as proxy:
    ...  # point the client at proxy.url, then look at proxy.seen("/tell")
"""

import contextlib
import http.client
import itertools
import json
import random
import select
import socket
import threading
from dataclasses import dataclass

# What a rule may return. A number answers with that status, and the daemon hears nothing.
PASS = "pass"
DROP_REQUEST = "drop_request"  # the daemon hears nothing, and the connection closes
DROP_REPLY = "drop_reply"  # the daemon acts, and the connection closes
CUT_REPLY = "cut_reply"  # the daemon acts, and only half of its reply's body arrives
HOLD_REPLY = "hold_reply"  # the daemon acts, and its reply waits for Proxy.release


@dataclass
class Request:
    method: str
    path: str
    headers: http.client.HTTPMessage
    body: bytes
    fate: str | int = PASS
    status: int | None = None  # the daemon's, once it has answered

    @property
    def json(self):
        return json.loads(self.body)

    def is_for(self, route):
        return self.path.partition("?")[0].endswith(route)


def first(count, route, fate):
    """A rule: the first `count` requests whose path ends in `route` meet this fate."""
    numbers = itertools.count()
    return lambda request: fate if request.is_for(route) and next(numbers) < count else PASS


def at_random(seed, share, fates=(DROP_REPLY,)):
    """A rule: this share of all requests meets one of these fates."""
    draw = random.Random(seed)
    return lambda _: draw.choice(fates) if draw.random() < share else PASS


def _read_message(file):
    """The first line, the headers and the body of a request or a reply."""
    line = file.readline()
    if not line.endswith(b"\n"):
        raise ConnectionError("closed")
    headers = http.client.parse_headers(file)
    length = int(headers.get("Content-Length", 0))
    body = file.read(length)
    if len(body) < length:
        raise ConnectionError("closed in the body")
    return line.decode("latin-1").rstrip(), headers, body


def _message(line, headers, body):
    lines = [line, *(f"{name}: {value}" for name, value in headers.items()), "", ""]
    return "\r\n".join(lines).encode("latin-1") + body


class Proxy:
    """Stands before the daemon on `port`. While the daemon is down, it closes connections.

    `rule` takes a Request and gives its fate; calls never overlap, and it may be replaced at any
    time. `prefix` is a path that requests must start with, and that the daemon does not see.
    `tls` is a server's ssl.SSLContext.
    """

    def __init__(self, port, rule=lambda _: PASS, prefix="", tls=None):
        self.daemon_port = port
        self.rule = rule
        self.prefix = prefix
        self.tls = tls
        self.requests = []
        self.release = threading.Event()
        self._lock = threading.Lock()
        self._listener = socket.create_server(("127.0.0.1", 0), backlog=256)
        self._sockets = set()
        self._threads = []
        self._acceptor = threading.Thread(target=self._accept, daemon=True)
        self.port = self._listener.getsockname()[1]
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.port}{prefix}"

    def seen(self, route=""):
        """The requests so far whose path ends in `route`."""
        with self._lock:
            return [request for request in self.requests if request.is_for(route)]

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                if self.tls:
                    client = self.tls.wrap_socket(
                        client, server_side=True, do_handshake_on_connect=False
                    )
                self._sockets.add(client)
                thread = threading.Thread(target=self._serve, args=(client,), daemon=True)
                self._threads.append(thread)
                thread.start()

    def _serve(self, client):
        with contextlib.suppress(OSError), client, client.makefile("rb") as file:
            while self._exchange(client, file):
                pass
        self._sockets.discard(client)

    def _exchange(self, client, file):
        """Handles one request. Returns whether the connection stays open."""
        line, headers, body = _read_message(file)
        request = Request(*line.split()[:2], headers, body)
        with self._lock:
            is_ours = request.path.startswith(self.prefix + "/")
            request.fate = self.rule(request) if is_ours else 404
            self.requests.append(request)
        if request.fate == DROP_REQUEST:
            return False
        if isinstance(request.fate, int):
            page = b"<html>The proxy refuses.</html>\n"
            fields = {"Content-Type": "text/html", "Content-Length": len(page)}
            client.sendall(_message(f"HTTP/1.1 {request.fate} Refused", fields, page))
            return True

        line, headers, body = self._forward(request, client)
        request.status = int(line.split()[1])
        if request.fate == DROP_REPLY:
            return False
        if request.fate == HOLD_REPLY:
            self.release.wait()
        is_cut = request.fate == CUT_REPLY
        client.sendall(_message(line, headers, body[: len(body) // 2] if is_cut else body))
        return not is_cut

    def _forward(self, request, client):
        line = f"{request.method} {request.path.removeprefix(self.prefix)} HTTP/1.1"
        with socket.create_connection(("127.0.0.1", self.daemon_port)) as daemon:
            daemon.sendall(_message(line, request.headers, request.body))
            # The daemon must see a client leave a long poll, as it would without the proxy.
            watch = select.poll()
            watch.register(daemon, select.POLLIN)
            watch.register(client, select.POLLRDHUP)
            if daemon.fileno() not in dict(watch.poll()):
                raise ConnectionError("the client left")
            with daemon.makefile("rb") as file:
                return _read_message(file)

    def __enter__(self):
        self._acceptor.start()
        return self

    def __exit__(self, *_):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._acceptor.join()
        self._listener.close()
        self.release.set()
        for client in list(self._sockets):
            with contextlib.suppress(OSError):
                socket.socket.shutdown(client, socket.SHUT_RDWR)
        for thread in self._threads:
            thread.join()
