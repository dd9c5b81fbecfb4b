"""The part of `optimize` that runs on the executor's workers."""

import json
import math
import reprlib
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ._errors import InvalidError
from ._objectives import Objectives, is_missing, unwrapped
from ._records import Json
from ._transport import encode

_NOTE_BYTES = 4096


@dataclass
class Evaluation:
    """`fields` is the result to tell, or None if the function returned something unusable.

    `complaint` then says why. Beside fields, it is the function's traceback.
    """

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
    plain = unwrapped(plain)
    if not isinstance(plain, int | float):
        raise TypeError
    value = float(plain)
    if math.isfinite(value):
        return {"value": value}
    return {"status": "failed", "note": f"The function returned {value}."}


def _of_one_objective(returned: object) -> Evaluation:
    try:
        return Evaluation(_fields(returned))
    except (TypeError, ValueError, OverflowError):
        return Evaluation(
            None,
            f"The function returned {reprlib.repr(returned)}. It must return a number or a dict"
            " of result fields; NaN marks a bad point.",
        )


def _of_several_objectives(returned: object, objectives: Objectives) -> Evaluation:
    try:
        fields = objectives.fields(returned)
    except InvalidError as error:
        return Evaluation(None, f"The function returned no usable result. {error}")
    if all(map(is_missing, fields.get("objectives", {}).values())):
        fields.setdefault("note", as_note(f"The function returned {reprlib.repr(returned)}."))
    return Evaluation(fields)


def evaluate(
    f: Callable[[Any], object], setting: object, ticket: str, objectives: Objectives | None = None
) -> Evaluation:
    """Keeps the function's exceptions to itself, so that any on a future is the executor's.

    `ticket` makes each call unique: dask would answer a repeated one from its cache.
    """
    try:
        returned = f(setting)
    except Exception as error:
        trace = "".join(traceback.format_exception(error)).rstrip()
        return Evaluation({"status": "failed", "note": as_note(trace)}, trace, error)
    if objectives:
        return _of_several_objectives(returned, objectives)
    return _of_one_objective(returned)
