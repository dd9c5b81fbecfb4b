"""The part of `optimize` that runs on the executor's workers."""

import json
import math
import reprlib
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ._records import Json
from ._transport import encode

_NOTE_BYTES = 4096


@dataclass
class Evaluation:
    """`fields` is the result to tell, or None if the function returned something unusable."""

    fields: Json | None
    complaint: str | None = None
    exception: Exception | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        # Many exceptions do not survive pickling, and one that does not breaks a process pool.
        return Evaluation, (self.fields, self.complaint)


def as_note(text: str) -> str:
    """The end of a text, as far as it fits in a note."""
    data = text.replace("\0", "\\0").encode(errors="backslashreplace")
    return data[-_NOTE_BYTES:].decode(errors="ignore")


def _fields(returned: object) -> Json:
    plain = json.loads(encode(returned))
    if isinstance(returned, Mapping):
        return dict(plain)
    while isinstance(plain, list) and len(plain) == 1:
        plain = plain[0]
    if not isinstance(plain, int | float):
        raise TypeError
    value = float(plain)
    if math.isfinite(value):
        return {"value": value}
    return {"status": "failed", "note": f"The function returned {value}."}


def evaluate(f: Callable[[Any], object], setting: object, ticket: str) -> Evaluation:
    """Keeps the function's exceptions to itself, so that any on a future is the executor's.

    `ticket` makes each call unique: dask would answer a repeated one from its cache.
    """
    try:
        returned = f(setting)
    except Exception as error:
        trace = "".join(traceback.format_exception(error)).rstrip()
        return Evaluation({"status": "failed", "note": as_note(trace)}, trace, error)
    try:
        return Evaluation(_fields(returned))
    except (TypeError, ValueError, OverflowError):
        return Evaluation(None, reprlib.repr(returned))
