"""Heartbeats in the background."""

import threading
from collections.abc import Iterable

from ._channel import Channel
from ._errors import Error
from ._transport import log


class Leases:
    """While it is entered, a thread renews the leases of the trials that it holds."""

    def __init__(self, channel: Channel, seconds: float) -> None:
        if not seconds > 0:
            raise ValueError("A lease must be a positive number of seconds.")
        self.seconds = seconds
        self._channel = channel
        # Replaced and never changed, by one thread only, so the other needs no lock to read it.
        self.ids: frozenset[int] = frozenset()
        self._closed = threading.Event()

    def hold(self, ids: Iterable[int]) -> None:
        self.ids = self.ids.union(ids)

    def release(self, ids: Iterable[int]) -> None:
        self.ids = self.ids.difference(ids)

    def __enter__(self) -> "Leases":
        threading.Thread(target=self._beat, name="cmaesd-heartbeat", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()

    def _beat(self) -> None:
        pause = interval = self.seconds / 3
        while not self._closed.wait(pause):
            try:
                self._channel.heartbeat(
                    sorted(self.ids), self.seconds, retry_for=0, timeout=max(interval, 1)
                )
                pause = interval
            except Error as error:
                # A lasting error will reach the caller with the next tell.
                log.debug("A heartbeat failed: %s", error)
                pause = interval / 4
