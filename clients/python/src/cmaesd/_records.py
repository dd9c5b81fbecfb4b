"""What the daemon answers, as read-only objects."""

from __future__ import annotations

import math
from collections.abc import Callable
from datetime import datetime
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast

from ._advice import in_python_terms

if TYPE_CHECKING:
    import numpy
    import numpy.typing

    Vector = numpy.typing.NDArray[numpy.float64]

Json = dict[str, Any]
T = TypeVar("T")


def _vector(numbers: list[float | None]) -> Any:
    try:
        import numpy
    except ImportError:
        return [math.nan if number is None else number for number in numbers]
    return numpy.array(numbers, dtype=float)


def _time(text: str) -> datetime:
    return datetime.fromisoformat(text.replace("Z", "+00:00"))


class _Field(Generic[T]):
    """The member of a record's JSON that has the attribute's name; None if there is none."""

    def __init__(self, convert: Callable[[Any], T] | None = None) -> None:
        self._convert = convert

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, record: Record | None, owner: type) -> T:
        if record is None:
            return cast(T, self)
        value = record.raw.get(self._name)
        return self._convert(value) if self._convert and value is not None else cast(T, value)

    def __set__(self, record: Record, value: T) -> None:
        raise AttributeError(f"{self._name} is read-only.")


class _ObjectiveField(_Field[T]):
    """A member that each objective has for itself in a session with several."""

    def __get__(self, record: Record | None, owner: type) -> T:
        if record is not None and "objectives" in record.raw:
            raise AttributeError(
                f"This session has several objectives: use objectives[name].{self._name}."
            )
        return super().__get__(record, owner)


class Record:
    """`raw` is the JSON with typed settings, and any member that has no attribute here."""

    def __init__(self, raw: Json) -> None:
        self.raw = raw

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self.raw == other.raw

    def __repr__(self) -> str:
        members = ", ".join(f"{name}={value!r}" for name, value in self.raw.items())
        return f"{type(self).__name__}({members})"


def _by_objective(record: Record, kind: Callable[[Json], T]) -> dict[str, T | None]:
    if "objectives" not in record.raw:
        raise AttributeError("This session has one objective: use the attributes directly.")
    return {name: kind(part) if part else None for name, part in record.raw["objectives"].items()}


class Point(Record):
    """A setting: `x` in a session of vectors, `params` in one of named parameters."""

    @property
    def x(self) -> Vector:
        """A new numpy array, or a list where numpy is not installed."""
        if "x" not in self.raw:
            raise AttributeError("This session has named parameters: use params.")
        return cast("Vector", _vector(self.raw["x"]))

    @property
    def params(self) -> dict[str, Any]:
        """A new dict. Each choice is as it was written, and a real is a float."""
        if "params" not in self.raw:
            raise AttributeError("This session has no named parameters: use x.")
        return dict(self.raw["params"])


class Trial(Point):
    """A setting that was handed out, with its result if it was read back after it had one."""

    id = _Field[int]()
    generation = _Field[int]()
    status = _Field[str]()
    value = _Field[float | None](float)
    values = _Field[list[float | None] | None]()
    objectives = _Field[dict[str, float | None] | None]()  # in place of `value`, with several
    replicates = _Field[dict[str, list[float | None]] | None]()  # in place of `values`
    constraints = _Field[list[float] | dict[str, float] | None]()
    feasible = _Field[bool | None]()
    repeat_of = _Field[int | None]()
    rank = _Field[int | None]()
    metrics = _Field[dict[str, Any] | None]()
    asked = _Field[dict[str, Any] | list[float] | None]()
    corrections = _Field[list[Json] | None]()
    learned = _Field[bool | None]()  # only from `Session.correct`
    note = _Field[str | None]()
    worker = _Field[str | None]()
    asked_at = _Field[datetime | None](_time)
    told_at = _Field[datetime | None](_time)

    def __init__(self, raw: Json, uid: str | None = None) -> None:
        super().__init__(raw)
        self.uid = uid

    def __hash__(self) -> int:
        return hash(self.id)


