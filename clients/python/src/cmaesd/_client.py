"""The daemon as a whole."""

import builtins
import math
import os
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ._channel import SESSIONS, Channel, pages, session_path
from ._errors import ConflictError, InvalidError
from ._objectives import Objectives
from ._records import Json, Summary
from ._session import Session
from ._settings import Settings, sent_spec
from ._transport import Request, Transport, encode

DEFAULT_URL = "http://127.0.0.1:8420"
_RETRY_SECONDS = 600
# Enough for a daemon that was started in the background a moment ago.
_STARTING_SECONDS = 2


class Client:
    """A daemon. Clients and their sessions may be shared by threads, forked and pickled.

    `url` and `token` default to CMAESD_URL and CMAESD_TOKEN. `worker` is the label on the trials
    that are asked for, by default HOST:PID. A request that has no answer within `timeout` seconds,
    or a passing error, is repeated for `retry_for` seconds. `ca_file` holds the certificates to
    trust in place of the system's.

    `retry_for` is 600 by default. But with neither it nor an address given, the client does not
    wait for a daemon that has never answered it.
    """

    def __init__(
        self,
        url: str | None = None,
        token: str | None = None,
        *,
        worker: str | None = None,
        timeout: float = 60,
        retry_for: float | None = None,
        ca_file: str | os.PathLike[str] | None = None,
    ) -> None:
        url = url or os.environ.get("CMAESD_URL")
        await_start = math.inf if url or retry_for is not None else _STARTING_SECONDS
        retry_for = _RETRY_SECONDS if retry_for is None else retry_for
        token = os.environ.get("CMAESD_TOKEN", "") if token is None else token
        ca_path = os.fspath(ca_file) if ca_file else None
        self._transport = Transport(
            url or DEFAULT_URL, token.strip(), timeout, retry_for, ca_path, await_start
        )
        self._worker = worker

    @property
    def url(self) -> str:
        return self._transport.url

    def create(self, name: str, spec: Mapping[str, Any] | None = None, /, **fields: Any) -> Session:
        """Creates a session from a spec, given as a mapping, as keywords or both.

        If it exists with the same spec it is opened, so every worker may call this. If only
        `stop.max_evaluations` is larger, the session gets that budget and goes on.
        """
        path, body = session_path(name), {**(spec or {}), **fields}
        try:
            self._put(path, sent_spec(body))
        except (ConflictError, InvalidError) as refusal:
            # An older daemon, or a session that an older client made, has the choices untyped.
            if not (refusal.field or "").endswith(("/choices", "/floats")):
                raise
            try:
                self._put(path, body)
            except InvalidError:
                raise refusal from None
        return self.open(name)

    def _put(self, path: str, body: Json) -> None:
        try:
            self._transport.send(Request("PUT", path, encode(body)))
        except ConflictError as conflict:
            if conflict.field != "/stop/max_evaluations" or not self._raise_budget(path, body):
                raise

    def _raise_budget(self, path: str, spec: Json) -> bool:
        send, stop = self._transport.send, spec.get("stop") or {}
        old = send(Request("GET", path))["stop"].get("max_evaluations")
        new = stop.get("max_evaluations")
        if old is None or new is None or float(new) < old:
            return False
        # Any other difference is refused here, before anything has changed.
        send(Request("PUT", path, encode({**spec, "stop": {**stop, "max_evaluations": old}})))
        send(Request("PATCH", path, encode({"stop": {"max_evaluations": new}})))
        return True

    def open(self, name: str) -> Session:
        """An existing session."""
        path, send = session_path(name), self._transport.send
        status = send(Request("GET", f"{path}/status"))
        spec = send(Request("GET", path))
        objectives = Objectives(spec) if "front" in status else None
        settings = Settings(spec.get("parameters", ()))
        return Session(
            Channel(self._transport, name, status["uid"], self._worker, objectives, settings)
        )

    def import_session(self, name: str, path: str | os.PathLike[str]) -> Session:
        """Creates a session from a file of `Session.export`. A taken name is a ConflictError."""
        route, content = f"{session_path(name)}/import", Path(path).read_bytes()
        self._transport.send(Request("POST", route, content, uuid.uuid4().hex))
        return self.open(name)

    def list(self) -> builtins.list[Summary]:
        """All sessions, by name."""
        return [Summary(row) for row in pages(self._transport, SESSIONS, "sessions", {})]

    def delete(self, name: str) -> None:
        """Deletes a session with all its trials."""
        self._transport.send(Request("DELETE", session_path(name)))

    def close(self) -> None:
        """Closes the idle connections. A later request opens a new one."""
        self._transport.close()

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Client({self.url!r})"
