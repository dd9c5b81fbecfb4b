"""The progress bar."""

import contextlib
import sys
import time
import warnings
from typing import Any

from ._channel import Channel
from ._errors import Error
from ._records import Json, Receipt, Status
from ._transport import Request

# A receipt says nothing of the front, so the status is read: seldom, and without insisting.
_STATUS_GAP = 2.0
_STATUS_TIMEOUT = 2.0


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def _describe_reading(value: float, objective: Json) -> str:
    target = objective.get("target")
    words = [objective.get("name"), f"{value:.6g}", objective.get("unit")]
    return " ".join(filter(None, words)) + ("" if target is None else f" (target {target:.6g})")


def _describe_best(value: float | None, objective: Json) -> str | None:
    return None if value is None else f"best {_describe_reading(value, objective)}"


def _describe_status(status: Status, objectives: list[Json]) -> str | None:
    best = status.best
    if not status.front:
        return _describe_best(best.value if best else None, objectives[0])
    readings = (best.objectives if best else None) or {}
    parts = [
        _describe_reading(reading, objective)
        for objective in objectives
        if (reading := readings.get(objective["name"])) is not None
    ]
    return f"front {status.front.count}" + (f", best {', '.join(parts)}" if parts else "")


class Progress:
    """Shows the session's evaluations, which include those of other workers."""

    def __init__(self, wanted: bool | None, status: Status, channel: Channel) -> None:
        spec = channel.get()
        self._channel = channel
        self._objectives = spec.get("objectives", [{}])
        self._next_status = 0.0
        budget = spec.get("stop", {}).get("max_evaluations")
        self._bar: Any = None
        if wanted or (wanted is None and _is_watched()):
            with warnings.catch_warnings():
                # In a notebook without widgets it warns, and then draws a good bar in text.
                warnings.simplefilter("ignore")
                from tqdm.auto import tqdm
            self._bar = tqdm(
                desc=status.name, total=budget, initial=status.evaluations, unit=" trials"
            )

    def show(self, receipt: Receipt) -> None:
        if self._bar is not None:
            best = _describe_best(receipt.best_value, self._objectives[0])
            self._advance(receipt.evaluations, self._front() if self._channel.objectives else best)

    def finish(self, status: Status) -> None:
        self._advance(status.evaluations, _describe_status(status, self._objectives))

    def _front(self) -> str | None:
        if time.monotonic() < self._next_status:
            return None
        text = None
        with contextlib.suppress(Error):
            request = Request("GET", f"{self._channel.path}/status")
            reply = self._channel.transport.send(request, retry_for=0, timeout=_STATUS_TIMEOUT)
            text = _describe_status(Status(reply), self._objectives)
        self._next_status = time.monotonic() + _STATUS_GAP
        return text

    def _advance(self, evaluations: int, best: str | None) -> None:
        if self._bar is not None:
            if best is not None:
                self._bar.set_postfix_str(best, refresh=False)
            self._bar.update(evaluations - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
