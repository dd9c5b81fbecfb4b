"""What a caller gives as the result of a session with several objectives."""

import json
import math
import reprlib
from collections.abc import Mapping
from typing import Any

from ._errors import InvalidError
from ._records import Json
from ._transport import encode


def _refusal(detail: str) -> InvalidError:
    return InvalidError(detail, "invalid_field", "/objectives")


def unwrapped(plain: Any) -> Any:
    """An array of one element stands for that element."""
    while isinstance(plain, list) and len(plain) == 1:
        plain = plain[0]
    return plain


def _is_reading(plain: object) -> bool:
    return plain is None or isinstance(plain, int | float)


def is_missing(reading: Any) -> bool:
    if isinstance(reading, list):
        return all(map(is_missing, reading))
    return reading is None or (isinstance(reading, float) and not math.isfinite(reading))


class Objectives:
    """The names of a session's objectives and measured constraints, which never change."""

    def __init__(self, spec: Json) -> None:
        self.names: list[str] = [entry["name"] for entry in spec["objectives"]]
        constraints = spec.get("constraints")
        named = constraints if isinstance(constraints, list) else []
        self._constraints: list[str] = [entry["name"] for entry in named]

    def fields(self, outcome: object) -> Json:
        """The fields of a result, from readings in order, readings by name, or such fields."""
        plain = self._plain(outcome)
        if isinstance(plain, dict):
            return self._fields_of_dict(plain)
        if isinstance(plain, float) and not math.isfinite(plain):
            return {"status": "failed"}
        return {"objectives": self._readings(plain)}

    def _plain(self, outcome: Any) -> Any:
        try:
            return unwrapped(json.loads(encode(self._labelled(outcome))))
        except (TypeError, ValueError, OverflowError):
            raise self._misfit(outcome) from None

    def _labelled(self, outcome: Any) -> Any:
        """A named tuple or a pandas Series may have the names in another order than the spec."""
        if isinstance(outcome, Mapping):
            return {key: self._labelled(member) for key, member in outcome.items()}
        for method in ("_asdict", "to_dict"):
            if hasattr(outcome, method):
                labelled = getattr(outcome, method)()
                if any(name in labelled for name in self.names):
                    return labelled
        return outcome

    def _fields_of_dict(self, fields: Json) -> Json:
        # An objective may itself be called "objectives".
        if "objectives" in fields and not all(name in fields for name in self.names):
            return {**fields, "objectives": self._readings(unwrapped(fields["objectives"]))}
        readings = {name: fields.pop(name) for name in self.names if name in fields}
        has_no_value = "value" in fields and is_missing(fields["value"])
        if not readings and (has_no_value or fields.get("status") in ("failed", "skipped")):
            return fields
        if not readings:
            raise self._misfit(fields)
        if "constraints" not in fields and any(name in fields for name in self._constraints):
            measured = {name: fields.pop(name) for name in self._constraints if name in fields}
            fields["constraints"] = measured
        return {**fields, "objectives": self._readings(readings)}

    def _readings(self, plain: Any) -> Json:
        if isinstance(plain, dict):
            self._check_named(plain)
            return plain
        if not isinstance(plain, list) or len(plain) != len(self.names):
            raise self._misfit(plain)
        # Replicates need names, or a pair of objectives and constraints would pass for them.
        readings = [unwrapped(reading) for reading in plain]
        if not all(map(_is_reading, readings)):
            raise self._misfit(plain)
        return dict(zip(self.names, readings, strict=True))

    def _check_named(self, readings: Json) -> None:
        for name, reading in readings.items():
            if name not in self.names:
                raise _refusal(f"There is no objective {name!r}. The session has {self.names}.")
            if not all(map(_is_reading, reading if isinstance(reading, list) else [reading])):
                raise _refusal(
                    f"{name!r} takes a number, a list of replicates or None, and not"
                    f" {reprlib.repr(reading)}."
                )
        for name in self.names:
            if name not in readings:
                raise _refusal(f"The result lacks {name!r}. Give None for a missing reading.")

    def _misfit(self, outcome: object) -> InvalidError:
        return _refusal(
            f"The objectives are {self.names}. Give {len(self.names)} numbers in that order, or a"
            f" dict of numbers or lists of replicates by name, and not {reprlib.repr(outcome)}."
        )