class Notice(Record):
    """A stop reason, a warning, the outlook, or how far to trust the model."""

    code = _Field[str]()
    detail = _Field[str](in_python_terms)


def _notices(items: list[Json]) -> list[Notice]:
    return [Notice(item) for item in items]


class SheetNotice(Notice):
    """A warning or an error about a sheet. `row` counts as a spreadsheet does."""

    row = _Field[int | None]()
    column = _Field[str | None]()
    text = _Field[str | None]()  # the cell's, for `cells` in an upload


class Estimate(Record):
    """A true `value` lies from `low` to `high` with a chance of 90%."""

    value = _ObjectiveField[float](float)
    low = _ObjectiveField[float](float)
    high = _ObjectiveField[float](float)


class Recommendation(Point):
    """The setting to use. Its true `value` lies from `low` to `high` with a chance of 90%.

    All three are None without a model. With several objectives they are None too: it is then the
    compromise, with the `id` and the `objectives` of its trial, and `estimates`.
    """

    id = _Field[int | None]()
    objectives = _Field[dict[str, float] | None]()
    value = _Field[float | None](float)
    low = _Field[float | None](float)
    high = _Field[float | None](float)

    @property
    def estimates(self) -> dict[str, Estimate | None]:
        """For each of several objectives, what its model expects here, or None without one."""
        return {
            name: Estimate(item) if item and item["value"] is not None else None
            for name, item in (self.raw.get("estimates") or {}).items()
        }

    @property
    def at_limits(self) -> list[str]:
        """The parameters that sit at a bound, beyond which better settings may lie."""
        return list(self.raw.get("at_limits", ()))


class _Stateful(Record):
    state = _Field[str]()
    evaluations = _Field[int]()

    @property
    def stopped(self) -> bool:
        return self.state == "stopped"


class Summary(_Stateful):
    """A session in a listing."""

    name = _Field[str]()
    uid = _Field[str]()
    algorithm = _Field[str]()
    dimension = _Field[int]()
    pending = _Field[int]()
    best_value = _Field[float | None](float)
    created_at = _Field[datetime](_time)
    updated_at = _Field[datetime](_time)


class Receipt(_Stateful):
    """The answer to a tell. `results` has each one's `id`, `status` and perhaps `duplicate`."""

    results = _Field[list[Json]]()
    best_value = _Field[float | None](float)


class SheetReceipt(Receipt):
    """The answer to an upload. Each of `results` also has its `row`."""

    blank_rows = _Field[int]()
    ignored_columns = _Field[list[str]]()
    headings = _Field[list[Json] | None]()  # each with its `heading` and `meaning`
    sheet = _Field[str | None]()  # the one that was read, of a workbook

    @property
    def warnings(self) -> list[SheetNotice]:
        return [SheetNotice(item) for item in self.raw.get("warnings", ())]


class FrontSize(Record):
    """How many trials are on the front, and how many of those are within the limits."""

    count = _Field[int]()
    within_limits = _Field[int]()


class Status(_Stateful):
    """Where a search stands. `trials` has the number of trials of each status."""

    name = _Field[str]()
    uid = _Field[str]()
    stop_reasons = _Field[list[Notice]](_notices)
    warnings = _Field[list[Notice]](_notices)
    algorithm = _Field[str]()
    dimension = _Field[int]()
    generation = _Field[int]()
    restarts = _Field[int]()
    population = _Field[int]()
    sigma = _Field[float | None](float)
    axis_ratio = _Field[float | None](float)
    surrogate = _Field[str | None]()
    repeats = _Field[int]()
    multipliers = _Field[list[float]]()
    unasked = _Field[int]()
    trials = _Field[dict[str, int]]()
    recommended = _Field[Recommendation](Recommendation)
    outlook = _Field[Notice | None](Notice)  # None from an older daemon
    front = _Field[FrontSize | None](FrontSize)  # None with one objective
    workers = _Field[list[Json]]()
    created_at = _Field[datetime](_time)
    updated_at = _Field[datetime](_time)

    @property
    def best(self) -> Trial | None:
        """The best result seen, with its `id`, `value` and setting.

        With several objectives it is the compromise on the front, and has `objectives`.
        """
        best = self.raw["best"]
        return Trial({"status": "completed", **best}, self.uid) if best else None


