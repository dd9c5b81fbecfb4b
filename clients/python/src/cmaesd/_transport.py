"""JSON over HTTP, repeated until the daemon answers."""

import itertools
import json
import logging
import os
import random
import time
import uuid
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, SupportsFloat, TypeVar

import urllib3

from ._advice import in_python_terms
from ._errors import (
    AccessError,
    ConflictError,
    Error,
    InvalidError,
    NotFoundError,
    UnavailableError,
)
from ._records import Json

T = TypeVar("T")

log = logging.getLogger("cmaesd")

_FIRST_PAUSE = 0.05
_LONGEST_PAUSE = 5.0
_IDLE_CONNECTIONS = 64
_HOW_TO_START = (
    "Start a daemon with the command `cmaesd`, or use cmaesd.minimize or cmaesd.local, which need"
    " none. Client(url, retry_for=seconds) says where it is and how long to wait for it."
)
_ERRORS: dict[int, type[Error]] = {
    400: InvalidError,
    401: AccessError,
    403: AccessError,
    404: NotFoundError,
    409: ConflictError,
    413: InvalidError,
    **dict.fromkeys((408, 429, 502, 503, 504, 507), UnavailableError),
}

# Unlike the shared generator, it leaves a user's seeded stream alone and differs after a fork.
_jitter = random.SystemRandom()


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        listed = value.tolist()
        if type(listed) is not type(value):  # numpy's longdouble stays what it is
            return listed
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, SupportsFloat):
        return float(value)
    raise TypeError(f"A {type(value).__name__} cannot be sent as JSON.")


def encode(body: object) -> bytes:
    """JSON, also of numpy's arrays and scalars. The daemon reads NaN and Infinity."""
    return json.dumps(body, default=_plain, separators=(",", ":")).encode()


@dataclass(frozen=True)
class Request:
    """Sending the same Request again is always safe."""

    method: str
    path: str
    body: bytes | None = None
    key: str | None = None
    wait: float = 0  # how long the daemon may hold the reply back
    content_type: str = "application/json"

    @classmethod
    def once(cls, path: str, body: object, wait: float = 0) -> "Request":
        """A POST that acts once, however often it is sent."""
        return cls("POST", path, encode(body), uuid.uuid4().hex, wait)

    @classmethod
    def upload(cls, path: str, content: bytes) -> "Request":
        """Likewise, of a sheet. The daemon knows a workbook by its bytes, whatever the type."""
        return cls("POST", path, content, uuid.uuid4().hex, content_type="text/csv")


