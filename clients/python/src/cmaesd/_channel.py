"""The requests of one session, shared by the public methods and by `optimize`."""

import contextlib
import math
import os
import re
import socket
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import quote, urlencode

from ._errors import ConflictError, Error, InvalidError
from ._objectives import Objectives
from ._records import Json, Status, Trial
from ._settings import Settings
from ._transport import Request, Transport, encode, log

SESSIONS = "/v1/sessions"
MOST_ROWS = 10_000
MOST_NUMBERS = 1_000_000
# Reverse proxies commonly give up on a reply after 30 or 60 seconds.
LONG_POLL = 25.0
_LEAST_POLL = 0.5
# How long someone who has pressed Ctrl-C waits for a daemon that does not answer.
PARTING_SECONDS = 5.0


def session_path(name: str) -> str:
    # These would be resolved as parts of the path, and lead to another route.
    if name in ("", ".", "..") or "/" in name:
        raise InvalidError(f"{name!r} cannot be the name of a session.", "invalid_name")
    return f"{SESSIONS}/{quote(name)}"


def given(**fields: Any) -> Json:
    return {name: value for name, value in fields.items() if value is not None}


def with_query(path: str, query: Mapping[str, Any]) -> str:
    return f"{path}?{urlencode(given(**query))}".removesuffix("?")


def pages(transport: Transport, path: str, member: str, query: Json) -> Iterator[Json]:
    while True:
        page = transport.send(Request("GET", with_query(path, query)))
        yield from page[member]
        if page["next"] is None:
            return
        query = {**query, "after": page["next"]}


def skipped(trial_id: int, note: str) -> Json:
    return {"id": trial_id, "status": "skipped", "note": note}


def culprit(error: Error) -> int | None:
    """The position of the result for which a batch was refused."""
    match = re.match(r"/results/(\d+)", error.field or "")
    return int(match[1]) if match else None


@dataclass(frozen=True)
class Channel:
    transport: Transport
    name: str
    uid: str
    label: str | None
    objectives: Objectives | None = None  # if there are several
    settings: Settings = field(default_factory=Settings)

    @property
    def path(self) -> str:
        return session_path(self.name)

    @property
    def worker(self) -> str:
        return f"{socket.gethostname()}:{os.getpid()}" if self.label is None else self.label

    def send(self, request: Request) -> Json:
        reply = self.transport.send(request)
        self.settings.restore(reply)
        return reply

    def get(self, route: str = "", **query: Any) -> Json:
        return self.send(Request("GET", with_query(self.path + route, query)))

    def status(self) -> Status:
        return Status(self.get("/status"))

    def trial(self, trial_id: int) -> Trial:
        return Trial(self.get(f"/trials/{trial_id}"), self.uid)

    def trials_in(self, reply: Json) -> list[Trial]:
        return [Trial({"status": "pending", **row}, self.uid) for row in reply.get("trials", ())]

    def asking(
        self, count: int | str, lease: float | None, wait: float = 0, **steering: Any
    ) -> Request:
        body = given(count=count, lease=lease, wait=wait or None, worker=self.worker, uid=self.uid)
        return Request.once(
            f"{self.path}/ask", {**body, **self.settings.sent(given(**steering))}, wait
        )

    def telling(self, results: list[Json], count: int = 0, lease: float | None = None) -> Request:
        """A tell, and in the same round trip an ask for `count` trials."""
        results = [self.settings.sent(result) for result in results]
        ask = given(count=count, lease=lease, worker=self.worker) if count else None
        return Request.once(f"{self.path}/tell", given(results=results, ask=ask, uid=self.uid))

    def ask(
        self, count: int | str, lease: float | None, wait: float | None, **steering: Any
    ) -> list[Trial]:
        deadline = time.monotonic() + (math.inf if wait is None else wait)
        # The first request does not wait, so that after an interrupt it can be repeated at once.
        request = self.asking(count, lease, **steering)
        while True:
            sent_at = time.monotonic()
            try:
                reply = self.send(request)
            except KeyboardInterrupt:
                if not request.wait:
                    self.give_back(self.recover(request), "Interrupted.")
                raise
            left = deadline - time.monotonic()
            if reply["trials"] or reply["state"] == "stopped" or left <= 0:
                return self.trials_in(reply)
            if request.wait:
                # The daemon does not hold every ask, and we must not spin on one that it returns.
                time.sleep(max(0, min(left, sent_at + _LEAST_POLL - time.monotonic())))
                left = max(0, deadline - time.monotonic())
            request = self.asking(count, lease, min(left, LONG_POLL), **steering)

    def heartbeat(self, ids: list[int], lease: float | None, **patience: float) -> dict[int, str]:
        statuses = {}
        for start in range(0, len(ids), MOST_ROWS):
            some = ids[start : start + MOST_ROWS]
            body = encode(given(ids=some, lease=lease, worker=self.worker, uid=self.uid))
            reply = self.transport.send(Request("POST", f"{self.path}/heartbeat", body), **patience)
            statuses.update({row["id"]: row["status"] for row in reply["results"]})
        return statuses

    def recover(self, request: Request) -> list[int]:
        """The trials that an interrupted request was given, as far as they can be learned."""
        with contextlib.suppress(Error):
            return [trial.id for trial in self.trials_in(self._send_parting(request))]
        return []

    def give_back(self, ids: Iterable[int], note: str) -> None:
        self.hand_in([skipped(trial_id, note) for trial_id in ids])

    def hand_in(self, results: list[Json]) -> None:
        """Tells what it can on the way out, and raises nothing that would hide why we leave."""
        results = list(results)
        while results:
            try:
                self._send_parting(self.telling(results))
                return
            except Error as error:
                at = culprit(error)
                if at is None:
                    log.warning("%d trials are left to expire: %s", len(results), error)
                    return
                refused = results.pop(at)
                instead = skipped(refused["id"], "Its result was refused.")
                if not isinstance(error, ConflictError) and refused != instead:
                    results.append(instead)

    def _send_parting(self, request: Request) -> Json:
        return self.transport.send(request, retry_for=PARTING_SECONDS, timeout=PARTING_SECONDS)