class Prediction(Estimate):
    """What the model expects of a setting. Intervals hold 90%.

    `low` and `high` bound the true value, and `result_low` and `result_high` one new measurement.
    `failure` is the chance that the trial fails. If the setting is `outside` the bounds, the
    intervals may not hold.
    """

    result_low = _ObjectiveField[float](float)
    result_high = _ObjectiveField[float](float)
    failure = _Field[float](float)
    outside = _Field[bool]()

    @property
    def objectives(self) -> dict[str, Prediction | None]:
        """The prediction for each of several objectives, or None if that has no model yet."""
        return _by_objective(self, Prediction)


class ProfilePoint(Estimate):
    """The true value expected with one parameter at `setting`, and the others as recommended."""

    setting = _Field[Any]()


class Suspect(Record):
    """A result that the others contradict."""

    id = _Field[int]()
    value = _Field[float](float)
    expected = _Field[float](float)


class Confirmation(Point):
    """The runs of the latest ask that gave all parameters, against a model made without them.

    `low` and `high` bound their `mean`. `agrees` is None until that can be said.
    """

    ids = _Field[list[int]]()
    pending = _Field[int]()
    mean = _Field[float | None](float)
    expected = _Field[float | None](float)
    low = _Field[float | None](float)
    high = _Field[float | None](float)
    agrees = _Field[bool | None]()


def _profiles(curves: Json) -> dict[str, list[ProfilePoint]]:
    return {name: [ProfilePoint(item) for item in curve] for name, curve in curves.items()}


def _suspects(items: list[Json]) -> list[Suspect]:
    return [Suspect(item) for item in items]


class Model(Record):
    """What the results say as a whole. Believe none of it while `trust.code` is "poor"."""

    results = _Field[int]()
    quality = _ObjectiveField[float](float)
    trust = _ObjectiveField[Notice](Notice)
    noise = _ObjectiveField[float](float)
    importance = _ObjectiveField[dict[str, float]]()
    profiles = _ObjectiveField[dict[str, list[ProfilePoint]]](_profiles)
    suspects = _ObjectiveField[list[Suspect]](_suspects)
    confirmation = _ObjectiveField[Confirmation | None](Confirmation)

    @property
    def objectives(self) -> dict[str, Model | None]:
        """The model of each of several objectives, or None if that has none yet."""
        return _by_objective(self, Model)


class _Volume(Record):
    reference = _Field[dict[str, float] | None]()  # None while the front is empty
    hypervolume = _Field[float](float)


class Front(_Volume):
    """The feasible trials that no other beats in every objective.

    `hypervolume` is the volume between them and `reference`, in the objectives' own units.
    """

    count = _Field[int]()

    def __init__(self, raw: Json, uid: str | None = None) -> None:
        super().__init__(raw)
        self.trials = [Trial(row, uid) for row in raw["trials"]]


class HypervolumeStep(Record):
    """The `hypervolume` of the `results` up to the trial `id`."""

    id = _Field[int]()
    results = _Field[int]()
    hypervolume = _Field[float](float)


def _steps(items: list[Json]) -> list[HypervolumeStep]:
    return [HypervolumeStep(item) for item in items]


class Hypervolume(_Volume):
    """How the front has grown. Each step of `progress` is measured against today's `reference`."""

    progress = _Field[list[HypervolumeStep]](_steps)


class Generation(Record):
    """A row of a session's history. The vectors cover the free variables, named in `variables`."""

    generation = _Field[int]()
    restarts = _Field[int]()
    evaluations = _Field[int]()
    best = _Field[float | None](float)
    median = _Field[float | None](float)
    worst = _Field[float | None](float)
    best_so_far = _Field[float | None](float)
    sigma = _Field[float | None](float)
    axis_ratio = _Field[float | None](float)
    variables = _Field[list[str]]()
    mean: _Field[Vector] = _Field(_vector)
    standard_deviations: _Field[Vector] = _Field(_vector)
    axis_lengths: _Field[Vector] = _Field(_vector)