class Transport:
    """Safe to share between threads, to inherit through a fork, and to pickle."""

    def __init__(
        self,
        url: str,
        token: str | None,
        timeout: float,
        retry_for: float,
        ca_file: str | None,
        await_start: float,
    ) -> None:
        self.url = (url if "://" in url else f"http://{url}").rstrip("/")
        parts = urllib3.util.parse_url(self.url)
        if parts.auth or parts.query or parts.fragment:
            raise ValueError("The daemon's URL cannot have a user, a query or a fragment.")
        if parts.scheme not in ("http", "https") or not parts.host:
            raise ValueError(f"{url!r} is no URL such as http://127.0.0.1:8420.")
        if token and not (token.isascii() and token.isprintable()):
            raise ValueError("A token has printable ASCII characters only.")
        self.timeout = timeout
        self.retry_for = retry_for
        self._await_start = await_start  # how long to retry until the first answer
        self._has_answered = False
        self._token = token
        self._ca_file = ca_file
        self._pools: dict[int, urllib3.PoolManager] = {}

    def __getstate__(self) -> Json:
        return {**self.__dict__, "_pools": {}}

    def close(self) -> None:
        if pool := self._pools.pop(os.getpid(), None):
            pool.connection_from_url(self.url).close()

    def send(
        self, request: Request, *, retry_for: float | None = None, timeout: float | None = None
    ) -> Json:
        return self._repeat(request, self._read, retry_for, timeout) or {}

    def download(self, path: str, content_type: str) -> bytes:
        """A whole file. Anything of another type, such as a gateway's page, is an error."""

        def read(response: urllib3.BaseHTTPResponse) -> bytes:
            is_file = response.headers.get("Content-Type", "").startswith(content_type)
            if response.status == 200 and is_file:
                return response.data
            raise self._refusal(response)

        return self._repeat(Request("GET", path), read, None, None) or b""

    def _repeat(
        self,
        request: Request,
        read: Callable[[urllib3.BaseHTTPResponse], T],
        retry_for: float | None,
        timeout: float | None,
    ) -> T | None:
        retry_for = self.retry_for if retry_for is None else min(retry_for, self.retry_for)
        timeout = self.timeout if timeout is None else min(timeout, self.timeout)
        deadline = None
        ceiling = _FIRST_PAUSE
        for attempt in itertools.count():
            advised = 0.0
            try:
                response = self._exchange(request, timeout)
                self._has_answered = True
                advised = _retry_after(response)
                return read(response)
            except NotFoundError as error:
                # The attempt whose reply was lost may have been the one that deleted it.
                if attempt and request.method == "DELETE" and error.code == "session_not_found":
                    break
                raise
            except UnavailableError as error:
                now = time.monotonic()
                if not self._has_answered:
                    retry_for = min(retry_for, self._await_start)
                deadline = now + retry_for if deadline is None else deadline
                if now >= deadline:
                    raise
                # One failure is routine: the daemon closes idle connections.
                if attempt == 1:
                    log.warning("%s Retrying for up to %g seconds.", error, retry_for)
            time.sleep(min(advised + _jitter.uniform(ceiling / 2, ceiling), deadline - now))
            ceiling = min(2 * ceiling, _LONGEST_PAUSE)
        return None

    def _pool(self) -> urllib3.PoolManager:
        # A forked child must touch neither its parent's sockets nor its locks.
        pid = os.getpid()
        return self._pools.get(pid) or self._pools.setdefault(
            pid, urllib3.PoolManager(maxsize=_IDLE_CONNECTIONS, ca_certs=self._ca_file)
        )

    def _exchange(self, request: Request, timeout: float) -> urllib3.BaseHTTPResponse:
        headers = {"Accept": "application/json"}
        if request.body is not None:
            headers["Content-Type"] = request.content_type
        if request.key:
            headers["Idempotency-Key"] = request.key
        if self._token:
            headers["Authorization"] = f"Bearer {self._token}"
        try:
            # urllib3 sets TCP_NODELAY, without which each POST would wait for a delayed ACK.
            return self._pool().request(
                request.method,
                self.url + request.path,
                body=request.body,
                headers=headers,
                retries=False,
                redirect=False,
                timeout=urllib3.Timeout(connect=timeout, read=timeout + request.wait),
            )
        except (urllib3.exceptions.HTTPError, OSError) as error:
            if _is_lasting_tls_failure(error):
                raise Error(f"TLS with {self.url} failed: {error}.", "tls_failed") from error
            detail = f"No answer from {self.url}: {error.__cause__ or error}."
            if not self._has_answered:
                if isinstance(error.__cause__, ConnectionRefusedError):
                    raise UnavailableError(f"{detail} {_HOW_TO_START}", "unreachable") from None
                if self._speaks_plain_http():
                    detail = f"{self.url} does not speak TLS. Begin the URL with http://."
                    raise Error(detail, "tls_failed") from None
            raise UnavailableError(detail, "unreachable") from error

    def _speaks_plain_http(self) -> bool:
        """A plain port hangs up on a handshake, as a proxy in trouble may. No token goes here."""
        if not self.url.startswith("https://"):
            return False
        url = f"http://{self.url.removeprefix('https://')}/healthz"
        if urllib3.util.parse_url(url).port is None:
            return False  # that would be another port
        try:
            return self._pool().request("GET", url, retries=False, timeout=2).status == 200
        except (urllib3.exceptions.HTTPError, OSError):
            return False

    def _read(self, response: urllib3.BaseHTTPResponse) -> Json:
        if response.status == 204:
            return {}
        if response.status in (200, 201) and (body := _object_in(response)) is not None:
            return body
        raise self._refusal(response)

    def _refusal(self, response: urllib3.BaseHTTPResponse) -> Error:
        status = response.status
        body = _object_in(response) or {}
        kind = _ERRORS.get(status, Error)
        if "code" in body and "detail" in body:
            return kind(
                in_python_terms(body["detail"]), body["code"], body.get("field"), status, body
            )
        detail = f"{self.url} answered {status}, and not in the way of cmaesd."
        return kind(detail, "bad_reply", None, status)


def _object_in(response: urllib3.BaseHTTPResponse) -> Json | None:
    try:
        body = json.loads(response.data)
    except ValueError:
        return None
    return body if isinstance(body, dict) else None


def _retry_after(response: urllib3.BaseHTTPResponse) -> float:
    seconds = response.headers.get("Retry-After", "")
    return min(float(seconds), _LONGEST_PAUSE) if seconds.isdecimal() else 0


def _is_lasting_tls_failure(error: Exception) -> bool:
    """An untrusted certificate, a missing CA file, or a server that does not speak TLS."""
    if not isinstance(error, urllib3.exceptions.SSLError):
        return False
    cause = error.args[0]
    is_plain_http = getattr(cause, "reason", "") in ("WRONG_VERSION_NUMBER", "RECORD_LAYER_FAILURE")
    return is_plain_http or isinstance(cause, ValueError | FileNotFoundError)
